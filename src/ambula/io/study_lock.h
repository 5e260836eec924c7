#pragma once

#include <string>

namespace ambula {

// Hold this lock while reading and rewriting a file that a study's runs share. It excludes other
// threads and processes, and is released even if its process crashes. A thread that holds it may
// take it again. Whoever takes it first settles what a crash has left (see io/pending_work.h).
class StudyLock {
 public:
  // Waits for the lock, and throws an InputError if that takes longer than `patience_s`.
  explicit StudyLock(const std::string& study, double patience_s = 30);
  ~StudyLock();
  StudyLock(const StudyLock&) = delete;
  StudyLock& operator=(const StudyLock&) = delete;

 private:
  void release();

  int descriptor_ = -1;  // It stays -1 if this thread held the lock already.
  std::string folder_;
};

// A study's folder is usually made when it is first needed. While a StudyPin lives, this process
// refuses to do that, so a folder that was renamed under a console is not made anew.
class StudyPin {
 public:
  // Makes the folder if need be.
  explicit StudyPin(const std::string& study);
  ~StudyPin();
  StudyPin(const StudyPin&) = delete;
  StudyPin& operator=(const StudyPin&) = delete;

 private:
  std::string folder_;
};

// Throws an InputError if the study is pinned, and its folder has gone or is another one.
void require_study_in_place(const std::string& study);

}  // namespace ambula
