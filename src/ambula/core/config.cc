#include "ambula/core/config.h"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cmath>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/core/text_file.h"

namespace ambula {
namespace {

constexpr int kMaxDotsInLine = 2000;
// A whole number must fit in an int.
constexpr double kMaxWholeNumber = 1e9;

// toml++ recurses once for each part of a dotted key, without a limit of its own, so a very long
// key would overflow the stack.
void refuse_deep_keys(std::string_view text, const std::string& source) {
  int n_dots = 0;
  for (const char c : text) {
    n_dots = c == '\n' ? 0 : n_dots + (c == '.' ? 1 : 0);
    if (n_dots > kMaxDotsInLine)
      fail("{}: a line has over {} dots. Split it.", source, kMaxDotsInLine);
  }
}

}  // namespace

struct ConfigBuilder {
  static Config build(const toml::node& node, std::string_view key, const std::string& source) {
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
      for (const auto& [name, value] : entries) {
        Config entry = build(*value, name->str(), source);
        if (config.find(name->str()) != nullptr) entry.refuse("is given twice. Keep one");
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
  const std::string text = decode_text(bytes);
  refuse_deep_keys(text, source);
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
