#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/core/lists.h"
#include "ambula/report/plots.h"
#include "ambula/report/scalp_maps.h"
#include "ambula/report/sections.h"
#include "ambula/stats/descriptive.h"

namespace ambula::report {
namespace {

double percent(double ratio) { return 100 * (ratio - 1); }
double decibels(double ratio) { return 10 * std::log10(ratio); }

void add_erd_maps(const Rhythms& rhythms, Document& document) {
  const ClassRhythms& first = rhythms.classes[0];
  ScalpFigure between{
      "erd",
      fmt::format(
          "The change of power against '{}': 100 (A − R) / R. Blue is desynchronisation (ERD), "
          "and red synchronisation (ERS).",
          first.name),
      rhythms.channels,
      {},
      "Change of power (%)"};
  ScalpFigure within{"erd-baseline",
                     "The change of power against the two seconds before each trial.",
                     rhythms.channels,
                     {},
                     "Change of power (dB)"};
  for (const ClassRhythms& task : rhythms.classes) {
    for (const Band& band : kBands) {
      const std::string title = task.name + ": " + band.title();
      if (&task != &first)
        between.maps.push_back(
            {title, each(power_ratios(task.during, first.during, band), percent)});
      if (task.before.n > 0)
        within.maps.push_back(
            {title, each(power_ratios(task.during, task.before, band), decibels)});
    }
  }
  add_scalp_maps(between, document);
  if (!within.maps.empty()) add_scalp_maps(within, document);
}

// Returns the band's mean power at the time with index `t`. Returns NaN if fewer than half of the
// class's trials have signal at that time.
double course_power(const ClassRhythms& sums, const PowerCourse& course, size_t t,
                    const Band& band) {
  return 2 * course.n[t] < sums.n_trials ? NAN : band.power(course.power.row(t)) / course.n[t];
}

void add_courses(const Rhythms& rhythms, Document& document) {
  const ClassRhythms& first = rhythms.classes[0];
  const Matrix reference = first.during.mean_power();
  const Axis time{"Time from the trial's onset (s)",
                  {{course_time_s(0), course_time_s(kCourseLength - 1)}}};
  Panels courses;
  Panels maps;
  std::vector<std::pair<std::string, Matrix>> changes;
  for (const auto& [channel, unused] : first.courses) {
    const auto level = reference.row(place_of(rhythms.channels, channel));
    for (const Band& band : kBands) {
      std::vector<Series> series;
      for (const ClassRhythms& sums : rhythms.classes) {
        if (!sums.courses.contains(channel)) continue;
        Series& one = series.emplace_back(Series{sums.name});
        for (size_t t = 0; t < kCourseLength; ++t) {
          one.x.push_back(course_time_s(t));
          one.y.push_back(decibels(course_power(sums, sums.courses.at(channel), t, band)));
        }
      }
      courses.lines({channel + ": " + band.title(), time, {"dB re 1 µV²"}, kPageWidth / 3, 165},
                    series);
    }
    for (const ClassRhythms& sums : std::span(rhythms.classes).subspan(1)) {
      if (!sums.courses.contains(channel)) continue;
      Matrix& change =
          changes.emplace_back(channel + ": " + sums.name, Matrix(kTopHz, kCourseLength)).second;
      for (size_t k = 0; k < kTopHz; ++k) {
        for (size_t t = 0; t < kCourseLength; ++t)
          change(k, t) = decibels(
              course_power(sums, sums.courses.at(channel), t, {"", k + 1, k + 2}) / level[k]);
      }
    }
  }
  if (changes.empty())
    return document.text("Too few trials have whole signal around their onset for time courses.");
  document.figure(
      "band-power",
      "Band power over the trial: the mean over trials, in windows of one second around each time.",
      courses.svgs, courses.numbers);
  const ColourScale scale = ColourScale::fitting(
      joined(each(changes,
                  [](const auto& entry) {
                    return std::vector(entry.second.values().begin(), entry.second.values().end());
                  })),
      true, "Change of power (dB)");
  for (const auto& [title, change] : changes)
    maps.heat({title, time, {"Frequency (Hz)", {{1, kTopHz}}}, kPageWidth / 2, 220}, change, scale);
  document.figure(
      "time-frequency",
      fmt::format("Power by time and frequency, against its mean during '{}'.", first.name),
      maps.svgs, maps.numbers);
}

void add_fisher_panel(const std::string& title, const Rhythms& rhythms, const ColourScale& scale,
                      Panels& panels) {
  panels.heat({title,
               {"Channel", {}, rhythms.channels},
               {"Frequency (Hz)", {{1, kTopHz}}},
               kPageWidth,
               210},
              transposed(fisher_map(rhythms)), scale);
}

}  // namespace

void add_brain(const Rhythms& rhythms, Document& document) {
  if (rhythms.channels.empty())
    return document.text("These runs have no usable channel in common.");
  std::string counts;
  for (const ClassRhythms& sums : rhythms.classes)
    counts += fmt::format("{}{} of '{}'", counts.empty() ? "" : ", ", sums.n_trials, sums.name);
  document.text("Trials: " + counts + ".");
  for (const std::string& warning : ambula::artefact_warnings(rhythms)) document.warning(warning);
  add_erd_maps(rhythms, document);
  add_courses(rhythms, document);
  Panels panels;
  add_fisher_panel("", rhythms,
                   ColourScale::fitting(fisher_map(rhythms).values(), false, "Fisher score"),
                   panels);
  document.figure("fisher",
                  "Where the classes differ: |m₁ − m₂| / √(s₁² + s₂²) of the log power in windows "
                  "of one second.",
                  panels.svgs, panels.numbers);
}

void add_fisher_maps(const Person& person, std::span<const size_t> runs, Document& document) {
  const auto peaks = each(runs, [&](size_t i) {
    return std::ranges::max(fisher_map(person.runs[i].rhythms).values());
  });
  const ColourScale scale = ColourScale::fitting(peaks, false, "Fisher score");
  Panels panels;
  for (const size_t i : runs)
    add_fisher_panel(fmt::format("Run {}: {}", i + 1, person.runs[i].input.name),
                     person.runs[i].rhythms, scale, panels);
  document.figure("fisher-by-run", "Fisher maps of single runs, on one scale.", panels.svgs,
                  panels.numbers);
}

void add_readiness(const Readiness& readiness, Document& document) {
  const Timing& timing = readiness.timing;
  const std::string text = fmt::format(
      "The readiness score of {} held-out {}movements is {:.2f}, {}, with {:.1f} false triggers a "
      "minute. {}",
      timing.n_movements, readiness.is_passive ? "passive " : "", timing.score,
      timing.detection_s
          ? fmt::format("with detection {:+.0f} ms from the onset", 1000 * *timing.detection_s)
          : "without detection",
      timing.false_triggers_per_min, describe_chance(timing));
  document.finding(text);
  document.text(text);
  for (const std::string& warning : readiness.warnings) document.warning(warning);
  const size_t best = std::ranges::max_element(readiness.scores) - readiness.scores.begin();
  std::vector<double> times_s(kSweepLength);
  for (size_t t = 0; t < kSweepLength; ++t) times_s[t] = sweep_time_s(t);
  const Axis time{"Time from the movement's onset (s)", {{-1.5, 1.5}}};
  std::vector<Series> waves;
  for (const size_t c : distinct(std::vector{best, place_of(readiness.channels, "Cz")})) {
    if (c < readiness.channels.size())
      waves.push_back({readiness.channels[c],
                       times_s,
                       {readiness.waves_uv[c].begin(), readiness.waves_uv[c].end()}});
  }
  Panels panels;
  panels.lines({"Readiness potential", time, {"Filtered signal (µV)"}}, waves);
  panels.lines({"Detection", time, {"Share of movements", {{0, 1}}}},
               std::array{Series{"Held out", times_s, {timing.curve.begin(), timing.curve.end()}},
                          Series{"Criterion", {-1.5, 1.5}, {0.5, 0.5}, Series::Style::kGuide}});
  if (!timing.trigger_curve.empty()) {
    std::vector<Series> points{
        {"All thresholds", each(timing.trigger_curve, &TriggerPoint::false_assists),
         each(timing.trigger_curve, &TriggerPoint::detections), Series::Style::kLineAndDots}};
    if (timing.trigger)
      points.push_back(
          {"The fitted one", {timing.trigger->false_assists}, {}, Series::Style::kUpright});
    panels.lines({"The trigger, in windows of 2 s",
                  {"False assists", {{0, 1}}},
                  {"Detections", {{0, 1.03}}}},
                 points);
  }
  document.figure(
      "readiness",
      "The mean wave at the best channel and at Cz, after the recipe's filters, and how often the "
      "detector says yes.",
      panels.svgs, panels.numbers);
  add_scalp_maps(
      {"readiness-scores",
       "The score of each channel alone, fitted on all trials. Rings mark the better of two "
       "clusters by position and score.",
       readiness.channels,
       {{"Score", readiness.scores, high_cluster(readiness.channels, readiness.scores)}},
       "Readiness score"},
      document);
}

}  // namespace ambula::report
