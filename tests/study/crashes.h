// Cuts work on a study off at a chosen moment. Whatever lasts in a study gets there by a rename, so
// the program that includes this has its own rename(), which counts them.
#pragma once

#include <gtest/gtest.h>

#ifndef _WIN32
#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>
#endif

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <functional>
#include <string>

#include "ambula/platform/filesystem.h"

namespace ambula::test {

enum class Crash { kKill, kFullDisk };

#ifdef _WIN32
// Windows cannot copy a process, so there the work is only done whole.
inline bool cut_off(Crash /*how*/, int /*n_renames*/, const std::function<void()>& work) {
  work();
  return true;
}

inline void cut_off_everywhere(const std::string& /*study*/, const std::function<void()>& work,
                               const std::function<bool()>& has_happened) {
  EXPECT_FALSE(has_happened());
  work();
  EXPECT_TRUE(has_happened());
}

}  // namespace ambula::test
#else
// It is negative unless this is the child of cut_off().
inline int n_renames_left = -1;
inline Crash crash = Crash::kKill;

// Does `work` in another process, which is killed at the rename after the first `n_renames`, or
// whose disk is full from then on. Returns whether the work came to its end.
inline bool cut_off(Crash how, int n_renames, const std::function<void()>& work) {
  const pid_t child = fork();
  if (child == 0) {
    crash = how;
    n_renames_left = n_renames + 1;
    try {
      work();
    } catch (const std::exception&) {
      _exit(n_renames_left == 0 ? 1 : 2);
    }
    _exit(n_renames_left == 0 ? 1 : 0);
  }
  int status = 0;
  waitpid(child, &status, 0);
  EXPECT_TRUE(WIFEXITED(status) ? WEXITSTATUS(status) != 2 : WTERMSIG(status) == SIGKILL)
      << "The work failed by itself.";
  return !WIFEXITED(status) ? false : WEXITSTATUS(status) != 1;
}

// Cuts `work` off at each rename in turn, in both ways, and each time from the study as it is now.
// `has_happened` checks the study. It must say no at first, and from some point on always yes.
inline void cut_off_everywhere(const std::string& study, const std::function<void()>& work,
                               const std::function<bool()>& has_happened) {
  namespace fs = filesystem;
  fs::rename(study, study + "-before");
  for (const Crash how : {Crash::kKill, Crash::kFullDisk}) {
    std::string outcomes;
    for (bool has_ended = false; !has_ended;) {
      SCOPED_TRACE(outcomes);
      fs::remove_all(study);
      fs::copy(study + "-before", study, fs::copy_options::recursive);
      has_ended = cut_off(how, static_cast<int>(outcomes.size()), work);
      outcomes += has_happened() ? 'y' : 'n';
    }
    EXPECT_TRUE(outcomes.starts_with('n') && outcomes.ends_with("yy") &&
                outcomes.find("yn") == std::string::npos)
        << outcomes;
  }
}

}  // namespace ambula::test

// NOLINTNEXTLINE(misc-definitions-in-headers, readability-inconsistent-declaration-parameter-name)
extern "C" [[gnu::weak]] int rename(const char* from, const char* to) noexcept {
  int& n_left = ambula::test::n_renames_left;
  if (n_left > 0) --n_left;
  if (n_left != 0) return renameat(AT_FDCWD, from, AT_FDCWD, to);
  if (ambula::test::crash == ambula::test::Crash::kKill) raise(SIGKILL);
  errno = ENOSPC;
  return -1;
}

// A killed process loses nothing that it has written, so these tests need not wait for the disk.
// NOLINTNEXTLINE(misc-definitions-in-headers, readability-inconsistent-declaration-parameter-name)
extern "C" [[gnu::weak]] int fsync(int /*descriptor*/) { return 0; }
#endif
