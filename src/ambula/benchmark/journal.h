// Stores the scores that a benchmark has computed, so that it can resume after an interruption.
#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <string>

#include "ambula/core/files.h"
#include "ambula/model/validation.h"

namespace ambula {

// The file has one line of JSON for each result. Its key is a hash of all the inputs that determine
// that result. Several threads may use a journal at once.
class Journal {
 public:
  // Creates the file, or reads it and skips damaged lines. Throws an InputError if it cannot.
  explicit Journal(const std::string& path);

  // Returns the scores that the file held for `key` when it was opened, or nothing. It does not see
  // those added since.
  std::optional<Validation> find(const std::string& key) const;
  void add(const std::string& key, const Validation& scores);

 private:
  AppendFile file_;
  std::map<std::string, Validation> earlier_;
  std::mutex mutex_;
};

}  // namespace ambula
