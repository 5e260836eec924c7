#include "ambula/io/formats/child_reader.h"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstring>

#include "ambula/core/error.h"
#include "ambula/io/formats/unpacking.h"

namespace ambula {
namespace {

// The child's exit codes. A sanitizer that ends it gives 1.
constexpr int kDone = 0;
constexpr int kCannotWrite = 2;

// The file ends with the summary and then its length.
[[noreturn]] void be_child(uint64_t max_cpu_s, const std::function<std::string(std::FILE*)>& read,
                           std::FILE* file) noexcept {
  // The parent's sockets, locks and handlers of faults are not the child's to keep or to run.
  const int own = fileno(file);
  close_range(STDERR_FILENO + 1, own - 1, 0);
  close_range(own + 1, ~0U, 0);
  for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT}) std::signal(fault, SIG_DFL);
  const rlimit cpu{max_cpu_s, max_cpu_s};
  const rlimit no_core_file{};
  setrlimit(RLIMIT_CPU, &cpu);
  setrlimit(RLIMIT_CORE, &no_core_file);
  const std::string summary = read(file);
  const uint64_t n_bytes = summary.size();
  std::fwrite(summary.data(), 1, n_bytes, file);
  std::fwrite(&n_bytes, sizeof(n_bytes), 1, file);
  _exit(std::fflush(file) == 0 && std::ferror(file) == 0 ? kDone : kCannotWrite);
}

}  // namespace

ChildReading read_in_child(uint64_t max_cpu_s, const std::function<std::string(std::FILE*)>& read) {
  const NamelessFile file;
  const pid_t child = fork();
  if (child < 0) fail("cannot start a process to read it: {}.", std::strerror(errno));
  if (child == 0) be_child(max_cpu_s, read, file.stream());
  int status = -1;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  const int code = WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  if (code == kCannotWrite) fail("cannot unpack it into the temporary folder. Make room there.");
  InputFile bulk = file.reopen();
  if (code != kDone) return {"", std::move(bulk)};
  uint64_t n_bytes = 0;
  const uint64_t end = bulk.size() - sizeof(n_bytes);
  bulk.read_into(end, {reinterpret_cast<char*>(&n_bytes), sizeof(n_bytes)});
  return {bulk.read(end - n_bytes, n_bytes), std::move(bulk)};
}

}  // namespace ambula
