#include "ambula/analysis/person_maps.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/core/electrodes.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"

namespace ambula {
namespace {

std::string opposite_class(const std::string& name) {
  std::string lower = lower_case(name);
  using Sides = std::pair<std::string_view, std::string_view>;
  for (const auto& [side, other] : {Sides{"left", "right"}, Sides{"right", "left"}}) {
    if (const size_t place = lower.find(side); place != std::string::npos)
      return lower.replace(place, side.size(), other);
  }
  return lower;
}

// The left hand of one person is the right hand of their mirror image, so such classes change
// places too.
Rhythms mirrored(const Rhythms& rhythms) {
  std::vector<std::string> placed = rhythms.channels;
  std::erase_if(placed, [](const std::string& channel) { return !opposite_channel(channel); });
  const Rhythms own = rhythms.of(placed);
  Rhythms image{each(placed, [](const std::string& name) { return *opposite_channel(name); })};
  const std::vector<std::string> names = each(own.class_names(), lower_case);
  for (size_t k = 0; k < names.size(); ++k) {
    const size_t other = place_of(names, opposite_class(names[k]));
    ClassRhythms& sums = image.classes.emplace_back(own.classes[other < names.size() ? other : k]);
    sums.name = own.classes[k].name;
    for (auto& [channel, course] : std::exchange(sums.courses, {}))
      sums.courses[*opposite_channel(channel)] = std::move(course);
  }
  return image;
}

PowerChange change_db(const SpectrumSums& active, const SpectrumSums& reference) {
  PowerChange change(kMotorBands.size(), active.power.n_rows());
  for (size_t band = 0; band < kMotorBands.size(); ++band)
    std::ranges::transform(power_ratios(active, reference, kMotorBands[band]),
                           change.row(band).begin(),
                           [](double ratio) { return 10 * std::log10(ratio); });
  return change;
}

// This is the mean over the channels that have a time course, and NaN where under half of the
// trials reach.
Matrix spectrogram_of(const Rhythms& rhythms, const ClassRhythms& sums) {
  const Matrix before = sums.before.mean_power();
  Matrix change(kTopHz, kCourseLength);
  for (const auto& [channel, course] : sums.courses) {
    const auto level = before.row(place_of(rhythms.channels, channel));
    for (size_t k = 0; k < kTopHz; ++k) {
      for (size_t t = 0; t < kCourseLength; ++t)
        change(k, t) += 2 * course.n[t] < sums.n_trials
                            ? NAN
                            : 10 * std::log10(course.power(t, k) / course.n[t] / level[k]) /
                                  sums.courses.size();
    }
  }
  return change;
}

std::optional<BrainMaps> brain_maps(std::optional<Rhythms> rhythms, bool is_mirrored,
                                    bool is_over_all_days) {
  if (rhythms && is_mirrored) rhythms = mirrored(*rhythms);
  if (!rhythms || rhythms->channels.empty()) return {};
  BrainMaps maps{rhythms->channels, rhythms->class_names(),
                 change_db(rhythms->classes.back().during, rhythms->classes[0].during)};
  if (!is_over_all_days) return maps;
  for (const ClassRhythms& sums : rhythms->classes) {
    const bool has_baseline = sums.before.n > 0 && !sums.courses.empty();
    maps.changes.push_back(has_baseline ? change_db(sums.during, sums.before) : Matrix());
    maps.spectrograms.push_back(has_baseline ? spectrogram_of(*rhythms, sums) : Matrix());
  }
  maps.fisher = fisher_map(*rhythms);
  return maps;
}

// Returns nothing unless `first` is the first day of its group.
std::optional<Rhythms> pooled_from(const Person& person, const Day& first) {
  std::vector<const Rhythms*> days;
  for (const Day& day : person.days) {
    if (lower_case(day.group) != lower_case(first.group)) continue;
    if (&day < &first) return {};
    if (day.rhythms) days.push_back(&*day.rhythms);
  }
  return days.empty() ? std::nullopt : std::optional(pool(days));
}

}  // namespace

std::optional<std::string> opposite_channel(const std::string& channel) {
  if (!electrode_position(channel)) return {};
  const size_t digits = channel.find_first_of("0123456789");
  if (digits == std::string::npos) return channel;
  // Odd numbers lie on the left, and each one's partner is the next even number.
  const int number = std::stoi(channel.substr(digits));
  return channel.substr(0, digits) + std::to_string(number % 2 == 1 ? number + 1 : number - 1);
}

std::shared_ptr<const PersonMaps> maps_of(const Person& person) {
  if (person.maps) return person.maps;
  const auto maps = std::make_shared<PersonMaps>();
  for (const Day& day : person.days) {
    maps->standing.push_back(brain_maps(day.rhythms, person.is_mirrored, false));
    maps->walking.push_back(brain_maps(day.motion_rhythms, person.is_mirrored, false));
    maps->pooled.push_back(brain_maps(pooled_from(person, day), person.is_mirrored, true));
  }
  return maps;
}

void keep_only_maps(Person& person) {
  person.maps = maps_of(person);
  for (Day& day : person.days) day.rhythms = day.motion_rhythms = std::nullopt;
  for (RunAnalysis& run : person.runs) {
    for (Rhythms* rhythms : {&run.rhythms, &run.motion_rhythms})
      *rhythms = {{}, each(rhythms->class_names(), [](const std::string& name) {
                    return ClassRhythms{name};
                  })};
    run.agreement = {};
    run.scores.clear();
  }
}

}  // namespace ambula
