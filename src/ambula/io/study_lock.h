#pragma once

#include <string>

namespace ambula {

// Hold this lock while reading and rewriting a file that a study's runs share. It excludes other
// threads and processes, and is released even if its process crashes.
class StudyLock {
 public:
  // Waits for the lock, and throws an InputError if that takes longer than `patience_s`.
  explicit StudyLock(const std::string& study, double patience_s = 30);
  ~StudyLock();
  StudyLock(const StudyLock&) = delete;
  StudyLock& operator=(const StudyLock&) = delete;

 private:
  int descriptor_ = -1;
};

}  // namespace ambula
