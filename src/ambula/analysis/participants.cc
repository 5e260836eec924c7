#include "ambula/analysis/participants.h"

#include <algorithm>
#include <set>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/io/look_alike.h"
#include "ambula/io/table.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

// Shorter names that differ by one letter, such as "SCI" and "MCI", are meant to.
constexpr size_t kLeastLettersForTypo = 4;
constexpr size_t kMostComparedLevels = 100;

// The table may hold no numbers, so its header is recognised by its column of IDs alone.
TableLayout layout_with(const std::string& path, const std::string& entity,
                        std::vector<std::string>* written = nullptr) {
  LineReader lines(path);
  std::vector<std::string_view> cells;
  for (auto line = lines.next(); line; line = lines.next()) {
    for (const char delimiter : {'\t', ';', ','}) {
      std::string text(*line);
      split_cells(text, delimiter, cells);
      TableLayout layout{.delimiter = delimiter, .has_header = true};
      layout.headings = each(cells, parse_heading);
      layout.n_lines_before_data = lines.line_number();
      if (written != nullptr) written->assign(cells.begin(), cells.end());
      if (layout.find({entity + "id"})) return layout;
    }
  }
  fail("{0}: it has no column {1}_id. Name the column of the {1}s so.", path, entity);
}

// Returns the characters without blanks and punctuation, each as its bytes of UTF-8.
std::vector<std::string> letters_of(std::string_view text) {
  std::vector<std::string> letters;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte >= 0x80 && byte < 0xC0 && !letters.empty()) {
      letters.back() += c;
    } else if (byte >= 0x80 || std::isalnum(byte) != 0 || c == '+' || c == '<' || c == '>') {
      letters.emplace_back(1, c);
    }
  }
  return letters;
}

// Names nearly match if they differ only in punctuation, or if one is rare and is a slip of the
// finger from the other. Names such as "group A" and "group B", or "dose1" and "dose2", differ on
// purpose.
bool nearly_match(const std::string& one, const std::string& other, bool is_one_rare) {
  if (parse_number(one) || parse_number(other)) return false;
  std::vector<std::string> a = letters_of(one);
  std::vector<std::string> b = letters_of(other);
  if (a == b) return true;
  if (!is_one_rare || std::min(a.size(), b.size()) < kLeastLettersForTypo) return false;
  const bool has_words = (one + other).find_first_of(" _-") != std::string::npos;
  size_t n_same_at_end = 0;
  for (; !a.empty() && !b.empty() && a.back() == b.back(); ++n_same_at_end) {
    a.pop_back();
    b.pop_back();
  }
  const auto [in_a, in_b] = std::ranges::mismatch(a, b);
  a.erase(a.begin(), in_a);
  b.erase(b.begin(), in_b);
  if ((join(a) + join(b)).find_first_of("0123456789+<>") != std::string::npos) return false;
  const bool are_swapped = a.size() == 2 && b == std::vector{a[1], a[0]};
  const bool is_replaced = a.size() == 1 && b.size() == 1 && (n_same_at_end > 0 || !has_words);
  return are_swapped || is_replaced || a.size() + b.size() == 1;
}

void check_levels(const Participants& participants, const std::set<std::string>& people,
                  const std::string& factor, std::vector<std::string>& warnings) {
  std::map<std::string, std::vector<std::string>> members;
  for (const auto& [person, columns] : participants) {
    if (people.contains(person) && columns.contains(factor))
      members[lower_case(columns.at(factor))].push_back("sub-" + person);
  }
  if (members.size() > kMostComparedLevels) return;
  for (auto one = members.begin(); one != members.end(); ++one) {
    for (auto other = std::next(one); other != members.end(); ++other) {
      const auto [n_fewer, n_more] = std::minmax({one->second.size(), other->second.size()});
      if (!nearly_match(one->first, other->first, n_fewer == 1 || 2 * n_fewer <= n_more)) continue;
      warnings.push_back(fmt::format(
          "In participants.tsv, the {} '{}' ({}) nearly matches '{}' ({}). They are kept apart; if "
          "they are one, spell them alike.",
          factor, one->first, name_some(one->second), other->first, name_some(other->second)));
    }
  }
}

Participants read_rows(const std::string& path, const std::string& entity,
                       std::string_view prefix) {
  const TableLayout layout = layout_with(path, entity);
  const size_t id = *layout.find({entity + "id"});
  Participants found;
  for (TableReader table(path, layout, id + 1); table.next();) {
    std::string name(table.text(id));
    if (lower_case(name).starts_with(prefix)) name.erase(0, prefix.size());
    if (found.contains(name)) table.refuse(id, "is listed twice. Keep one of the rows.");
    auto& columns = found[name];
    for (size_t column = 0; column < layout.headings.size(); ++column) {
      if (column != id && !is_missing_value(table.text(column)))
        columns[lower_case(layout.headings[column].name)] = plain_spelling(table.text(column));
    }
  }
  return found;
}

}  // namespace

void add_participants(const std::string& path, Participants& participants) {
  participants.merge(read_rows(path, "participant", "sub-"));
}

std::string sessions_table(const std::string& study, const std::string& subject) {
  return filesystem::path(study) / ("sub-" + subject) / ("sub-" + subject + "_sessions.tsv");
}

Participants read_sessions(const std::string& study, const std::string& subject) {
  const std::string path = sessions_table(study, subject);
  return filesystem::exists(path) ? read_rows(path, "session", "ses-") : Participants();
}

Participants sessions_table_of(const Person& person, std::vector<std::string>& warnings) {
  const std::optional<RunFiles>& files = person.runs[0].input.files;
  try {
    return files ? read_sessions(files->study, person.code) : Participants();
  } catch (const InputError& error) {
    warnings.push_back(std::string("The groups and visits of single sessions are unknown. ") +
                       error.what());
    return {};
  }
}

std::string cell_of(const Participants& table, const std::string& row, const std::string& column) {
  return table.contains(row) && table.at(row).contains(column) ? table.at(row).at(column) : "";
}

std::vector<std::string> own_headings(const std::string& path, const std::string& entity) {
  std::vector<std::string> headings;
  if (!filesystem::exists(path)) return headings;
  const size_t id = *layout_with(path, entity, &headings).find({entity + "id"});
  headings.erase(headings.begin() + id);
  std::erase(headings, "");
  return headings;
}

bool is_affected_on_left(const Participants& participants, const std::string& person,
                         std::vector<std::string>& warnings) {
  constexpr auto kOtherSides = std::to_array<std::string_view>({"", "right", "r", "both"});
  const std::string side = lower_case(cell_of(participants, person, "affected_side"));
  if (side == "left" || side == "l") return true;
  if (std::ranges::count(kOtherSides, side) == 0)
    warnings.push_back(fmt::format(
        "In participants.tsv, the affected_side of sub-{} is '{}', so their maps are not mirrored. "
        "Write left, right, both or n/a.",
        person, side));
  return false;
}

std::vector<std::string> check_participants(const Inputs& inputs,
                                            std::span<const std::string> factors) {
  std::set<std::string> people;
  for (const RunInput& run : inputs.runs) people.insert(run.person);
  people.erase("");
  std::vector<std::string> unlisted;
  for (const std::string& person : people) {
    if (!inputs.participants.contains(person)) unlisted.push_back("sub-" + person);
  }
  std::vector<std::string> unmatched;
  for (const auto& [person, columns] : inputs.participants) {
    if (!people.contains(person)) unmatched.push_back("'" + person + "'");
  }
  std::vector<std::string> warnings;
  if (!unlisted.empty() && !unmatched.empty())
    warnings.push_back(fmt::format(
        "No row of participants.tsv matches {}, and its rows {} match nobody. Write each "
        "participant_id as its folder is named.",
        name_some(unlisted), name_some(unmatched)));
  for (const std::string& factor : factors)
    check_levels(inputs.participants, people, factor, warnings);
  return warnings;
}

}  // namespace ambula
