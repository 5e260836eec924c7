#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/core/lists.h"
#include "ambula/report/groups.h"
#include "ambula/report/study_sections.h"
#include "ambula/report/words.h"
#include "ambula/stats/corrections.h"
#include "ambula/stats/descriptive.h"

namespace ambula::report {
namespace {

// With fewer people in a group, a t test rests on nothing but the assumption of normality.
constexpr size_t kLeastPeopleForFinding = 5;

struct PlannedEstimate {
  std::string measure;
  std::string of;
  std::string unit;
  // These begin the sentence, for an effect below 0, for none and for one above 0.
  std::array<std::string, 3> verdicts;
  GroupDifference found;
};

void plan_slopes(const Groups& groups, const std::string& measure,
                 std::vector<PlannedEstimate>& planned) {
  const std::string words = in_words_within_sentence(measure);
  const Samples slopes = each(groups.members, [&](const Members& members) {
    return without_nan(each(members, [&](const Person* one) { return slope_of(*one, measure); }));
  });
  for (size_t a = 0; a < slopes.size(); ++a) {
    const std::string start = fmt::format("Group {}: {} ", groups.names[a], words);
    planned.push_back({measure,
                       "Slope, " + groups.names[a],
                       " a day",
                       {start + "falls over days", start + "is not shown to change over days",
                        start + "rises over days"},
                       {estimate_mean(slopes[a]), false, slopes[a].size(), slopes[a].size()}});
  }
  for (size_t a = 0; a < slopes.size(); ++a) {
    for (size_t b = a + 1; b < slopes.size(); ++b) {
      const auto verdict = [&](const char* verb) {
        return fmt::format("The slope of {} {} group {} {} group {}", words, verb, groups.names[a],
                           std::string_view(verb).ends_with("between") ? "and" : "than in",
                           groups.names[b]);
      };
      planned.push_back(
          {measure,
           fmt::format("Slope, {} − {}", groups.names[a], groups.names[b]),
           " a day",
           {verdict("is lower in"), verdict("is not shown to differ between"),
            verdict("is higher in")},
           {estimate_difference(slopes[a], slopes[b]), false, slopes[a].size() + slopes[b].size(),
            std::min(slopes[a].size(), slopes[b].size())}});
    }
  }
}

void plan_means(std::span<const Person> people, const std::string& measure,
                std::vector<PlannedEstimate>& planned) {
  const std::vector<std::string> names = day_groups(people);
  const Samples means = means_in_groups(people, measure, names);
  const std::string words = in_words(measure);
  for (size_t a = 0; a < names.size(); ++a) {
    for (size_t b = a + 1; b < names.size(); ++b) {
      const GroupDifference found = compare_groups(means[a], means[b]);
      planned.push_back(
          {measure,
           fmt::format("Mean{}, {} − {}", found.is_paired ? " within people" : "", names[a],
                       names[b]),
           found.is_paired ? " within the same people" : "",
           {fmt::format("{} is lower in group {} than in group {}", words, names[a], names[b]),
            fmt::format("{} is not shown to differ between group {} and group {}", words, names[a],
                        names[b]),
            fmt::format("{} is higher in group {} than in group {}", words, names[a], names[b])},
           found});
    }
  }
}

}  // namespace

std::vector<std::string> add_planned(std::span<const Person> people,
                                     std::span<const std::string> measures,
                                     std::span<const MethodComparison> methods,
                                     Document& document) {
  std::vector<PlannedEstimate> planned;
  for (const std::string& measure : measures) {
    plan_slopes(split_by_sequence(people), measure, planned);
    plan_means(people, measure, planned);
  }
  std::erase_if(planned, [](const PlannedEstimate& one) { return !one.found.estimate; });
  // One correction covers every sentence that can open the report.
  std::vector<double> p_values;
  for (const PlannedEstimate& one : planned) {
    if (one.found.n_in_smaller >= kLeastPeopleForFinding)
      p_values.push_back(one.found.estimate->test.p_value);
  }
  for (const MethodComparison& one : methods) {
    if (one.n_people >= kLeastPeopleForFinding) p_values.push_back(one.test.p_value);
  }
  const std::vector<double> adjusted = holm_adjusted(p_values);
  auto next = adjusted.begin();
  std::vector<std::string> findings;
  Table table{{"score", "of", "n", "estimate", "ci_low", "ci_high", "p", "p_holm"}};
  for (const auto& [measure, of, unit, verdicts, found] : planned) {
    const auto& [value, low, high, test] = *found.estimate;
    const double p = found.n_in_smaller >= kLeastPeopleForFinding ? *next++ : NAN;
    table.rows.push_back(
        {measure, of, static_cast<double>(found.n_people), value, low, high, test.p_value, p});
    const bool is_shown = p < Validation::kSignificance;
    if (std::isnan(p) || (!is_shown && measure != planned[0].measure)) continue;
    findings.push_back(
        fmt::format("{} ({:+.3g}{}, 95% interval {:.3g} to {:.3g}, n = {}, p = {:.2g} after Holm's "
                    "correction).",
                    verdicts[!is_shown   ? 1
                             : value > 0 ? 2
                                         : 0],
                    value, unit, low, high, found.n_people, p));
  }
  for (const auto& [what, means, n_people, test] : methods) {
    const double p = n_people >= kLeastPeopleForFinding ? *next++ : NAN;
    table.rows.push_back(
        {what, means, static_cast<double>(n_people), NAN, NAN, NAN, test.p_value, p});
    findings.push_back(fmt::format(
        "{}: {}. {}", what, means,
        std::isnan(p)
            ? fmt::format("{} people are too few to say whether these differ.", n_people)
            : fmt::format("These {} (F = {:.3g}, n = {}, p = {:.2g} after Holm's "
                          "correction).",
                          p < Validation::kSignificance ? "differ" : "are not shown to differ",
                          test.statistic, n_people, p)));
  }
  if (table.rows.empty()) return findings;
  if (adjusted.size() < table.rows.size())
    findings.push_back(fmt::format(
        "No finding is drawn from a group of fewer than {} people. The planned comparisons give "
        "the estimates all the same.",
        kLeastPeopleForFinding));
  document.heading(2, "Planned comparisons");
  document.table("planned",
                 fmt::format("Each person counts once, with the visits that they have. A slope is "
                             "the change from one visit to the next. Holm's correction is over all "
                             "rows with {} people or more in each group, and the intervals are not "
                             "corrected.",
                             kLeastPeopleForFinding),
                 table);
  return findings;
}

}  // namespace ambula::report
