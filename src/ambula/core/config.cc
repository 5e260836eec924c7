#include "ambula/core/config.h"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cmath>

#include <set>
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/core/text_file.h"

namespace ambula {
namespace {

constexpr size_t kMaxBytes = size_t{1} << 20;
constexpr size_t kMaxKeyBytes = 1000;
constexpr size_t kMaxDepth = 64;
constexpr size_t kMaxEntries = 20'000;
// A whole number must fit in an int.
constexpr double kMaxWholeNumber = 1e9;

// Returns the place of the last character of the comment or quoted text that starts at `start`.
size_t end_of_literal(std::string_view text, size_t start) {
  if (text[start] == '#') return std::min(text.find('\n', start), text.size()) - 1;
  const std::string triple(3, text[start]);
  const bool is_long = text.substr(start).starts_with(triple);
  for (size_t at = start + (is_long ? 3 : 1); at < text.size(); ++at) {
    if (text[start] == '"' && text[at] == '\\') {
      ++at;
    } else if (is_long && text.substr(at).starts_with(triple)) {
      return std::min(text.find_first_not_of(text[start], at), text.size()) - 1;
    } else if (!is_long && (text[at] == text[start] || text[at] == '\n')) {
      return at;
    }
  }
  return text.size();
}

// toml++ recurses once for each level of nesting, which a bracket or a dotted key's part adds, and
// searches lists of its tables. So depth and size are bounded before it sees the text.
void require_within_limits(std::string_view text, const std::string& source) {
  std::vector<size_t> depths{0};  // This has the depth inside each open bracket.
  size_t depth = 0;
  size_t n_entries = 0;
  bool is_in_value = false;
  for (size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '#' || c == '"' || c == '\'') at = end_of_literal(text, at);
    if (c == '[' || c == '{') depths.push_back(++depth);
    if ((c == ']' || c == '}') && depths.size() > 1) depths.pop_back();
    if (c == '.') ++depth;
    if (c == ',' || c == '\n' || c == ']' || c == '}') depth = depths.back();
    // The dots of a key make tables, and those of a number do not.
    if (c == '=' || c == '{' || c == '\n')
      is_in_value = c == '=' || (c == '\n' && depths.size() > 1);
    n_entries += c == '=' || c == ',' || c == '[' || (c == '.' && !is_in_value) ? 1 : 0;
    if (depth > kMaxDepth)
      fail(
          "{}: its keys and brackets nest over {} deep, which is the limit. Check that it is the "
          "right file.",
          source, kMaxDepth);
    if (n_entries > kMaxEntries)
      fail(
          "{}: it has over {} keys and values, which is the limit. Check that it is the right "
          "file.",
          source, kMaxEntries);
  }
}

}  // namespace

struct ConfigBuilder {
  static Config build(const toml::node& node, std::string_view key, const std::string& source) {
    if (key.size() > kMaxKeyBytes)
      fail("{}: a key is over {} characters long, which is the limit. Shorten it.", source,
           kMaxKeyBytes);
    Config config;
    config.key_ = key;
    config.place_ = fmt::format("{}, line {}", source, node.source().begin.line);
    if (const toml::table* table = node.as_table()) {
      config.type_ = Config::Type::kTable;
      std::vector<std::pair<const toml::key*, const toml::node*>> entries;
      for (const auto& [name, value] : *table) entries.emplace_back(&name, &value);
      std::ranges::sort(entries, [](const auto& a, const auto& b) {
        return a.first->source().begin < b.first->source().begin;
      });
      std::set<std::string> seen;
      for (const auto& [name, value] : entries) {
        Config entry = build(*value, name->str(), source);
        if (!seen.insert(lower_case(name->str())).second) entry.refuse("is given twice. Keep one");
        config.children_.push_back(std::move(entry));
      }
    } else if (const toml::array* list = node.as_array()) {
      config.type_ = Config::Type::kList;
      for (const toml::node& item : *list) config.children_.push_back(build(item, key, source));
    } else if (const auto* flag = node.as_boolean()) {
      config.type_ = Config::Type::kFlag;
      config.number_ = flag->get() ? 1 : 0;
    } else if (const auto* text = node.as_string()) {
      config.type_ = Config::Type::kText;
      config.text_ = text->get();
    } else if (node.is_number()) {
      config.type_ = Config::Type::kNumber;
      config.number_ = node.value_or<double>(NAN);
    }
    return config;
  }
};

Config Config::parse(std::string_view bytes, const std::string& source) {
  if (bytes.size() > kMaxBytes)
    fail("{}: it is over {} MB, which is the limit. Check that it is the right file.", source,
         kMaxBytes >> 20);
  const std::string text = decode_text(bytes);
  require_within_limits(text, source);
  try {
    return ConfigBuilder::build(toml::parse(text), "", source);
  } catch (const toml::parse_error& error) {
    fail(
        "{}, line {}: this is not valid TOML ({}). Write key = value, with text in straight quotes "
        "and numbers with a decimal point.",
        source, error.source().begin.line, error.description());
  }
}

void Config::refuse(std::string_view problem) const { fail("{}: '{}' {}.", place_, key_, problem); }

double Config::number() const {
  if (type_ != Type::kNumber || !std::isfinite(number_)) refuse("must be a number, without quotes");
  return number_;
}

int Config::whole_number() const {
  if (number() != std::floor(number_) || std::abs(number_) > kMaxWholeNumber)
    refuse("must be a whole number");
  return static_cast<int>(number_);
}

std::string Config::text() const {
  if (type_ == Type::kNumber) return std::to_string(whole_number());
  if (type_ != Type::kText) refuse("must be text, in quotes");
  return text_;
}

std::vector<std::string> Config::texts() const {
  if (type_ != Type::kList) return {text()};
  std::vector<std::string> texts;
  texts.reserve(children_.size());
  for (const Config& item : children_) texts.push_back(item.text());
  return texts;
}

const std::vector<Config>& Config::items() const {
  if (type_ != Type::kList) refuse("must be a list, in square brackets");
  return children_;
}

const std::vector<Config>& Config::entries() const {
  if (type_ != Type::kTable) refuse(fmt::format("must be a table, under a line [{}]", key_));
  return children_;
}

double Config::number(double min, double max) const {
  if (number() < min || number_ > max)
    refuse(fmt::format("is {}. Give a value from {} to {}", number_, min, max));
  return number_;
}

bool Config::flag() const {
  if (type_ != Type::kFlag) refuse("must be true or false, without quotes");
  return number_ != 0;
}

size_t Config::choice(std::span<const std::string_view> choices) const {
  return choose(fmt::format("{}: '{}'", place_, key_), text(), choices);
}

const Config* Config::find(std::string_view key) const {
  const std::string wanted = lower_case(key);
  for (const Config& entry : entries()) {
    if (lower_case(entry.key_) == wanted) return &entry;
  }
  return nullptr;
}

void Config::require_version(int newest, std::string_view kind) const {
  const Config* version = find("version");
  if (version != nullptr && (version->whole_number() < 1 || version->whole_number() > newest)) {
    version->refuse(
        fmt::format("is {}, and this Ambula reads {} of version {}. Install a newer Ambula",
                    version->whole_number(), kind, newest));
  }
}

void Config::allow_only(std::initializer_list<std::string_view> keys) const {
  for (const Config& entry : entries()) {
    if (std::ranges::find(keys, lower_case(entry.key_)) == keys.end()) {
      entry.refuse(fmt::format("is not a key{}. Choose from: {}",
                               key_.empty() ? "" : " of [" + key_ + "]", fmt::join(keys, ", ")));
    }
  }
}

void Config::read(std::string_view key, double& value) const {
  if (const Config* entry = find(key)) value = entry->number();
}

void Config::read(std::string_view key, std::optional<double>& value) const {
  if (const Config* entry = find(key)) value = entry->number();
}

void Config::read(std::string_view key, int& value) const {
  if (const Config* entry = find(key)) value = entry->whole_number();
}

void Config::read(std::string_view key, std::string& value) const {
  if (const Config* entry = find(key)) value = entry->text();
}

void Config::read(std::string_view key, std::vector<std::string>& value) const {
  if (const Config* entry = find(key)) value = entry->texts();
}

std::string toml_quoted(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\' || c == 0x7F || static_cast<unsigned char>(c) < ' ') {
      quoted += c == '"' || c == '\\' ? std::string{'\\', c} : fmt::format("\\u{:04X}", int{c});
    } else {
      quoted += c;
    }
  }
  return quoted + '"';
}

}  // namespace ambula
