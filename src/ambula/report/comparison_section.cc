#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/analysis/person_maps.h"
#include "ambula/analysis/readiness.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/report/groups.h"
#include "ambula/report/plots.h"
#include "ambula/report/scalp_maps.h"
#include "ambula/report/study_sections.h"
#include "ambula/report/words.h"
#include "ambula/stats/descriptive.h"

namespace ambula::report {
namespace {

using Names = std::vector<std::string>;
using ReachPair = std::array<std::optional<ReachScores>, 2>;

struct Factor {
  std::string name;
  Names levels;
};

double mean_or_nan(const std::vector<double>& values) {
  const std::vector<double> known = without_nan(values);
  return known.empty() ? NAN : mean(known);
}

void add_effect(const Factor& factor, size_t n, const RepeatedAnova& result, TestTable& tests) {
  tests.add(factor.name, "Repeated-measures ANOVA", n, result.uncorrected, "partial η²");
  if (result.uncorrected && result.uncorrected->degrees[0] > 1) {
    tests.add(factor.name, "Mauchly", n, result.mauchly, "ε");
    tests.add(factor.name, "With Greenhouse-Geisser", n, result.corrected, "partial η²");
  }
  auto pair = result.pairs.begin();
  for (size_t a = 0; a < factor.levels.size() && result.pairs.size() > 1; ++a) {
    for (size_t b = a + 1; b < factor.levels.size(); ++b)
      tests.add(factor.levels[b] + " − " + factor.levels[a], "Fisher's LSD", n, *pair++, "d");
  }
}

// Adds the ANOVA of `people`, [person][first][second], which is one-way if the second factor has
// one level. The first factor is tested on each person's means over the levels of the second that
// they have, and is added to `planned` as `what`. The other effects need every value.
void add_anova(const std::string& name, const std::string& what, const Factor& first,
               const Factor& second, std::vector<Samples> people,
               std::vector<MethodComparison>& planned, Document& document) {
  Samples means;
  for (const Samples& cells : people) {
    Samples whole = columns_of(cells);
    std::erase_if(whole, [](const std::vector<double>& level) { return std::isnan(mean(level)); });
    if (!whole.empty()) means.push_back(each(columns_of(whole), mean));
  }
  const RepeatedAnova result = repeated_anova(means);
  TestTable tests;
  add_effect(first, means.size(), result, tests);
  if (second.levels.size() > 1) {
    std::erase_if(people, [](const Samples& cells) { return std::isnan(mean(joined(cells))); });
    const TwoWayRepeatedAnova both = two_way_repeated_anova(people);
    add_effect(second, people.size(), both.second, tests);
    add_effect({first.name + " × " + lower_case(second.name)}, people.size(), both.interaction,
               tests);
  }
  tests.write(name, "The repeated-measures ANOVA.", document);
  if (!result.corrected) return;
  Names levels;
  for (const std::vector<double>& level : columns_of(means))
    levels.push_back(fmt::format("{} {:.2f}", first.levels[levels.size()], mean(level)));
  planned.push_back({what, join(levels, "; "), means.size(), *result.corrected});
}

// `values` is [person][column]. The last row has each column's mean.
Table person_table(std::span<const Person> people, const Names& columns, const Samples& values) {
  Table table{{"person"}};
  table.columns.insert(table.columns.end(), columns.begin(), columns.end());
  for (size_t p = 0; p <= people.size(); ++p) {
    table.rows.push_back({p < people.size() ? people[p].code : "Mean"});
    for (const double value : p < people.size() ? values[p] : each(columns_of(values), mean_or_nan))
      table.rows.back().emplace_back(value);
  }
  return table;
}

// Returns [person][condition][classifier], with NaN where a person lacks the condition.
std::vector<Samples> reach_cells(std::span<const ReachPair> scores,
                                 std::vector<double> ReachScores::* field) {
  return each(scores, [&](const ReachPair& pair) {
    return each(pair, [&](const std::optional<ReachScores>& one) {
      return one ? (*one).*field : std::vector<double>(kReachClassifiers.size(), NAN);
    });
  });
}

void add_reach_curves(std::span<const ReachPair> scores, Panels& panels) {
  for (size_t condition = 0; condition < kReachConditions.size(); ++condition) {
    std::vector<Series> curves;
    for (size_t classifier = 0; classifier < kReachClassifiers.size(); ++classifier) {
      Series& curve = curves.emplace_back(Series{kReachClassifiers[classifier]});
      for (size_t t = 0; t < kSweepLength; ++t) {
        curve.x.push_back(sweep_time_s(t));
        curve.y.push_back(mean_or_nan(each(scores, [&](const ReachPair& pair) -> double {
          return pair[condition] ? pair[condition]->curves[classifier][t] : NAN;
        })));
      }
    }
    if (std::isnan(curves[0].y[0])) continue;
    panels.lines({in_words(kReachConditions[condition]),
                  {"Time from the movement's onset (s)", {{-1.5, 1.5}}},
                  {"Share of movements detected", {{0, 1}}}},
                 curves);
  }
}

double channel_score(const std::optional<ReachScores>& scores, const std::string& channel) {
  return scores && scores->channel_scores.contains(channel) ? scores->channel_scores.at(channel)
                                                            : NAN;
}

void mirror_channels(std::optional<ReachScores>& scores) {
  if (!scores) return;
  for (const auto& [channel, score] : std::exchange(scores->channel_scores, {})) {
    if (const auto opposite = opposite_channel(channel)) scores->channel_scores[*opposite] = score;
  }
}

void add_reach_maps(std::span<const Person> people, std::vector<ReachPair> scores,
                    Document& document) {
  for (size_t p = 0; p < people.size(); ++p) {
    if (people[p].is_mirrored) std::ranges::for_each(scores[p], mirror_channels);
  }
  Names channels;
  for (const ReachPair& pair : scores) {
    for (const auto& [channel, score] : pair[0].value_or(ReachScores{}).channel_scores)
      channels.push_back(channel);
  }
  ScalpFigure figure{"reach-maps",
                     "The mean score of each channel alone. Rings mark the better of two clusters "
                     "by position and score.",
                     distinct(channels),
                     {},
                     "Readiness score"};
  if (figure.channels.empty()) return;
  for (size_t condition = 0; condition < kReachConditions.size(); ++condition) {
    const auto means = each(figure.channels, [&](const std::string& channel) {
      return mean_or_nan(each(
          scores, [&](const ReachPair& pair) { return channel_score(pair[condition], channel); }));
    });
    if (without_nan(means).size() == means.size())
      figure.maps.push_back(
          {in_words(kReachConditions[condition]), means, high_cluster(figure.channels, means)});
  }
  add_mirror_note(each(people, [](const Person& person) { return &person; }), document);
  add_scalp_maps(figure, document);
  Factor best{"Channel"};
  for (size_t c = 0; c < figure.channels.size(); ++c) {
    if (figure.maps[0].is_marked[c]) best.levels.push_back(figure.channels[c]);
  }
  if (figure.maps.size() < 2 || best.levels.size() < 2) return;
  const auto cells = each(scores, [&](const ReachPair& pair) {
    return each(pair, [&](const std::optional<ReachScores>& one) {
      return each(best.levels,
                  [&](const std::string& channel) { return channel_score(one, channel); });
    });
  });
  const TwoWayRepeatedAnova result = two_way_repeated_anova([&] {
    std::vector<Samples> complete = cells;
    std::erase_if(complete, [](const Samples& one) { return std::isnan(mean(joined(one))); });
    return complete;
  }());
  TestTable tests;
  const size_t n =
      result.first.uncorrected ? static_cast<size_t>(result.first.uncorrected->degrees[1]) + 1 : 0;
  add_effect({"Condition"}, n, result.first, tests);
  add_effect({"Channel"}, n, result.second, tests);
  add_effect({"Condition × channel"}, n, result.interaction, tests);
  tests.write("cluster-anova",
              "Condition and channel, among " + name_some(best.levels, 12) +
                  ". That cluster was chosen on the active reaches, which favours them.",
              document);
}

}  // namespace

void add_transfer(std::span<const Person> people, const TransferComparison& comparison,
                  std::vector<MethodComparison>& planned, Document& document) {
  document.heading(3, "Ways to transfer");
  if (comparison.days.empty())
    return document.text("Comparing them needs a calibration on two days or more, in most people.");
  const Factor methods{"Method", {kTransferMethods.begin(), kTransferMethods.end()}};
  const Factor days{"Day",
                    each(comparison.days, [](size_t day) { return fmt::format("day {}", day); })};
  document.text(fmt::format(
      "The generic network learned from everybody's calibrations before {}. Each method is "
      "tested on held-out trials of {}.",
      days.levels[0], join(days.levels, " and ")));
  for (size_t state = 0; state < kStateNames.size(); ++state) {
    const std::string name = kStateNames[state];
    const Samples means = each(comparison.accuracies[state],
                               [](const Samples& cells) { return each(cells, mean_or_nan); });
    document.table("transfer-" + name, "Balanced accuracy while " + name + ".",
                   person_table(people, methods.levels, means));
    add_anova("transfer-anova-" + name, "Accuracy while " + name, methods, days,
              comparison.accuracies[state], planned, document);
  }
}

void add_networks(std::span<const Person> people, const NetworkComparison& comparison,
                  std::vector<MethodComparison>& planned, Document& document) {
  document.heading(3, "Networks");
  document.table("networks",
                 "The F1 score of each network on the person's last two runs, after training on "
                 "their earlier ones.",
                 person_table(people, comparison.decoders, comparison.f1));
  const auto cells =
      each(comparison.f1, [](const std::vector<double>& own) { return columns_of({own}); });
  add_anova("network-anova", "F1 score", {"Network", comparison.decoders}, {}, cells, planned,
            document);
}

void add_reach_comparison(std::span<const Person> people, std::span<const ReachPair> scores,
                          std::vector<MethodComparison>& planned, Document& document) {
  document.heading(3, "Active and passive reaches");
  const std::vector<Samples> cells = reach_cells(scores, &ReachScores::scores);
  if (without_nan(joined(each(cells, joined))).empty())
    return document.text("Nobody has a calibration with movements that can be scored.");
  Names columns;
  for (const char* condition : kReachConditions) {
    for (const char* classifier : kReachClassifiers)
      columns.push_back(fmt::format("{}, {}", condition, classifier));
  }
  document.table("reach-scores",
                 "The readiness score of held-out movements. The classifiers use the best channel, "
                 "the average of the good ones, or six fixed ones.",
                 person_table(people, columns, each(cells, joined)));
  document.table("reach-chance",
                 "The level of chance. The same decisions score more than this one time in 20, if "
                 "the movements are put at random times. A score below it shows no detection.",
                 person_table(people, columns,
                              each(reach_cells(scores, &ReachScores::chance_limits), joined)));
  Panels panels;
  panels.boxes({"", {"", {}, columns}, {"Readiness score"}, kPageWidth},
               each(columns_of(each(cells, joined)), without_nan));
  add_reach_curves(scores, panels);
  document.figure("reach",
                  "The scores, with a dot for each person, and the mean curves of detection.",
                  panels.svgs, panels.numbers);
  const Factor classifiers{"Classifier", {kReachClassifiers.begin(), kReachClassifiers.end()}};
  const bool has_passive =
      std::ranges::any_of(scores, [](const ReachPair& pair) { return pair[1].has_value(); });
  if (has_passive) {
    add_anova("reach-anova", "Readiness score",
              {"Condition", {kReachConditions.begin(), kReachConditions.end()}}, classifiers, cells,
              planned, document);
  } else {
    add_anova("reach-anova", "Readiness score", classifiers, {},
              each(cells, [](const Samples& one) { return columns_of({one[0]}); }), planned,
              document);
  }
  document.table(
      "reach-detection",
      "When detection begins, in seconds from the onset. It is n/a where there is none.",
      person_table(people, columns, each(reach_cells(scores, &ReachScores::detections_s), joined)));
  add_reach_maps(people, {scores.begin(), scores.end()}, document);
}

}  // namespace ambula::report
