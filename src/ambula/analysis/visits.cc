#include "ambula/analysis/visits.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <set>

#include "ambula/analysis/participants.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/io/bids.h"
#include "ambula/io/table_cells.h"
#include "ambula/session/session_order.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

constexpr double kMaxVisit = 1000;
constexpr const char* kDigits = "0123456789";

using Labels = std::vector<std::string>;

bool is_dated(const std::string& session) { return noon_of_session(session).has_value(); }

// "V03" and "v3" are one visit.
std::string visit_key(const std::string& label) {
  std::string key = lower_case(label);
  const size_t number = std::min(key.find_first_of(kDigits), key.size());
  while (number + 1 < key.size() && key[number] == '0' && std::isdigit(key[number + 1]) != 0)
    key.erase(number, 1);
  return key;
}

// Labels that differ only from their number on, as dates and "day2" and "day10" do, have an order
// of their own. Any others keep the order that they have.
void sort_if_numbered(Labels& labels) {
  const auto stem_of = [](const std::string& label) {
    const size_t number = label.find_first_of(kDigits);
    return number == std::string::npos ? label + " " : lower_case(label.substr(0, number));
  };
  if (distinct(each(labels, stem_of)).size() > 1 || distinct(each(labels, is_dated)).size() > 1)
    return;
  std::ranges::stable_sort(labels, precedes_naturally, visit_key);
}

Labels sessions_of(const Person& person, const Inputs& inputs,
                   std::span<const std::string> uncounted) {
  Labels labels;
  for (const RunInput& run : inputs.runs) {
    if (run.person == person.code && std::ranges::count(uncounted, run.path) == 0)
      labels.push_back(run.day);
  }
  for (const auto& [path, reason] : inputs.excluded) {
    if (bids_entity(path, "sub") == person.code) labels.push_back(bids_entity(path, "ses"));
  }
  labels = distinct(labels);
  sort_if_numbered(labels);
  return labels;
}

// A visit that nobody has still took its time: "v1" and "v3" have "v2" between them. Numbers with
// wider gaps, as in "week0" and "week12", are taken to name the visits and not to count them.
Labels with_missing_numbers(const Labels& keys) {
  if (keys.empty()) return keys;
  const std::string stem = keys[0].substr(0, keys[0].find_first_of(kDigits));
  Labels counted;
  for (size_t number = keys[0] == stem + "0" ? 0 : 1; counted.size() < 2 * keys.size(); ++number) {
    counted.push_back(stem + std::to_string(number));
    const auto is_counted = [&](const std::string& key) {
      return std::ranges::count(counted, key) > 0;
    };
    if (std::ranges::all_of(keys, is_counted)) return counted;
  }
  return keys;
}

// Returns the keys of the study's visits in order. Of several people, there are none unless most
// sessions that are not dated have a label that another person has too.
Labels shared_visits(std::span<const Labels> people) {
  std::map<std::string, std::vector<double>> places;
  size_t n_sessions = 0;
  for (const Labels& labels : people) {
    for (size_t i = 0; i < labels.size(); ++i) {
      if (is_dated(labels[i])) continue;
      places[visit_key(labels[i])].push_back(i);
      ++n_sessions;
    }
  }
  const size_t n_unique =
      std::ranges::count_if(places, [](const auto& entry) { return entry.second.size() == 1; });
  if (people.size() > 1 && 2 * n_unique > n_sessions) return {};
  Labels keys = each(places, [](const auto& entry) { return entry.first; });
  // A missed visit only ever lowers a later one's place, so the latest place tells the order best.
  std::ranges::stable_sort(keys, {}, [&](const std::string& key) {
    return std::pair(std::ranges::max(places.at(key)), mean(places.at(key)));
  });
  sort_if_numbered(keys);
  return with_missing_numbers(keys);
}

// Returns the visits, from 0, that the person's table of sessions states.
std::map<std::string, size_t> stated_visits(const Person& person, Labels& warnings) {
  std::map<std::string, size_t> visits;
  for (const auto& [session, cells] : sessions_table_of(person, warnings)) {
    if (!cells.contains("visit")) continue;
    const double number = parse_cell(cells.at("visit")).value_or(0);
    if (number >= 1 && number <= kMaxVisit && number == std::round(number)) {
      visits[session] = static_cast<size_t>(number) - 1;
    } else {
      warnings.push_back(
          fmt::format("In sub-{}_sessions.tsv, the visit '{}' of ses-{} is not used. Give a whole "
                      "number from 1 "
                      "to {}.",
                      person.code, cells.at("visit"), session, kMaxVisit));
    }
  }
  return visits;
}

}  // namespace

std::vector<std::string> number_visits(std::span<Person> people, const Inputs& inputs,
                                       std::span<const std::string> uncounted) {
  const std::vector<Labels> sessions =
      each(people, [&](const Person& person) { return sessions_of(person, inputs, uncounted); });
  const Labels shared = shared_visits(sessions);
  Labels warnings;
  std::vector<const Person*> counted;
  for (size_t p = 0; p < people.size(); ++p) {
    std::map<std::string, size_t> visits = stated_visits(people[p], warnings);
    bool is_known = !visits.empty();
    size_t next = 0;
    for (const std::string& label : sessions[p]) {
      const size_t place = place_of(shared, visit_key(label));
      is_known |= place < shared.size();
      next = visits.emplace(label, place < shared.size() ? place : next).first->second + 1;
    }
    for (Day& day : people[p].days) day.visit = visits.at(day.label);
    if (!is_known) counted.push_back(&people[p]);
  }
  std::erase_if(counted, [n_visits = count_visits(people)](const Person* person) {
    return count_visits({person, 1}) == n_visits;
  });
  if (!counted.empty())
    warnings.push_back(fmt::format(
        "Fewer sessions than others have: {}. Their names do not say which visit each was, so they "
        "are counted in order. If a visit was missed, number the sessions in a column 'visit' of "
        "sub-{}_sessions.tsv.",
        name_some(each(counted, &Person::code), 8), counted[0]->code));
  return warnings;
}

size_t visit_of(const Person& person, const Day& day) {
  return day.visit.value_or(&day - person.days.data());
}

size_t count_visits(std::span<const Person> people) {
  size_t n_visits = 0;
  for (const Person& person : people) {
    for (const Day& day : person.days) n_visits = std::max(n_visits, visit_of(person, day) + 1);
  }
  return n_visits;
}

}  // namespace ambula
