#include "ambula/report/groups.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "ambula/analysis/participants.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"

namespace ambula::report {
namespace {

std::string sequence_of(const Person& person) {
  std::vector<std::string> groups = each(person.days, &Day::group);
  std::erase(groups, "");
  groups.erase(std::ranges::unique(groups).begin(), groups.end());
  return join(groups, " then ");
}

std::string cell_of(const Participants& table, const std::string& row, const std::string& column) {
  return table.contains(row) && table.at(row).contains(column) ? table.at(row).at(column) : "";
}

}  // namespace

void assign_groups(std::span<Person> people, const std::string& factor, Participants& participants,
                   std::vector<std::string>& warnings) {
  // Names that differ only in case are one group, which has the first spelling.
  std::map<std::string, std::string> spellings;
  for (Person& person : people) {
    Participants sessions;
    try {
      if (const auto& files = person.runs[0].input.files)
        sessions = read_sessions(files->study, person.code);
    } catch (const InputError& error) {
      warnings.push_back(std::string("The groups of single sessions are unknown. ") + error.what());
    }
    for (Day& day : person.days) {
      std::string group = cell_of(sessions, day.label, factor);
      if (group.empty()) group = cell_of(participants, person.code, factor);
      day.group = spellings.emplace(lower_case(group), group).first->second;
    }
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

std::vector<double> by_day(const Person& person, const std::string& measure) {
  return each(person.days, [&](const Day& day) {
    return day.measures.contains(measure) ? day.measures.at(measure) : NAN;
  });
}

std::vector<double> without_nan(std::vector<double> values) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  return values;
}

std::vector<Samples> complete_days(const Groups& groups, const std::string& measure,
                                   size_t n_days) {
  return each(groups.members, [&](const Members& members) {
    Samples complete;
    for (const Person* person : members) {
      std::vector<double> values = by_day(*person, measure);
      values.resize(n_days, NAN);
      if (without_nan(values).size() == n_days) complete.push_back(values);
    }
    return complete;
  });
}

}  // namespace ambula::report
