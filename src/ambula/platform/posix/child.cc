#include "ambula/platform/child.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <system_error>

#include "ambula/platform/file.h"

namespace ambula::platform {
namespace {

constexpr int kChannel = 3;
constexpr int kLifeline = 4;

// Returns the child's end, which is numbered above those that it will be moved to.
int open_pair(std::unique_ptr<Link>& own_end) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) return -1;
  own_end = adopt_socket(ends[0]);
  const int moved = fcntl(ends[1], F_DUPFD_CLOEXEC, kLifeline + 1);
  close(ends[1]);
  return moved;
}

// Returns an errno, or 0.
int spawn(std::vector<std::string>& command, std::string& added_variable, int channel, int lifeline,
          pid_t& pid) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, channel, kChannel);
  posix_spawn_file_actions_adddup2(&actions, lifeline, kLifeline);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
  posix_spawn_file_actions_addclosefrom_np(&actions, kLifeline + 1);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigfillset(&signals);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes,
                           POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);

  std::vector<char*> variables{added_variable.data()};
  for (char** variable = environ; *variable != nullptr; ++variable) variables.push_back(*variable);
  variables.push_back(nullptr);
  std::vector<char*> words(command.size() + 1);
  for (size_t i = 0; i < command.size(); ++i) words[i] = command[i].data();
  const int error =
      posix_spawnp(&pid, words[0], &actions, &attributes, words.data(), variables.data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

int await_end(pid_t child) {
  int status = -1;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

[[noreturn]] void be_copy(uint64_t max_cpu_s, int kept, const std::function<int()>& work) noexcept {
  // The parent's sockets, locks and handlers of faults are not the child's to keep or to run.
  close_range(STDERR_FILENO + 1, kept - 1, 0);
  close_range(kept + 1, ~0U, 0);
  for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT}) std::signal(fault, SIG_DFL);
  const rlimit cpu{max_cpu_s, max_cpu_s};
  const rlimit no_core_file{};
  setrlimit(RLIMIT_CPU, &cpu);
  setrlimit(RLIMIT_CORE, &no_core_file);
  _exit(work());
}

}  // namespace

Child start_child(std::vector<std::string> command, std::string variable) {
  Child child;
  const int channel = open_pair(child.channel);
  const int lifeline = open_pair(child.lifeline);
  const int error =
      channel < 0 || lifeline < 0 ? errno : spawn(command, variable, channel, lifeline, child.id);
  close_file(channel);
  close_file(lifeline);
  if (error != 0) throw std::system_error(error, std::generic_category());
  return child;
}

void kill_child(int id) {
  kill(-id, SIGKILL);
  await_end(id);
}

int run_in_copy(uint64_t max_cpu_s, std::FILE* kept, const std::function<int()>& work) {
  const pid_t child = fork();
  if (child < 0) throw std::system_error(errno, std::generic_category());
  if (child == 0) be_copy(max_cpu_s, fileno(kept), work);
  return await_end(child);
}

}  // namespace ambula::platform
