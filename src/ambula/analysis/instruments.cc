#include "ambula/analysis/instruments.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "ambula/core/config.h"
#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

constexpr size_t kMaxItems = 200;
constexpr double kMaxRating = 1e9;
constexpr size_t kMaxNameBytes = 60;
// The names are in the order of the enum Rule.
constexpr auto kRuleNames = std::to_array<std::string_view>({"mean", "sum", "lowest", "highest"});

void read_flag(const Config& table, std::string_view key, bool& value) {
  if (const Config* entry = table.find(key)) value = entry->flag();
}

// A name goes into tables, where it must read the same.
bool is_usable_name(const std::string& name) {
  return !name.empty() && name.size() <= kMaxNameBytes && tsv_cell(name) == name;
}

template <typename Named>
bool has_name(const std::vector<Named>& all, const std::string& name) {
  return std::ranges::any_of(
      all, [&](const Named& one) { return lower_case(one.name) == lower_case(name); });
}

void read_range(const Config& table, InstrumentItem& item) {
  table.read("choices", item.choices);
  const Config* min = table.find("min");
  const Config* max = table.find("max");
  if (min != nullptr) item.lowest = min->number(-kMaxRating, kMaxRating);
  if (table.find("choices") != nullptr) {
    if (item.choices.size() < 2 || distinct(item.choices) != item.choices)
      table.find("choices")->refuse("needs two or more that differ. Correct them");
    if (max != nullptr || !item.is_whole)
      table.refuse("has choices, which count up from min in ones. Remove its max and its whole");
    item.highest = item.lowest + static_cast<double>(item.choices.size() - 1);
  } else if (min == nullptr || max == nullptr) {
    table.refuse("needs a min and a max, or choices, or text = true. Add them");
  } else {
    item.highest = max->number(-kMaxRating, kMaxRating);
    if (item.highest <= item.lowest) max->refuse("must be above min. Correct one of them");
  }
  if (item.is_whole &&
      (std::round(item.lowest) != item.lowest || std::round(item.highest) != item.highest))
    table.refuse("has a range that is not of whole numbers. Add whole = false");
}

void read_items(const Config& table, Instrument& instrument) {
  bool is_text = false;
  read_flag(table, "text", is_text);
  if (is_text) {
    table.allow_only({"name", "label", "text", "optional"});
  } else {
    table.allow_only(
        {"name", "label", "text", "optional", "count", "unit", "min", "max", "whole", "choices"});
  }
  InstrumentItem item;
  table.read("name", item.name);
  table.read("label", item.label);
  table.read("unit", item.unit);
  read_flag(table, "whole", item.is_whole);
  read_flag(table, "optional", item.is_optional);
  if (!item.name.empty() &&
      (has_name(instrument.items, item.name) || has_name(instrument.texts, item.name)))
    table.find("name")->refuse("is that of an earlier item. Choose another");
  if (item.label.empty()) item.label = item.name;
  if (is_text) {
    if (item.name.empty()) table.refuse("needs a name, since it is a text. Add one");
    return instrument.texts.push_back(item);
  }
  read_range(table, item);
  int count = 1;
  table.read("count", count);
  if (count < 1 || instrument.items.size() + count > kMaxItems)
    table.refuse(fmt::format("needs a count from 1, and there may be {} in all", kMaxItems));
  if (count > 1 && !item.label.empty())
    table.refuse("stands for several, so it can have no name or label. Give each its own table");
  for (int i = 0; i < count; ++i) {
    instrument.items.push_back(item);
    if (item.label.empty())
      instrument.items.back().label = fmt::format("Item {}", instrument.items.size());
  }
}

std::vector<size_t> items_named(const Config* entry, const Instrument& instrument) {
  std::vector<size_t> places;
  if (entry == nullptr) return places;
  const auto names =
      each(instrument.items, [](const InstrumentItem& item) { return lower_case(item.name); });
  for (const std::string& name : entry->texts()) {
    size_t place = name.empty() ? names.size() : place_of(names, lower_case(name));
    for (size_t i = 0; i < names.size() && place == names.size(); ++i)
      place = name == std::to_string(i + 1) ? i : place;
    if (place == names.size())
      entry->refuse(
          fmt::format("has '{}', which is no item with a number. Give an item's name, or its place "
                      "from 1 to {}",
                      name, names.size()));
    if (std::ranges::count(places, place) > 0)
      entry->refuse(fmt::format("has '{}' twice. Keep one", name));
    places.push_back(place);
  }
  return places;
}

InstrumentScore read_score(const Config& table, const Instrument& instrument) {
  table.allow_only(
      {"name", "unit", "rule", "items", "reversed", "per", "times", "warn_from", "warning"});
  InstrumentScore score;
  table.read("name", score.name);
  if (!is_usable_name(score.name) || has_name(instrument.scores, score.name) ||
      score.name.find('.') != std::string::npos)
    table.refuse("needs a name of its own, without a dot. Give one, as in name = \"total\"");
  table.read("unit", score.unit);
  if (const Config* entry = table.find("rule"))
    score.rule = static_cast<InstrumentScore::Rule>(entry->choice(kRuleNames));
  score.items = items_named(table.find("items"), instrument);
  if (table.find("items") == nullptr) {
    score.items.resize(instrument.items.size());
    std::iota(score.items.begin(), score.items.end(), 0);
  }
  if (score.items.empty()) table.refuse("has no item with a number. Add one");
  score.reversed = items_named(table.find("reversed"), instrument);
  for (const size_t item : score.reversed) {
    if (std::ranges::count(score.items, item) == 0)
      table.find("reversed")->refuse("has an item that the score lacks. Add it to items");
  }
  score.per = items_named(table.find("per"), instrument);
  for (const size_t item : score.per) {
    if (instrument.items[item].lowest <= 0)
      table.find("per")->refuse("would divide by 0. Give its items a min above 0");
  }
  if (const Config* entry = table.find("times"))
    score.times = entry->number(-kMaxRating, kMaxRating);
  table.read("warn_from", score.warn_from);
  table.read("warning", score.warning);
  if (score.warn_from.has_value() == score.warning.empty())
    table.refuse("needs both warn_from and warning, or neither. Add the other");
  return score;
}

}  // namespace

Instrument parse_instrument(std::string_view toml, const std::string& source) {
  const Config root = Config::parse(toml, source);
  root.require_version(kInstrumentFormatVersion, "instruments");
  root.allow_only({"version", "name", "title", "instructions", "max_unanswered", "compared",
                   "items", "scores"});
  Instrument instrument{filesystem::path(source).stem()};
  root.read("name", instrument.name);
  if (!is_usable_name(instrument.name))
    fail(
        "{}: an instrument cannot be named '{}'. Use up to {} characters, and begin with a letter.",
        source, instrument.name, kMaxNameBytes);
  root.read("title", instrument.title);
  if (trim(instrument.title).empty()) instrument.title = instrument.name;
  root.read("instructions", instrument.instructions);
  read_flag(root, "compared", instrument.is_compared);
  if (root.find("items") == nullptr || root.find("scores") == nullptr ||
      root.find("scores")->items().empty())
    fail("{}: an instrument needs [[items]] and [[scores]]. Add at least one of each.", source);
  for (const Config& table : root.find("items")->items()) read_items(table, instrument);
  for (const Config& table : root.find("scores")->items())
    instrument.scores.push_back(read_score(table, instrument));
  if (const Config* entry = root.find("max_unanswered")) {
    entry->number(0, instrument.items.size() - 1.0);
    instrument.max_unanswered = entry->whole_number();
  }
  return instrument;
}

std::vector<Instrument> load_instruments(const std::string& study,
                                         std::vector<std::string>& problems) {
  namespace fs = filesystem;
  std::vector<Instrument> instruments = shipped_instruments();
  std::error_code error;
  const fs::directory_iterator folder(fs::path(study) / "code/instruments", error);
  for (const fs::path& path : std::set<fs::path>(folder, {})) {
    if (lower_case(path.extension().string()) != ".toml" ||
        path.filename().string().starts_with('.'))
      continue;
    try {
      Instrument instrument = parse_instrument(read_file(path), path);
      if (has_name(instruments, instrument.name))
        fail("{}: there is an instrument '{}' already. Give this one another name.", path.string(),
             instrument.name);
      instruments.push_back(std::move(instrument));
    } catch (const InputError& problem) {
      problems.emplace_back(problem.what());
    }
  }
  return instruments;
}

std::vector<Instrument> load_instruments(const std::string& study) {
  std::vector<std::string> problems;
  std::vector<Instrument> instruments = load_instruments(study, problems);
  if (!problems.empty()) fail("{}", problems[0]);
  return instruments;
}

}  // namespace ambula
