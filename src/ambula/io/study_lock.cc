#include "ambula/io/study_lock.h"

#include <cerrno>
#include <cstring>
#include <map>
#include <mutex>
#include <set>

#include "ambula/core/clock.h"
#include "ambula/core/error.h"
#include "ambula/io/pending_work.h"
#include "ambula/io/study.h"
#include "ambula/platform/file.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

constexpr double kRetryS = 0.005;

// The folders whose locks this thread holds.
thread_local std::set<std::string> held_folders;

// Each pin keeps its folder open, so that no other can get the same inode.
std::mutex pins_mutex;
std::multimap<std::string, int> pinned_folders;

std::string name_of_folder(const std::string& study) {
  return (filesystem::absolute(study.empty() ? "." : study) / "").lexically_normal();
}

}  // namespace

StudyLock::StudyLock(const std::string& study, double patience_s) {
  require_study_in_place(study);
  make_folder(study);
  folder_ = filesystem::canonical(study);
  if (held_folders.contains(folder_)) return;
  const std::string path = filesystem::path(study) / ".ambula.lock";
  // NFS can lock only a file that is open for writing, so that is tried first. Another user's file
  // may be read-only, which is enough for a lock on a local disk.
  descriptor_ = platform::open_file(path, platform::Access::kLock);
  const int cause = errno;
  if (descriptor_ < 0) descriptor_ = platform::open_file(path, platform::Access::kRead);
  if (descriptor_ < 0)
    fail("{}: cannot write it: {}. Choose a place that is writable and has room.", path,
         strerror(cause));
  // Recording must still work on a file system without locks, so there it goes on without one.
  for (const double end_s = steady_s() + patience_s;
       platform::try_lock(descriptor_, platform::LockKind::kExclusive) ==
       platform::LockResult::kBusy;
       sleep_s(kRetryS)) {
    if (steady_s() < end_s) continue;
    platform::close_file(descriptor_);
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
  platform::close_file(descriptor_);
}

StudyPin::StudyPin(const std::string& study) : folder_(name_of_folder(study)) {
  make_folder(study);
  const std::scoped_lock lock(pins_mutex);
  pinned_folders.emplace(folder_, platform::open_file(folder_, platform::Access::kIdentify));
}

StudyPin::~StudyPin() {
  const std::scoped_lock lock(pins_mutex);
  const auto pin = pinned_folders.find(folder_);
  platform::close_file(pin->second);
  pinned_folders.erase(pin);
}

void require_study_in_place(const std::string& study) {
  const std::scoped_lock lock(pins_mutex);
  const auto pin = pinned_folders.find(name_of_folder(study));
  if (pin == pinned_folders.end()) return;
  if (!platform::is_same_file(pin->second, pin->first))
    fail(
        "The study's folder {} has been renamed, moved or unplugged. Put it back, or start Ambula "
        "again with its new place.",
        study);
}

}  // namespace ambula
