#include "ambula/decode/python_process.h"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <csignal>
#include <cstdint>
#include <cstring>
#include <mutex>
#include <system_error>

#include "ambula/core/clock.h"
#include "ambula/core/text.h"

namespace ambula {
namespace {

constexpr int kChannel = 3;  // python_host.py expects its sockets at these numbers.
constexpr int kLifeline = 4;
// The traceback of a hang is asked for after this share of the limit, so that it is at hand then.
constexpr double kTraceShare = 0.75;
constexpr double kEndingPatienceS = 2;
// The working folder is taken off the path, since a stray file there must not be imported.
constexpr const char* kBootstrap =
    "import sys; sys.path[:] = filter(None, sys.path); import os; "
    "exec(compile(os.environ.pop('AMBULA_HOST'), '<string>', 'exec'))";

using Lengths = std::array<uint64_t, 2>;

std::mutex interpreter_mutex;
Interpreter usual_interpreter;

bool await(int socket, short event, double until_s) {
  constexpr double kLongestPollS = 1000;
  pollfd wanted{socket, event, 0};
  do {
    const double left_s = std::clamp(until_s - steady_s(), 0.0, kLongestPollS);
    if (poll(&wanted, 1, static_cast<int>(std::ceil(1000 * left_s))) > 0) return true;
  } while (steady_s() < until_s);
  return false;
}

// Returns false once the other end has closed.
bool append_from(int socket, std::string& bytes) {
  std::array<char, 1 << 16> buffer;
  const ssize_t n = recv(socket, buffer.data(), buffer.size(), MSG_DONTWAIT);
  if (n > 0) bytes.append(buffer.data(), n);
  return n > 0 || (n < 0 && (errno == EAGAIN || errno == EINTR));
}

// Returns the child's end, which is numbered above those that it will be moved to.
int open_pair(int& own_end) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) return -1;
  own_end = ends[0];
  const int moved = fcntl(ends[1], F_DUPFD_CLOEXEC, kLifeline + 1);
  close(ends[1]);
  return moved;
}

// Returns an errno, or 0. The child has a session of its own, so that a signal to Ambula's group
// leaves it to end its children. It inherits no link to a device, and no lock.
int spawn(std::string program, int channel, int lifeline, pid_t& pid) {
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

  std::string host = "AMBULA_HOST=" + std::string(python_host()[0].text);
  std::vector<char*> variables{host.data()};
  for (char** variable = environ; *variable != nullptr; ++variable) variables.push_back(*variable);
  variables.push_back(nullptr);
  std::string flags = "-uc";
  std::string bootstrap = kBootstrap;
  const std::array<char*, 4> words{program.data(), flags.data(), bootstrap.data(), nullptr};
  const int error =
      posix_spawnp(&pid, program.c_str(), &actions, &attributes, words.data(), variables.data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

}  // namespace

void use_interpreter(Interpreter interpreter) {
  const std::scoped_lock lock(interpreter_mutex);
  usual_interpreter = std::move(interpreter);
}

Interpreter interpreter() {
  const char* named = std::getenv("AMBULA_PYTHON");
  const std::scoped_lock lock(interpreter_mutex);
  const bool is_other = named != nullptr && *named != 0 && named != usual_interpreter.program;
  return is_other ? Interpreter{named} : usual_interpreter;
}

PythonProcess::PythonProcess(const std::string& program) : owner_(getpid()) {
  const int channel = open_pair(channel_);
  const int lifeline = open_pair(lifeline_);
  const int error = channel < 0 || lifeline < 0 ? errno : spawn(program, channel, lifeline, pid_);
  close(channel);
  close(lifeline);
  if (error == 0) return;
  close(channel_);
  close(lifeline_);
  fail("The Python '{}' cannot be started: {}. Name one with NumPy in AMBULA_PYTHON.", program,
       std::generic_category().message(error));
}

PythonProcess::~PythonProcess() {
  if (owner_ == getpid()) {
    shutdown(lifeline_, SHUT_WR);
    take_report(steady_s() + kEndingPatienceS);
    kill(-pid_, SIGKILL);  // This is for a guard that was itself stopped or killed.
    while (waitpid(pid_, nullptr, 0) < 0 && errno == EINTR) continue;
  }
  close(channel_);
  close(lifeline_);
}

bool PythonProcess::can_answer() const {
  return owner_ == getpid() && ending_.empty() && lateness_.empty() && !await(channel_, POLLIN, 0);
}

std::string PythonProcess::ask(std::string_view request, std::span<const std::string_view> parts,
                               double limit_s) {
  if (!ending_.empty()) throw DecoderFailure(ending_, false);
  if (!lateness_.empty() && !receive_reply(0)) throw DecoderFailure(lateness_, true);
  lateness_.clear();
  reply_.clear();
  report_patience_s_ = std::min(kEndingPatienceS, (1 - kTraceShare) * limit_s);

  const double began_s = steady_s();
  const double until_s = began_s + limit_s;
  Lengths lengths{request.size(), 0};
  for (const std::string_view part : parts) lengths[1] += part.size();
  const auto send_part = [&](std::string_view part) { return send(part, until_s); };
  const std::string head(reinterpret_cast<const char*>(lengths.data()), sizeof lengths);
  if (!send_part(head + std::string(request)) || !std::ranges::all_of(parts, send_part))
    give_up(fmt::format("It took in nothing for {:g} s.", limit_s));

  if (!receive_reply(began_s + kTraceShare * limit_s)) {
    take_report(0);  // An earlier traceback would mislead.
    ::send(lifeline_, "?", 1, MSG_NOSIGNAL | MSG_DONTWAIT);
    if (!receive_reply(until_s)) {
      lateness_ = fmt::format("It gave no answer within {:g} s.{}", limit_s, take_report(0));
      throw DecoderFailure(lateness_, true);
    }
    take_report(0);
  }
  std::memcpy(lengths.data(), reply_.data(), sizeof lengths);
  if (lengths[0] > 0) throw DecoderFailure(reply_.substr(sizeof lengths, lengths[0]), false);
  return reply_.substr(sizeof lengths);
}

bool PythonProcess::send(std::string_view bytes, double until_s) {
  while (!bytes.empty()) {
    const ssize_t n = ::send(channel_, bytes.data(), bytes.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
    if (n < 0 && errno != EAGAIN && errno != EINTR) give_up("Its process has ended.");
    if (n > 0) bytes.remove_prefix(n);
    if (n <= 0 && !await(channel_, POLLOUT, until_s)) return false;
  }
  return true;
}

bool PythonProcess::receive_reply(double until_s) {
  const auto is_whole = [&] {
    Lengths lengths{};
    if (reply_.size() < sizeof lengths) return false;
    std::memcpy(lengths.data(), reply_.data(), sizeof lengths);
    return reply_.size() - sizeof lengths >= lengths[0] + lengths[1];
  };
  while (!is_whole()) {
    if (!await(channel_, POLLIN, until_s)) return false;
    if (!append_from(channel_, reply_)) give_up("Its process has ended.");
  }
  return true;
}

// Returns what has come on the lifeline, without the host's own frames. Each line begins with a
// line break.
std::string PythonProcess::take_report(double until_s) {
  std::string bytes;
  while (await(lifeline_, POLLIN, until_s) && append_from(lifeline_, bytes)) continue;
  std::string report;
  for (const std::string& line : split(bytes, '\n')) {
    if (line.empty() || line.starts_with("File \"<string>\"") || line.starts_with("Extension mod"))
      continue;
    report += (line.starts_with("File ") ? "\n  " : "\n") + line;
  }
  return report;
}

void PythonProcess::give_up(const std::string& why) {
  ending_ = why + take_report(steady_s() + report_patience_s_);
  shutdown(lifeline_, SHUT_WR);
  throw DecoderFailure(ending_, false);
}

}  // namespace ambula
