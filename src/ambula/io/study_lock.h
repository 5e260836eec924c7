#pragma once

#include <string>

namespace ambula {

// Held while a file that a study's runs share is read and written back. It keeps out other threads
// and other processes, and ends with its process, however that ends.
class StudyLock {
 public:
  // An InputError if another holder keeps it for longer than `patience_s`.
  explicit StudyLock(const std::string& study, double patience_s = 30);
  ~StudyLock();
  StudyLock(const StudyLock&) = delete;
  StudyLock& operator=(const StudyLock&) = delete;

 private:
  int descriptor_ = -1;
};

}  // namespace ambula
