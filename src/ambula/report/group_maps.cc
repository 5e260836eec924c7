#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/core/lists.h"
#include "ambula/report/groups.h"
#include "ambula/report/plots.h"
#include "ambula/report/scalp_maps.h"
#include "ambula/report/sections.h"
#include "ambula/report/study_sections.h"
#include "ambula/stats/corrections.h"
#include "ambula/stats/descriptive.h"
#include "ambula/stats/groups.h"
#include "ambula/stats/paired.h"

namespace ambula::report {
namespace {

// Smaller p-values are drawn as this one, so that their logarithm is finite.
constexpr double kMinDrawnP = 1e-300;
// More days than this would give more heads than a page can show.
constexpr size_t kMaxMappedDays = 6;

using Names = std::vector<std::string>;

// Holds the rhythms of each group's people, [group][person], for one day or for all.
struct Cohort {
  std::string title;  // It is empty, or ends with a space.
  std::vector<std::vector<Rhythms>> groups;

  bool can_be_tested() const {
    return std::ranges::all_of(groups, [](const auto& group) { return group.size() > 1; });
  }
};

// Leaves in the cohorts only the people who have the first one's classes, and only the channels
// that all of those have. Then it drops the cohorts that cannot be tested, and returns the
// channels.
Names make_comparable(std::vector<Cohort>& cohorts) {
  std::vector<const Rhythms*> all;
  Names classes;
  for (Cohort& cohort : cohorts) {
    for (std::vector<Rhythms>& group : cohort.groups) {
      if (classes.empty() && !group.empty()) classes = group[0].class_names();
      std::erase_if(group, [&](const Rhythms& one) { return one.class_names() != classes; });
      for (const Rhythms& one : group) all.push_back(&one);
    }
  }
  Names channels = all.empty() ? Names() : common_channels(all);
  for (Cohort& cohort : cohorts) {
    for (std::vector<Rhythms>& group : cohort.groups)
      group = each(group, [&](const Rhythms& one) { return one.of(channels); });
  }
  std::erase_if(cohorts,
                [&](const Cohort& cohort) { return channels.empty() || !cohort.can_be_tested(); });
  return channels;
}

// Holds the two sums whose powers are compared.
using Contrast = std::function<std::pair<const SpectrumSums*, const SpectrumSums*>(const Rhythms&)>;

// Returns the change of the band's power in dB, [channel][person].
Samples changes_db(std::span<const Rhythms> people, const Contrast& contrast, const Band& band) {
  return columns_of(each(people, [&](const Rhythms& rhythms) {
    const auto [active, reference] = contrast(rhythms);
    return each(power_ratios(*active, *reference, band),
                [](double ratio) { return 10 * std::log10(ratio); });
  }));
}

std::vector<double> corrected_p_values(const std::vector<OptionalTestResult>& tests) {
  return fdr_adjusted(each(
      tests, [](const OptionalTestResult& test) { return test.value_or(TestResult{}).p_value; }));
}

double drawn_p(double p) { return -std::log10(std::max(p, kMinDrawnP)); }

// Adds maps of each group's mean change, and of where the groups differ. `suffix` ends their names.
void add_contrast(const std::string& suffix, const std::string& what,
                  std::span<const std::string> names, std::span<const Cohort> cohorts,
                  const Contrast& contrast, Document& document) {
  const Names& channels = cohorts[0].groups[0][0].channels;
  ScalpFigure means{
      "group-erd" + suffix,
      fmt::format("The mean change of power {}. Rings mark channels that differ from 0 (t test, "
                  "false-discovery rate 0.05 in each map).",
                  what),
      channels,
      {},
      "Change of power (dB)"};
  ScalpFigure p_maps{"group-p" + suffix,
                     "Where the groups differ in that change, by Welch's t test. Rings mark a "
                     "false-discovery rate under 0.05 in each map.",
                     channels,
                     {},
                     "−log₁₀ p, corrected",
                     false};
  Table numbers{{"map", "channel", "n", "t", "p", "p_fdr", "d"}};
  const auto test_map = [&](const std::string& title, size_t n,
                            const std::vector<OptionalTestResult>& tests) {
    const std::vector<double> adjusted = corrected_p_values(tests);
    for (size_t c = 0; c < channels.size(); ++c) {
      const TestResult result = tests[c].value_or(TestResult{});
      numbers.rows.push_back({title, channels[c], static_cast<double>(n), result.statistic,
                              result.p_value, adjusted[c], result.effect_size});
    }
    return ScalpMap{title, each(adjusted, drawn_p),
                    each(adjusted, [](double p) { return p < Validation::kSignificance; })};
  };
  for (const auto& [title, members] : cohorts) {
    for (size_t a = 0; a < members.size(); ++a) {
      for (const Band& band : kMotorBands) {
        const Samples changes = changes_db(members[a], contrast, band);
        means.maps.push_back(
            test_map(fmt::format("{}{}: {}, n = {}", title, names[a], band.name, members[a].size()),
                     members[a].size(), each(changes, paired_t_test)));
        means.maps.back().values = each(changes, mean);
        for (size_t b = a + 1; b < members.size(); ++b) {
          std::vector<OptionalTestResult> tests(channels.size());
          std::ranges::transform(changes, changes_db(members[b], contrast, band), tests.begin(),
                                 welch_t_test);
          p_maps.maps.push_back(
              test_map(fmt::format("{}{} − {}: {}", title, names[a], names[b], band.name),
                       members[a].size() + members[b].size(), tests));
        }
      }
    }
  }
  add_scalp_maps(means, document);
  if (!p_maps.maps.empty()) add_scalp_maps(p_maps, document);
  document.numbers("map-tests" + suffix, numbers);
}

void add_class_contrast(const std::string& suffix, const std::string& when,
                        std::span<const std::string> names, std::vector<Cohort> cohorts,
                        Document& document) {
  make_comparable(cohorts);
  if (cohorts.empty())
    return document.text(
        "Maps of groups need two people in each, with the same classes and some channels in "
        "common.");
  const Names classes = cohorts[0].groups[0][0].class_names();
  add_contrast(
      suffix, fmt::format("in '{}' against '{}', {}", classes.back(), classes[0], when), names,
      cohorts,
      [](const Rhythms& one) {
        return std::pair(&one.classes.back().during, &one.classes[0].during);
      },
      document);
}

// Returns each person's days in each group, pooled. With `only_day`, only that day counts.
Cohort cohort_of(std::span<const Person> people, const Names& names,
                 std::optional<Rhythms> Day::* state, std::optional<size_t> only_day = {}) {
  Cohort cohort{only_day ? fmt::format("Day {}, ", *only_day + 1) : ""};
  for (const std::string& name : names) {
    std::vector<Rhythms>& group = cohort.groups.emplace_back();
    for (const Person& person : people) {
      std::vector<const Rhythms*> days;
      for (size_t i = 0; i < person.days.size(); ++i) {
        const Day& day = person.days[i];
        if (day.*state && day.group == name && i == only_day.value_or(i))
          days.push_back(&*(day.*state));
      }
      if (!days.empty()) group.push_back(pool(days));
    }
  }
  return cohort;
}

// Returns the class's power against the time before its trials, in dB, [frequency][time]. It is the
// mean over the channels that have a time course, and NaN where under half of the trials reach.
Matrix spectrogram_of(const Rhythms& rhythms, size_t label) {
  const ClassRhythms& sums = rhythms.classes[label];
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

// Draws each group's mean of `maps`, [group][person], and where each two groups differ.
void add_heat_maps(const Frame& frame, const Names& names,
                   const std::vector<std::vector<Matrix>>& maps, bool is_signed,
                   const std::string& unit, Panels& panels) {
  const Matrix& any = maps[0][0];
  // These are the people's values that are known, [group][cell][person].
  const auto cells = each(maps, [](const std::vector<Matrix>& group) {
    return each(columns_of(each(group,
                                [](const Matrix& map) {
                                  return std::vector(map.values().begin(), map.values().end());
                                })),
                without_nan);
  });
  const Samples means = each(cells, [](const Samples& group) {
    return each(group, [](const std::vector<double>& cell) -> double {
      return cell.size() < 2 ? NAN : mean(cell);
    });
  });
  const auto draw = [&](const std::string& title, const std::vector<double>& values,
                        const ColourScale& scale) {
    Frame titled = frame;
    titled.title += title;
    panels.heat(titled, Matrix(any.n_rows(), any.n_columns(), values), scale);
  };
  const ColourScale scale = ColourScale::fitting(joined(means), is_signed, unit);
  for (size_t a = 0; a < names.size(); ++a) draw(names[a], means[a], scale);
  for (size_t a = 0; a < names.size(); ++a) {
    for (size_t b = a + 1; b < names.size(); ++b) {
      std::vector<OptionalTestResult> tests(cells[a].size());
      std::ranges::transform(cells[a], cells[b], tests.begin(), welch_t_test);
      const std::vector<double> drawn = each(corrected_p_values(tests), drawn_p);
      // The scale reaches p = 0.01 at least, so that a map without a difference stays pale.
      draw(names[a] + " − " + names[b], drawn,
           ColourScale::fitting(joined({drawn, {2}}), false, "−log₁₀ p, corrected"));
    }
  }
}

void add_tasks(const Names& names, const Cohort& cohort, Document& document) {
  const Rhythms& any = cohort.groups[0][0];
  Panels spectrograms;
  for (size_t label = 0; label < any.classes.size(); ++label) {
    const std::string& task = any.classes[label].name;
    const bool has_baselines =
        std::ranges::all_of(cohort.groups, [&](const std::vector<Rhythms>& group) {
          return std::ranges::all_of(group, [&](const Rhythms& one) {
            return one.classes[label].before.n > 0 && !one.classes[label].courses.empty();
          });
        });
    if (task == kRestClass || !has_baselines) continue;
    add_contrast(
        fmt::format("-task{}", label + 1),
        fmt::format("in '{}' against the two seconds before each trial, over all days", task),
        names, {&cohort, 1},
        [&](const Rhythms& one) {
          return std::pair(&one.classes[label].during, &one.classes[label].before);
        },
        document);
    const auto maps = each(cohort.groups, [&](const std::vector<Rhythms>& group) {
      return each(group, [&](const Rhythms& one) { return spectrogram_of(one, label); });
    });
    add_heat_maps({task + ": ",
                   {"Time from the trial's onset (s)",
                    {{course_time_s(0), course_time_s(kCourseLength - 1)}}},
                   {"Frequency (Hz)", {{1, kTopHz}}},
                   kPageWidth / (names.size() == 2 ? 3 : 2),
                   220},
                  names, maps, true, "Change of power (dB)", spectrograms);
  }
  if (!spectrograms.svgs.empty())
    document.figure("group-spectrograms",
                    "Power against the time before each trial, as the mean over FCz, C3, Cz, C4 "
                    "and Pz, and over people. "
                    "Between groups, a value above 1.3 is a false-discovery rate under 0.05.",
                    spectrograms.svgs, spectrograms.numbers);
  Panels fisher;
  const auto maps = each(cohort.groups, [](const std::vector<Rhythms>& group) {
    return each(group, [](const Rhythms& one) { return transposed(fisher_map(one)); });
  });
  add_heat_maps(
      {"", {"Channel", {}, any.channels}, {"Frequency (Hz)", {{1, kTopHz}}}, kPageWidth, 210},
      names, maps, false, "Fisher score", fisher);
  document.figure(
      "group-fisher",
      "Where the classes differ, as the mean of each person's Fisher map over all days.",
      fisher.svgs, fisher.numbers);
}

}  // namespace

void add_group_maps(std::span<const std::string> names,
                    std::span<const std::vector<const Person*>> groups, Document& document) {
  Cohort last_days;
  for (const std::vector<const Person*>& members : groups) {
    std::vector<Rhythms>& group = last_days.groups.emplace_back();
    for (const Person* person : members) {
      const auto day = std::find_if(person->days.rbegin(), person->days.rend(),
                                    [](const Day& one) { return one.rhythms.has_value(); });
      if (day != person->days.rend()) group.push_back(*day->rhythms);
    }
  }
  add_class_contrast("", "on each person's last day", names, {last_days}, document);
}

void add_day_group_maps(std::span<const Person> people, Document& document) {
  const Names names = day_groups(people);
  if (cohort_of(people, names, &Day::motion_rhythms).can_be_tested()) {
    for (const auto& [name, state] :
         {std::pair<std::string, std::optional<Rhythms> Day::*>{"standing", &Day::rhythms},
          {"walking", &Day::motion_rhythms}}) {
      std::vector<Cohort> days(kMaxMappedDays);
      for (size_t day = 0; day < days.size(); ++day)
        days[day] = cohort_of(people, names, state, day);
      add_class_contrast("-" + name, "while " + name, names, days, document);
    }
    return;
  }
  std::vector<Cohort> all_days{cohort_of(people, names, &Day::rhythms)};
  make_comparable(all_days);
  if (!all_days.empty()) add_tasks(names, all_days[0], document);
}

}  // namespace ambula::report
