#include "ambula/analysis/rhythms.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/analysis/tolerance.h"
#include "ambula/core/electrodes.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/dsp/streaming_filter.h"
#include "ambula/linalg/product.h"
#include "ambula/stats/descriptive.h"
#include "ambula/stats/groups.h"

namespace ambula {
namespace {

constexpr double kHopS = 0.25;
constexpr int kBandFilterOrder = 4;
// The band filter is given up to this much earlier signal to settle on.
constexpr double kFilterSettlingS = 2;
constexpr Band kEyeBand{"eyes", 1, 5};
constexpr Band kMuscleBand{"muscles", 32, kTopHz + 1};
// On the unit sphere, the forehead lies in front of this y, and the rim of the cap below this z.
constexpr double kForeheadMinY = 0.75;
constexpr double kRimMaxZ = 0.45;
// A warning of artefacts needs a p-value this low and an effect size |r| this high.
constexpr double kArtefactMaxP = 0.005;
constexpr double kArtefactMinEffect = 0.5;

// Holds the indices of the channels that get time courses, and of those that show eyes and muscles.
struct Sites {
  std::vector<size_t> courses;
  std::vector<size_t> eyes;
  std::vector<size_t> muscles;
};

Sites sites_of(const Trace& trace) {
  constexpr std::array kCourseChannels{"FCz", "Cz", "Pz", "C3", "C4"};
  Sites sites;
  for (size_t c = 0; c < trace.channels.size(); ++c) {
    const auto position = electrode_position(trace.channels[c]);
    if (c >= trace.n_eeg || (position && position->y > kForeheadMinY)) sites.eyes.push_back(c);
    if (c >= trace.n_eeg) continue;
    if (position && position->z < kRimMaxZ) sites.muscles.push_back(c);
    if (std::ranges::count(kCourseChannels, trace.channels[c]) > 0) sites.courses.push_back(c);
  }
  if (sites.courses.empty()) sites.courses.push_back(0);
  return sites;
}

void add_mean_log(const SpectrumSums& trial, std::span<const size_t> channels, const Band& band,
                  std::vector<double>& values) {
  if (channels.empty()) return;
  values.push_back(
      mean(each(channels, [&](size_t c) { return band.mean(trial.logs.row(c)) / trial.n; })));
}

void add_around_onset(const Trace& trace, const Sites& sites, const ClassSpan& span,
                      Spectrometer& spectrometer, ClassRhythms& sums) {
  for (size_t t = 0; t < kCourseLength; ++t) {
    const double start_s = span.onset_s + course_time_s(t) - 0.5;
    const Matrix* density =
        start_s + 1 <= span.end_s + kSpanToleranceS ? spectrometer.at(start_s) : nullptr;
    if (density == nullptr) continue;
    if (course_time_s(t) <= -0.5) sums.before.add(*density, trace.n_eeg);
    for (const size_t c : sites.courses) {
      PowerCourse& course = sums.courses[trace.channels[c]];
      ++course.n[t];
      add_scaled(1, density->row(c), course.power.row(t));
    }
  }
}

// Returns the band's covariance over the samples of these windows, none of which spans a gap. The
// filter restarts at each window that does not overlap the one before.
Matrix band_covariance(const Trace& trace, std::span<const double> window_times_s,
                       const Band& band) {
  const auto n_window = static_cast<size_t>(std::llround(trace.rate_hz));
  StreamingFilter filter(butterworth(kBandFilterOrder, band.low_hz, band.high_hz, trace.rate_hz),
                         trace.n_eeg);
  std::vector<double> frame(trace.n_eeg);
  std::vector<double> filtered;
  size_t next = 0;
  for (const double time_s : window_times_s) {
    const size_t first = *trace.find(time_s, n_window);
    if (first >= next) {
      filter.reset();
      const size_t start = *std::prev(std::ranges::upper_bound(trace.starts, first));
      next = std::max(start,
                      first - std::min(first, static_cast<size_t>(kFilterSettlingS * n_window)));
    }
    for (; next < first + n_window; ++next) {
      std::copy_n(trace.frame(next), trace.n_eeg, frame.begin());
      filter.apply(frame);
      if (next >= first) filtered.insert(filtered.end(), frame.begin(), frame.end());
    }
  }
  const Matrix samples(filtered.size() / trace.n_eeg, trace.n_eeg, filtered);
  Matrix covariance(trace.n_eeg, trace.n_eeg);
  symmetric_product(samples, samples, covariance);
  scale(1.0 / samples.n_rows(), covariance.values());
  return covariance;
}

void add_matrix(const Matrix& term, Matrix& sum) {
  if (sum.n_rows() == 0) sum = Matrix(term.n_rows(), term.n_columns());
  add_scaled(1, term.values(), sum.values());
}

void add_class(const ClassRhythms& more, ClassRhythms& sums) {
  sums.n_trials += more.n_trials;
  sums.during.add(more.during);
  sums.before.add(more.before);
  for (const auto& [channel, course] : more.courses) {
    add_scaled(1, course.n, sums.courses[channel].n);
    add_matrix(course.power, sums.courses[channel].power);
  }
  for (size_t band = 0; band < kMotorBands.size(); ++band) {
    for (size_t half = 0; half < 2; ++half)
      add_matrix(more.covariances[band][half], sums.covariances[band][half]);
  }
  sums.eyes = joined({sums.eyes, more.eyes});
  sums.muscles = joined({sums.muscles, more.muscles});
}

}  // namespace

std::vector<std::string> Rhythms::class_names() const { return each(classes, &ClassRhythms::name); }

Rhythms Rhythms::of(std::span<const std::string> names) const {
  const auto picks = each(names, [&](const std::string& name) { return place_of(channels, name); });
  Rhythms picked{{names.begin(), names.end()}, classes};
  for (ClassRhythms& sums : picked.classes) {
    sums.during = sums.during.of(picks);
    sums.before = sums.before.of(picks);
    std::erase_if(sums.courses,
                  [&](const auto& entry) { return std::ranges::count(names, entry.first) == 0; });
    for (auto& halves : sums.covariances) {
      for (Matrix& half : halves) half = rows_of(transposed(rows_of(half, picks)), picks);
    }
  }
  return picked;
}

Rhythms measure_rhythms(const Trace& trace, std::span<const ClassSpan> spans,
                        std::span<const std::string> class_names, double skip_s) {
  Rhythms rhythms{{trace.channels.begin(), trace.channels.begin() + trace.n_eeg},
                  each(class_names, [](const std::string& name) { return ClassRhythms{name}; })};
  const Sites sites = sites_of(trace);
  Spectrometer spectrometer(trace);
  for (const ClassSpan& span : spans) {
    SpectrumSums trial;
    std::vector<double> times_s;
    const double first_s = span.onset_s + skip_s;
    for (size_t k = 0; first_s + k * kHopS + 1 <= span.end_s + kSpanToleranceS; ++k) {
      const Matrix* density = spectrometer.at(first_s + k * kHopS);
      if (density == nullptr) continue;
      trial.add(*density, trace.channels.size());
      times_s.push_back(first_s + k * kHopS);
    }
    if (trial.n == 0) continue;
    ClassRhythms& sums = rhythms.classes[span.label];
    sums.during.add(trial.of(each(rhythms.channels, [&](const std::string& name) {
      return place_of(trace.channels, name);
    })));
    add_mean_log(trial, sites.eyes, kEyeBand, sums.eyes);
    add_mean_log(trial, sites.muscles, kMuscleBand, sums.muscles);
    add_around_onset(trace, sites, span, spectrometer, sums);
    for (size_t band = 0; band < kMotorBands.size(); ++band)
      add_matrix(band_covariance(trace, times_s, kMotorBands[band]),
                 sums.covariances[band][sums.n_trials % 2]);
    ++sums.n_trials;
  }
  std::erase_if(rhythms.classes, [](const ClassRhythms& sums) { return sums.n_trials < 2; });
  std::ranges::sort(rhythms.classes, {}, [](const ClassRhythms& sums) {
    return std::pair(lower_case(sums.name) != kRestClass, sums.name);
  });
  return rhythms;
}

std::vector<std::string> common_channels(std::span<const Rhythms* const> all) {
  std::vector<std::string> names = all[0]->channels;
  for (const Rhythms* other : all)
    std::erase_if(names, [&](const std::string& name) {
      return std::ranges::count(other->channels, name) == 0;
    });
  return names;
}

Rhythms pool(std::span<const Rhythms* const> all) {
  Rhythms pooled = all[0]->of(common_channels(all));
  for (const Rhythms* other : all.subspan(1)) {
    const Rhythms more = other->of(pooled.channels);
    for (size_t k = 0; k < pooled.classes.size(); ++k)
      add_class(more.classes[k], pooled.classes[k]);
  }
  return pooled;
}

std::vector<std::string> artefact_warnings(const Rhythms& rhythms) {
  std::vector<std::string> warnings;
  for (size_t k = 1; k < rhythms.classes.size(); ++k) {
    const ClassRhythms& task = rhythms.classes[k];
    const ClassRhythms& first = rhythms.classes[0];
    const auto check = [&](std::vector<double> ClassRhythms::* values, const char* cause,
                           const char* where) {
      const OptionalTestResult test = rank_sum_test(task.*values, first.*values);
      if (!test || test->p_value > kArtefactMaxP ||
          std::abs(test->effect_size) < kArtefactMinEffect)
        return;
      warnings.push_back(fmt::format(
          "The difference between '{}' and '{}' may come from {}: they differ in {} (rank-sum test "
          "of {} and {} trials, p = {:.1g}, r = {:.2f}).",
          task.name, first.name, cause, where, (task.*values).size(), (first.*values).size(),
          test->p_value, test->effect_size));
    };
    check(&ClassRhythms::eyes, "the eyes", "1 to 4 Hz power at the EOG and the forehead");
    check(&ClassRhythms::muscles, "muscles", "32 to 45 Hz power at the rim of the cap");
  }
  return warnings;
}

}  // namespace ambula
