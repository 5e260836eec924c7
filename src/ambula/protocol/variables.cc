#include "ambula/protocol/variables.h"

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"

namespace ambula {
namespace {

bool is_variable(const Config& entry) { return entry.is_text() && entry.text().starts_with('$'); }

std::string keys_of(const Config* table) {
  std::vector<std::string> keys;
  for (const Config& entry : table == nullptr ? std::vector<Config>() : table->entries())
    keys.push_back(entry.key());
  return keys.empty() ? "none" : join(keys);
}

}  // namespace

Variables::Variables(const Config* options, std::span<const std::string> settings)
    : options_(options) {
  for (const std::string& assignment : settings) {
    const auto [name, value] = split_once(assignment, '=');
    const Config* usual = options == nullptr ? nullptr : options->find(trim(name));
    if (usual == nullptr || trim(value).empty())
      fail("{}: write NAME=VALUE. This protocol's options are: {}.", setting("set", assignment),
           keys_of(options));
    const std::string line =
        toml_quoted(usual->key()) + " = " + (usual->is_text() ? toml_quoted(trim(value)) : value);
    settings_.insert(settings_.begin(), Config::parse(line, setting("set", assignment)));
  }
}

const Config* Variables::option(const std::string& name) {
  used_.insert(lower_case(name));
  for (const Config& assignment : settings_) {
    if (const Config* found = assignment.find(name)) return found;
  }
  return options_ == nullptr ? nullptr : options_->find(name);
}

const Config* Variables::named(const std::string& name) {
  const Config* shared = option(name);
  const Config* own = trial_ == nullptr ? nullptr : trial_->find(name);
  if (own == nullptr) return shared;
  if (!is_variable(*own)) return own;
  const Config* meant = option(own->text().substr(1));
  if (meant == nullptr)
    own->refuse(fmt::format("is {}, which is not in [options]. Add it there", own->text()));
  return meant;
}

const Config& Variables::resolve(const Config& entry) {
  if (!is_variable(entry)) return entry;
  const Config* value = named(entry.text().substr(1));
  if (value == nullptr) {
    entry.refuse(fmt::format("is {}, which {}is not given. Add it to {}[options]", entry.text(),
                             trial_ == nullptr ? "" : "for the trial '" + trial_->key() + "' ",
                             trial_ == nullptr ? "" : "that trial or to "));
  }
  return *value;
}

const Config* Variables::find(const Config& table, std::string_view key) {
  used_.insert(std::string(&table == trial_ ? key : ""));
  const Config* entry = table.find(key);
  return entry == nullptr ? nullptr : &resolve(*entry);
}

std::vector<std::string> Variables::texts(const Config& table, std::string_view key) {
  const Config* entry = find(table, key);
  std::vector<std::string> found;
  if (entry == nullptr) return found;
  for (const Config& item : entry->is_list() ? std::span(entry->items()) : std::span(entry, 1))
    found.push_back(resolve(item).text());
  std::erase(found, "");
  return found;
}

void Variables::touch(const Config& entry) {
  if (is_variable(entry)) named(entry.text().substr(1));
  if (!entry.is_table() && !entry.is_list()) return;
  for (const Config& child : entry.is_table() ? entry.entries() : entry.items()) touch(child);
}

void Variables::require_used(const Config& table) const {
  for (const Config& entry : table.entries()) {
    if (!used_.contains(lower_case(entry.key())))
      entry.refuse(
          fmt::format("is used by nothing. Refer to it as \"${}\", or remove it", entry.key()));
  }
}

}  // namespace ambula
