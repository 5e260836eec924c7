#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/analysis/person_maps.h"
#include "ambula/analysis/visits.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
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
// A scale of p-values reaches 0.01 at least, so that a map without a difference stays pale.
constexpr double kLeastDrawnLimit = 2;
// More days than this would give more heads than a page can show.
constexpr size_t kMaxMappedDays = 6;
constexpr size_t kMaxNamedPeople = 12;

using Names = std::vector<std::string>;

// Holds the maps of each group's people, [group][person], for one day or for all.
struct Cohort {
  std::string title;  // It is empty, or ends with a space.
  std::vector<std::vector<BrainMaps>> groups;

  bool can_be_tested() const {
    return std::ranges::all_of(groups, [](const auto& group) { return group.size() > 1; });
  }
};

// Leaves in the cohorts only the people who have the first one's classes. Then it drops the cohorts
// that cannot be tested, and returns the channels that everybody has.
Names make_comparable(std::vector<Cohort>& cohorts) {
  std::optional<BrainMaps> shared;
  for (Cohort& cohort : cohorts) {
    for (std::vector<BrainMaps>& group : cohort.groups) {
      if (!shared && !group.empty()) shared = group[0];
      std::erase_if(group, [&](const BrainMaps& one) { return one.classes != shared->classes; });
      for (const BrainMaps& one : group)
        std::erase_if(shared->channels, [&](const std::string& name) {
          return std::ranges::count(one.channels, name) == 0;
        });
    }
  }
  const Names channels = shared ? shared->channels : Names();
  std::erase_if(cohorts,
                [&](const Cohort& cohort) { return channels.empty() || !cohort.can_be_tested(); });
  return channels;
}

std::vector<size_t> places_in(const BrainMaps& maps, const Names& channels) {
  return each(channels, [&](const std::string& name) { return place_of(maps.channels, name); });
}

using Contrast = std::function<PowerChange(const BrainMaps&)>;

// Returns the change of the band's power in dB, [channel][person].
Samples changes_db(std::span<const BrainMaps> people, const Names& channels,
                   const Contrast& contrast, const Band& band) {
  return columns_of(each(people, [&](const BrainMaps& maps) {
    const PowerChange change = contrast(maps);
    return each(places_in(maps, channels),
                [&](size_t c) { return change(&band - kMotorBands.data(), c); });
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
                  const Names& channels, const Contrast& contrast, Document& document) {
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
                     false,
                     kLeastDrawnLimit};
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
        const Samples changes = changes_db(members[a], channels, contrast, band);
        means.maps.push_back(
            test_map(fmt::format("{}{}: {}, n = {}", title, names[a], band.name, members[a].size()),
                     members[a].size(), each(changes, paired_t_test)));
        means.maps.back().values = each(changes, mean);
        for (size_t b = a + 1; b < members.size(); ++b) {
          std::vector<OptionalTestResult> tests(channels.size());
          std::ranges::transform(changes, changes_db(members[b], channels, contrast, band),
                                 tests.begin(), welch_t_test);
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
  const Names channels = make_comparable(cohorts);
  if (cohorts.empty())
    return document.text(
        "Maps of groups need two people in each, with the same classes and some channels in "
        "common.");
  const Names classes = cohorts[0].groups[0][0].classes;
  add_contrast(suffix, fmt::format("in '{}' against '{}', {}", classes.back(), classes[0], when),
               names, cohorts, channels, &BrainMaps::contrast, document);
}

using DayMaps = std::vector<std::optional<BrainMaps>> PersonMaps::*;

// Returns the first maps of that kind that each person has in each group. With `visit`, only that
// visit counts.
Cohort cohort_of(std::span<const Person> people, const Names& names, DayMaps kind,
                 std::optional<size_t> visit = {}) {
  Cohort cohort{visit ? fmt::format("Day {}, ", *visit + 1) : ""};
  cohort.groups.resize(names.size());
  for (const Person& person : people) {
    const std::shared_ptr<const PersonMaps> maps = maps_of(person);
    for (size_t g = 0; g < names.size(); ++g) {
      for (size_t i = 0; i < person.days.size(); ++i) {
        const Day& day = person.days[i];
        const std::optional<BrainMaps>& found = (*maps.*kind)[i];
        if (!found || day.group != names[g] || (visit && visit_of(person, day) != *visit)) continue;
        cohort.groups[g].push_back(*found);
        break;
      }
    }
  }
  return cohort;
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
      draw(names[a] + " − " + names[b], drawn,
           ColourScale::fitting(joined({drawn, {kLeastDrawnLimit}}), false, "−log₁₀ p, corrected"));
    }
  }
}

void add_tasks(const Names& names, const Cohort& cohort, const Names& channels,
               Document& document) {
  const Names& classes = cohort.groups[0][0].classes;
  Panels spectrograms;
  for (size_t label = 0; label < classes.size(); ++label) {
    const std::string& task = classes[label];
    const bool has_baselines =
        std::ranges::all_of(cohort.groups, [&](const std::vector<BrainMaps>& group) {
          return std::ranges::all_of(
              group, [&](const BrainMaps& one) { return one.changes[label].n_rows() > 0; });
        });
    if (task == kRestClass || !has_baselines) continue;
    add_contrast(
        fmt::format("-task{}", label + 1),
        fmt::format("in '{}' against the two seconds before each trial, over all days", task),
        names, {&cohort, 1}, channels, [&](const BrainMaps& one) { return one.changes[label]; },
        document);
    const auto maps = each(cohort.groups, [&](const std::vector<BrainMaps>& group) {
      return each(group, [&](const BrainMaps& one) { return one.spectrograms[label]; });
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
  const auto maps = each(cohort.groups, [&](const std::vector<BrainMaps>& group) {
    return each(group, [&](const BrainMaps& one) {
      return transposed(rows_of(one.fisher, places_in(one, channels)));
    });
  });
  add_heat_maps({"", {"Channel", {}, channels}, {"Frequency (Hz)", {{1, kTopHz}}}, kPageWidth, 210},
                names, maps, false, "Fisher score", fisher);
  document.figure(
      "group-fisher",
      "Where the classes differ, as the mean of each person's Fisher map over all days.",
      fisher.svgs, fisher.numbers);
}

}  // namespace

void add_mirror_note(std::span<const Person* const> people, Document& document) {
  Names mirrored;
  for (const Person* person : people) {
    if (person->is_mirrored) mirrored.push_back(person->code);
  }
  if (mirrored.empty()) return;
  document.text(fmt::format(
      "These maps are mirrored for those whose left side is affected: {}. So the hemisphere that "
      "moves the affected side is on the left, at C3, and a class 'right' is of the affected side.",
      name_some(mirrored, kMaxNamedPeople)));
}

void add_group_maps(std::span<const std::string> names,
                    std::span<const std::vector<const Person*>> groups, Document& document) {
  Cohort last_days;
  Members everyone;
  for (const Members& members : groups) {
    std::vector<BrainMaps>& group = last_days.groups.emplace_back();
    for (const Person* person : members) {
      everyone.push_back(person);
      const std::shared_ptr<const PersonMaps> maps = maps_of(*person);
      const auto day = std::find_if(maps->standing.rbegin(), maps->standing.rend(),
                                    [](const auto& one) { return one.has_value(); });
      if (day != maps->standing.rend()) group.push_back(**day);
    }
  }
  add_mirror_note(everyone, document);
  add_class_contrast("", "on each person's last day", names, {last_days}, document);
}

void add_day_group_maps(std::span<const Person> people, Document& document) {
  const Names names = day_groups(people);
  if (cohort_of(people, names, &PersonMaps::walking).can_be_tested()) {
    for (const auto& [name, state] :
         {std::pair<std::string, DayMaps>{"standing", &PersonMaps::standing},
          {"walking", &PersonMaps::walking}}) {
      std::vector<Cohort> days(kMaxMappedDays);
      for (size_t day = 0; day < days.size(); ++day)
        days[day] = cohort_of(people, names, state, day);
      add_class_contrast("-" + name, "while " + name, names, days, document);
    }
    return;
  }
  std::vector<Cohort> all_days{cohort_of(people, names, &PersonMaps::pooled)};
  const Names channels = make_comparable(all_days);
  if (!all_days.empty()) add_tasks(names, all_days[0], channels, document);
}

}  // namespace ambula::report
