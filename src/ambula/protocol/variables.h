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

  // The table of the trial whose phases are being read, or null.
  void set_trial(const Config* trial) { trial_ = trial; }

  // The table's entry, or what it stands for. Null if there is none.
  const Config* find(const Config& table, std::string_view key);
  // The same for a text or a list of texts.
  std::vector<std::string> texts(const Config& table, std::string_view key);
  // Null if nothing has this name.
  const Config* named(const std::string& name);

  // Refuses an entry of `table` that was never asked for, since it is probably misspelt.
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
