// The scores that a benchmark has found so far, so that it can go on after an interruption.
#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <string>

#include "ambula/core/files.h"
#include "ambula/model/validation.h"

namespace ambula {

// One line of JSON for each result, under a hash of all that decides it. Safe on several threads.
class Journal {
 public:
  // Creates the file, or reads it. A line that was cut short is passed over.
  explicit Journal(const std::string& path);

  std::optional<Validation> find(const std::string& key) const;
  void add(const std::string& key, const Validation& scores);

 private:
  AppendFile file_;
  std::map<std::string, Validation> earlier_;
  std::mutex mutex_;
};

}  // namespace ambula
