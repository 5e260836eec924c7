// In a protocol file, "$name" stands for a value of the trial, or else of [options].
#pragma once

#include <set>
#include <span>
#include <string>
#include <vector>

#include "ambula/core/config.h"

namespace ambula {

class Variables {
 public:
  // Each setting is "NAME=VALUE", and replaces an option. `options` may be null.
  Variables(const Config* options, std::span<const std::string> settings);

  // Sets the table of the trial whose phases are being read. It is null outside trials.
  void set_trial(const Config* trial) { trial_ = trial; }

  // Returns the table's entry for `key`, or the value that it stands for if it is a variable.
  // Returns null if the key is absent, and throws InputError for an unknown variable.
  const Config* find(const Config& table, std::string_view key);
  // Works as find() does, for a text or a list of texts. Empty texts are dropped.
  std::vector<std::string> texts(const Config& table, std::string_view key);
  // Returns the trial's value of this name, or else the option's, or else null.
  const Config* named(const std::string& name);

  // Throws InputError for an entry of `table` that was never used, since it is probably misspelt.
  void require_used(const Config& table) const;
  // Counts the variables of a phase as used, although it is left out.
  void touch(const Config& entry);

 private:
  const Config& resolve(const Config& entry);
  const Config& resolve(Config&& entry) = delete;
  const Config* option(const std::string& name);

  const Config* options_;
  const Config* trial_ = nullptr;
  std::vector<Config> settings_;
  std::set<std::string> used_;
};

}  // namespace ambula
