// TOML as users write it. Keys match in any letter case, and every error names its file and line.
#pragma once

#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace ambula {

class Config {
 public:
  // In any encoding that decode_text() knows. `source` names the text in errors.
  static Config parse(std::string_view bytes, const std::string& source);

  const std::string& key() const { return key_; }
  bool is_table() const { return type_ == Type::kTable; }
  bool is_number() const { return type_ == Type::kNumber; }
  bool is_text() const { return type_ == Type::kText; }
  bool is_list() const { return type_ == Type::kList; }

  // Each of these throws an InputError if the value is of another type.
  double number() const;
  // Also refuses one outside these limits.
  double number(double min, double max) const;
  bool flag() const;
  int whole_number() const;
  std::string text() const;                    // A whole number passes too, as event codes are.
  std::vector<std::string> texts() const;      // A list of texts, or a single one.
  const std::vector<Config>& items() const;    // Of a list.
  const std::vector<Config>& entries() const;  // Of a table, in the order written.
  // The place of this text among `choices`.
  size_t choice(std::span<const std::string_view> choices) const;

  // A table's entry, or null.
  const Config* find(std::string_view key) const;
  // Refuses a table with any other key.
  void allow_only(std::initializer_list<std::string_view> keys) const;

  // Refuses a table whose `version` is above `newest`. `kind` is a plural, such as "recipes".
  void require_version(int newest, std::string_view kind) const;

  // These leave `value` as it is if the table lacks the key.
  void read(std::string_view key, double& value) const;
  void read(std::string_view key, std::optional<double>& value) const;
  void read(std::string_view key, int& value) const;
  void read(std::string_view key, std::string& value) const;
  void read(std::string_view key, std::vector<std::string>& value) const;

  // "recipe.toml, line 3".
  const std::string& place() const { return place_; }
  [[noreturn]] void refuse(std::string_view problem) const;

 private:
  enum class Type { kTable, kList, kText, kNumber, kFlag, kOther };
  friend struct ConfigBuilder;

  Type type_ = Type::kOther;
  std::string key_;
  std::string place_;
  std::string text_;
  double number_ = 0;
  std::vector<Config> children_;
};

// As a TOML string or quoted key.
std::string toml_quoted(std::string_view text);

}  // namespace ambula
