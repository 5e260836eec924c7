#include "ambula/io/study_lock.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "ambula/core/clock.h"
#include "ambula/core/error.h"
#include "ambula/io/study.h"

namespace ambula {
namespace {

constexpr double kRetryS = 0.005;

}  // namespace

StudyLock::StudyLock(const std::string& study, double patience_s) {
  make_folder(study);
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
}

StudyLock::~StudyLock() { close(descriptor_); }

}  // namespace ambula
