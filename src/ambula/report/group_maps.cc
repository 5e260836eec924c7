#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/core/lists.h"
#include "ambula/report/scalp_maps.h"
#include "ambula/report/sections.h"
#include "ambula/stats/corrections.h"
#include "ambula/stats/descriptive.h"
#include "ambula/stats/groups.h"
#include "ambula/stats/paired.h"

namespace ambula::report {
namespace {

// Smaller p-values are drawn as this one, so that their logarithm is finite.
constexpr double kMinDrawnP = 1e-300;

// Returns the rhythms of the last day that has any, or null.
const Rhythms* last_rhythms(const Person& person) {
  const Rhythms* last = nullptr;
  for (const Day& day : person.days) last = day.rhythms ? &*day.rhythms : last;
  return last;
}

// Returns the band's power in the last class against the first, in dB, [channel][person].
Samples changes_db(std::span<const Rhythms* const> people, std::span<const std::string> channels,
                   const Band& band) {
  return columns_of(each(people, [&](const Rhythms* whole) {
    const Rhythms rhythms = whole->of(channels);
    return each(power_ratios(rhythms.classes.back().during, rhythms.classes[0].during, band),
                [](double ratio) { return 10 * std::log10(ratio); });
  }));
}

}  // namespace

void add_group_maps(std::span<const std::string> names,
                    std::span<const std::vector<const Person*>> groups, Document& document) {
  std::vector<const Rhythms*> all;
  std::vector<std::vector<const Rhythms*>> members(groups.size());
  for (size_t g = 0; g < groups.size(); ++g) {
    for (const Rhythms* rhythms :
         each(groups[g], [](const Person* person) { return last_rhythms(*person); })) {
      if (rhythms == nullptr || (!all.empty() && rhythms->class_names() != all[0]->class_names()))
        continue;
      all.push_back(rhythms);
      members[g].push_back(rhythms);
    }
  }
  if (std::ranges::any_of(members, [](const auto& group) { return group.size() < 2; }) ||
      common_channels(all).empty())
    return document.text(
        "Maps of groups need two people in each, with the same classes and some channels in "
        "common.");
  const std::vector<std::string> channels = common_channels(all);
  ScalpFigure means{
      "group-erd",
      fmt::format("The mean change of power in '{}' against '{}', on each person's last day. Rings "
                  "mark channels "
                  "that differ from 0 (t test, false-discovery rate 0.05 in each map).",
                  all[0]->classes.back().name, all[0]->classes[0].name),
      channels,
      {},
      "Change of power (dB)"};
  ScalpFigure p_maps{"group-p",
                     "Where the groups differ in that change, by Welch's t test. Rings mark a "
                     "false-discovery rate under 0.05 in each map.",
                     channels,
                     {},
                     "−log₁₀ p, corrected",
                     false};
  Table numbers{{"map", "channel", "n", "t", "p", "p_fdr", "d"}};
  const auto test_map = [&](const std::string& title, size_t n,
                            const std::vector<OptionalTestResult>& tests) {
    const auto results =
        each(tests, [](const OptionalTestResult& test) { return test.value_or(TestResult{}); });
    const std::vector<double> adjusted = fdr_adjusted(each(results, &TestResult::p_value));
    for (size_t c = 0; c < channels.size(); ++c)
      numbers.rows.push_back({title, channels[c], static_cast<double>(n), results[c].statistic,
                              results[c].p_value, adjusted[c], results[c].effect_size});
    return ScalpMap{title,
                    each(adjusted, [](double p) { return -std::log10(std::max(p, kMinDrawnP)); }),
                    each(adjusted, [](double p) { return p < Validation::kSignificance; })};
  };
  for (size_t a = 0; a < members.size(); ++a) {
    for (const Band& band : kMotorBands) {
      const Samples changes = changes_db(members[a], channels, band);
      means.maps.push_back(
          test_map(fmt::format("{}: {}, n = {}", names[a], band.name, members[a].size()),
                   members[a].size(), each(changes, paired_t_test)));
      means.maps.back().values = each(changes, mean);
      for (size_t b = a + 1; b < members.size(); ++b) {
        const Samples others = changes_db(members[b], channels, band);
        std::vector<OptionalTestResult> tests(channels.size());
        std::ranges::transform(changes, others, tests.begin(), welch_t_test);
        p_maps.maps.push_back(test_map(fmt::format("{} − {}: {}", names[a], names[b], band.name),
                                       members[a].size() + members[b].size(), tests));
      }
    }
  }
  add_scalp_maps(means, document);
  if (!p_maps.maps.empty()) add_scalp_maps(p_maps, document);
  document.numbers("map-tests", numbers);
}

}  // namespace ambula::report
