#include "ambula/analysis/chosen_measures.h"

#include <algorithm>
#include <set>

#include "ambula/analysis/participants.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/table_cells.h"

namespace ambula {
namespace {

constexpr size_t kMaxSuggestions = 12;

// A questionnaire's score may be written "ten-metre.speed" or "ten-metre speed".
std::string plain_name(std::string_view name) {
  std::string plain = lower_case(trim(name));
  std::ranges::replace(plain, '.', ' ');
  return plain;
}

// Counts the pairs of neighbouring letters of `wanted` that `name` has too.
size_t likeness(const std::string& wanted, const std::string& name) {
  size_t n_shared = 0;
  for (size_t i = 0; i + 1 < wanted.size(); ++i)
    n_shared += name.find(wanted.substr(i, 2)) == std::string::npos ? 0 : 1;
  return n_shared;
}

// Returns whether anybody has a value in that column.
bool add_column(const std::string& column, std::span<Person> people,
                std::span<const Participants> sessions, const Participants& participants) {
  bool is_found = false;
  for (size_t p = 0; p < people.size(); ++p) {
    for (Day& day : people[p].days) {
      const std::string own = cell_of(sessions[p], day.label, column);
      const std::string cell = own.empty() ? cell_of(participants, people[p].code, column) : own;
      if (cell.empty()) continue;
      const std::optional<double> number = parse_cell(cell);
      if (!number)
        fail("{}: in {}, that column has '{}' for {}. Write a number there, or n/a.",
             setting("measures", column),
             own.empty() ? "participants.tsv" : "sub-" + people[p].code + "_sessions.tsv", cell,
             own.empty() ? "sub-" + people[p].code : "ses-" + day.label);
      day.measures[column] = *number;
      is_found = true;
    }
  }
  return is_found;
}

}  // namespace

std::vector<std::string> choose_measures(std::span<const std::string> names,
                                         std::span<Person> people,
                                         const Participants& participants) {
  std::vector<std::string> told_elsewhere;
  const std::vector<Participants> sessions =
      each(people, [&](const Person& person) { return sessions_table_of(person, told_elsewhere); });
  std::set<std::string> measured{kSeparability, kAccuracy};
  std::set<std::string> columns;
  for (size_t p = 0; p < people.size(); ++p) {
    for (const Day& day : people[p].days) {
      for (const auto& [name, value] : day.measures) measured.insert(name);
    }
    for (const Participants* table : {&sessions[p], &participants}) {
      for (const auto& [row, cells] : *table) {
        for (const auto& [column, cell] : cells) columns.insert(column);
      }
    }
  }
  return distinct(each(names, [&](const std::string& name) {
    if (const auto found = std::ranges::find(measured, plain_name(name), plain_name);
        found != measured.end())
      return *found;
    std::string column = lower_case(parse_heading(name).name);
    if (add_column(column, people, sessions, participants)) return column;
    std::vector<std::string> known(measured.begin(), measured.end());
    known.insert(known.end(), columns.begin(), columns.end());
    std::ranges::stable_sort(known, std::greater(), [&](const std::string& one) {
      return std::pair(likeness(plain_name(name), plain_name(one)), -std::ssize(one));
    });
    fail(
        "{}: nobody has that measure, or a value in such a column of participants.tsv or of their "
        "sessions. Choose from: {}.",
        setting("measures", name), name_some(known, kMaxSuggestions));
  }));
}

}  // namespace ambula
