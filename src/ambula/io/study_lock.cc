#include "ambula/io/study_lock.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <map>
#include <mutex>
#include <set>

#include "ambula/core/clock.h"
#include "ambula/core/error.h"
#include "ambula/io/pending_work.h"
#include "ambula/io/study.h"

namespace ambula {
namespace {

constexpr double kRetryS = 0.005;

// The folders whose locks this thread holds.
thread_local std::set<std::string> held_folders;

// Each pin keeps its folder open, so that no other can get the same inode.
std::mutex pins_mutex;
std::multimap<std::string, int> pinned_folders;

std::string name_of_folder(const std::string& study) {
  return (std::filesystem::absolute(study.empty() ? "." : study) / "").lexically_normal();
}

}  // namespace

StudyLock::StudyLock(const std::string& study, double patience_s) {
  require_study_in_place(study);
  make_folder(study);
  folder_ = std::filesystem::canonical(study);
  if (held_folders.contains(folder_)) return;
  const std::string path = std::filesystem::path(study) / ".ambula.lock";
  // NFS can lock only a file that is open for writing, so that is tried first. Another user's file
  // may be read-only, which is enough for a lock on a local disk.
  descriptor_ = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  const int cause = errno;
  if (descriptor_ < 0) descriptor_ = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor_ < 0)
    fail("{}: cannot write it: {}. Choose a place that is writable and has room.", path,
         strerror(cause));
  // An error other than EWOULDBLOCK means a file system without locks. Recording must still work
  // there, so it goes on without the lock.
  for (const double end_s = steady_s() + patience_s;
       flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK; sleep_s(kRetryS)) {
    if (steady_s() < end_s) continue;
    close(descriptor_);
    fail("{}: another Ambula has kept this study locked for {:g} s. Resume or end that one.", study,
         patience_s);
  }
  held_folders.insert(folder_);
  try {
    settle_abandoned_work(study);
  } catch (...) {
    release();
    throw;
  }
}

StudyLock::~StudyLock() { release(); }

void StudyLock::release() {
  if (descriptor_ < 0) return;
  held_folders.erase(folder_);
  close(descriptor_);
}

StudyPin::StudyPin(const std::string& study) : folder_(name_of_folder(study)) {
  make_folder(study);
  const std::scoped_lock lock(pins_mutex);
  pinned_folders.emplace(folder_, open(folder_.c_str(), O_PATH | O_CLOEXEC));
}

StudyPin::~StudyPin() {
  const std::scoped_lock lock(pins_mutex);
  const auto pin = pinned_folders.find(folder_);
  close(pin->second);
  pinned_folders.erase(pin);
}

void require_study_in_place(const std::string& study) {
  const std::scoped_lock lock(pins_mutex);
  const auto pin = pinned_folders.find(name_of_folder(study));
  if (pin == pinned_folders.end()) return;
  struct stat pinned{};
  struct stat now{};
  if (fstat(pin->second, &pinned) != 0 || stat(pin->first.c_str(), &now) != 0 ||
      now.st_dev != pinned.st_dev || now.st_ino != pinned.st_ino)
    fail(
        "The study's folder {} has been renamed, moved or unplugged. Put it back, or start Ambula "
        "again with its new place.",
        study);
}

}  // namespace ambula
