#include "ambula/report/groups.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "ambula/analysis/participants.h"
#include "ambula/analysis/visits.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/stats/correlation.h"
#include "ambula/stats/descriptive.h"
#include "ambula/stats/gaps.h"

namespace ambula::report {
namespace {

std::string sequence_of(const Person& person) {
  std::vector<std::string> groups = each(person.days, &Day::group);
  std::erase(groups, "");
  groups.erase(std::ranges::unique(groups).begin(), groups.end());
  return join(groups, " then ");
}

}  // namespace

void read_day_groups(Person& person, const std::string& factor, const Participants& participants,
                     std::vector<std::string>& warnings) {
  const Participants sessions = sessions_table_of(person, warnings);
  for (Day& day : person.days) {
    day.group = cell_of(sessions, day.label, factor);
    if (day.group.empty()) day.group = cell_of(participants, person.code, factor);
  }
}

void settle_groups(std::span<Person> people, const std::string& factor,
                   Participants& participants) {
  std::map<std::string, std::string> spellings;
  for (Person& person : people) {
    for (Day& day : person.days)
      day.group = spellings.emplace(lower_case(day.group), day.group).first->second;
    if (const std::string sequence = sequence_of(person); !sequence.empty())
      participants[person.code][factor] = sequence;
  }
  if (!day_groups(people).empty()) return;
  for (Person& person : people) {
    for (Day& day : person.days) day.group = "all";
  }
}

std::vector<std::string> day_groups(std::span<const Person> people) {
  std::set<std::string> groups;
  for (const Person& person : people) {
    for (const Day& day : person.days) groups.insert(day.group);
  }
  groups.erase("");
  return {groups.begin(), groups.end()};
}

Groups split_by_sequence(std::span<const Person> people) {
  std::map<std::string, Members> by_sequence;
  for (const Person& person : people) by_sequence[sequence_of(person)].push_back(&person);
  by_sequence.erase("");
  return {each(by_sequence, [](const auto& entry) { return entry.first; }),
          each(by_sequence, [](const auto& entry) { return entry.second; })};
}

std::vector<double> by_visit(const Person& person, const std::string& measure, size_t n_visits,
                             const std::optional<std::string>& group) {
  Samples values(n_visits);
  for (const Day& day : person.days) {
    if (day.measures.contains(measure) && day.group == group.value_or(day.group))
      values[visit_of(person, day)].push_back(day.measures.at(measure));
  }
  return each(values, [](const std::vector<double>& visit) -> double {
    return visit.empty() ? NAN : mean(visit);
  });
}

std::vector<Samples> by_visit(const Groups& groups, const std::string& measure, size_t n_visits) {
  return each(groups.members, [&](const Members& members) {
    return each(members, [&](const Person* one) { return by_visit(*one, measure, n_visits); });
  });
}

bool is_measured(std::span<const Person> people, const std::string& measure) {
  return std::ranges::any_of(people, [&](const Person& person) {
    return !without_nan(by_visit(person, measure, count_visits({&person, 1}))).empty();
  });
}

std::vector<std::string> answered_scores(std::span<const Person> people) {
  std::vector<std::string> names;
  for (const Person& person : people) {
    for (const ScoredAnswers& scored : person.answers) {
      if (!scored.is_compared) continue;
      for (const auto& [scale, score] : scored.scores)
        names.push_back(scored.answers.questionnaire + " " + scale);
    }
  }
  names = distinct(names);
  std::erase_if(names, [&](const std::string& name) { return !is_measured(people, name); });
  return names;
}

double slope_of(const Person& person, const std::string& measure) {
  const std::vector<double> values = by_visit(person, measure, count_visits({&person, 1}));
  std::vector<double> visits;
  for (size_t visit = 0; visit < values.size(); ++visit) {
    if (!std::isnan(values[visit])) visits.push_back(visit);
  }
  if (visits.size() < 2) return NAN;
  // Rounding errors in the slopes of constants, such as an age, must not be tested.
  return varies(without_nan(values)) ? slope(visits, without_nan(values)) : 0;
}

Samples means_in_groups(std::span<const Person> people, const std::string& measure,
                        std::span<const std::string> groups) {
  const size_t n_visits = count_visits(people);
  Samples rows;
  for (const std::string& group : groups) {
    for (const Person& person : people) rows.push_back(by_visit(person, measure, n_visits, group));
  }
  const std::vector<double> means = means_with_gaps(rows);
  Samples by_group;
  for (auto first = means.begin(); first != means.end(); first += people.size())
    by_group.emplace_back(first, first + people.size());
  return by_group;
}

GroupDifference compare_groups(const std::vector<double>& a, const std::vector<double>& b) {
  std::vector<double> differences(a.size());
  std::ranges::transform(a, b, differences.begin(), std::minus());
  differences = without_nan(differences);
  const size_t n_people = count_measured(columns_of({a, b}));
  if (2 * differences.size() > n_people)
    return {estimate_mean(differences), true, differences.size(), differences.size()};
  const Samples apart{without_nan(a), without_nan(b)};
  return {estimate_difference(apart[0], apart[1]), false, n_people,
          std::min(apart[0].size(), apart[1].size())};
}

std::vector<double> without_nan(std::vector<double> values) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  return values;
}

size_t count_measured(const Samples& people) {
  return std::ranges::count_if(
      people, [](const std::vector<double>& own) { return !without_nan(own).empty(); });
}

void Dots::add(const Person& person, double value) {
  if (std::isnan(value)) return;
  values.push_back(value);
  people.push_back(person.code);
}

void add_boxes(const Frame& frame, std::span<const Dots> boxes, Panels& panels) {
  size_t row = panels.numbers.rows.size();
  if (panels.svgs.empty()) panels.numbers.columns.emplace_back("person");
  panels.boxes(frame, each(boxes, &Dots::values));
  for (const Dots& box : boxes) {
    for (const std::string& person : box.people) panels.numbers.rows[row++].emplace_back(person);
  }
}

}  // namespace ambula::report
