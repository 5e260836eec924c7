// Reads the TOML files that users write. Keys match in any letter case, and every error is an
// InputError that names the file and the line.
#pragma once

#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace ambula {

// A Config is one value of a TOML document: a table, a list, a text, a number or a flag. It does
// not change after parsing, so several threads may read it.
class Config {
 public:
  // Returns the root table. `bytes` may be in any encoding that decode_text() knows, and `source`
  // names the document in errors. Throws an InputError if it is not valid TOML.
  static Config parse(std::string_view bytes, const std::string& source);

  const std::string& key() const { return key_; }
  bool is_table() const { return type_ == Type::kTable; }
  bool is_number() const { return type_ == Type::kNumber; }
  bool is_text() const { return type_ == Type::kText; }
  bool is_list() const { return type_ == Type::kList; }

  // Each of these throws an InputError if the value is of another type.
  double number() const;
  // This overload also throws if the number is outside [min, max].
  double number(double min, double max) const;
  bool flag() const;
  int whole_number() const;
  // Returns a text. A whole number is accepted too, since event codes are written as numbers.
  std::string text() const;
  // Returns a list of texts. A single text counts as a list of one.
  std::vector<std::string> texts() const;
  const std::vector<Config>& items() const;  // Returns the items of a list.
  // Returns the entries of a table, in the order in which they were written.
  const std::vector<Config>& entries() const;
  // Returns the index of this text in `choices`, ignoring case. Throws if it is not among them.
  size_t choice(std::span<const std::string_view> choices) const;

  // Returns this table's entry for `key`, or null if it has none. Throws if this is not a table.
  const Config* find(std::string_view key) const;
  // Throws if this table has a key that is not in `keys`, which must be in lower case.
  void allow_only(std::initializer_list<std::string_view> keys) const;

  // Throws if this table has a `version` outside 1 to `newest`. `kind` names the kind of file in
  // the message, in the plural, such as "recipes".
  void require_version(int newest, std::string_view kind) const;

  // Each of these reads this table's entry for `key`, and leaves `value` unchanged if there is
  // none.
  void read(std::string_view key, double& value) const;
  void read(std::string_view key, std::optional<double>& value) const;
  void read(std::string_view key, int& value) const;
  void read(std::string_view key, std::string& value) const;
  void read(std::string_view key, std::vector<std::string>& value) const;

  // Returns where this value was written, such as "recipe.toml, line 3".
  const std::string& place() const { return place_; }
  // Throws an InputError with the message "PLACE: 'KEY' PROBLEM."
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

// Returns `text` quoted and escaped, for use as a TOML string or key.
std::string toml_quoted(std::string_view text);

}  // namespace ambula
