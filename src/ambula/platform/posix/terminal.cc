#include "ambula/platform/terminal.h"

#include <termios.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <stdexcept>

#include "ambula/platform/link.h"

namespace ambula::platform {
namespace {

std::atomic<void (*)()> last_clean_up = nullptr;

void clean_up_and_die(int signal) {
  last_clean_up.load()();
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace

bool can_draw_on_stderr() { return isatty(STDERR_FILENO) == 1; }

bool is_input_a_terminal() { return isatty(STDIN_FILENO) == 1; }

bool has_keyboard() { return is_input_a_terminal() && tcgetpgrp(STDIN_FILENO) == getpgrp(); }

void discard_typed_input() { tcflush(STDIN_FILENO, TCIFLUSH); }

std::optional<std::string> read_input(double timeout_s) {
  if (!await_socket(STDIN_FILENO, Direction::kRead, timeout_s)) return {};
  std::array<char, 256> bytes{};
  const ssize_t n_read = read(STDIN_FILENO, bytes.data(), bytes.size());
  return std::string(bytes.data(), n_read > 0 ? n_read : 0);
}

struct SingleKeys::Mode : termios {};

SingleKeys::SingleKeys() : earlier_(std::make_unique<Mode>()) {
  tcgetattr(STDIN_FILENO, earlier_.get());
  Mode keys = *earlier_;
  keys.c_lflag &= ~(ICANON | ECHO);
  keys.c_iflag &= ~IXON;
  keys.c_cc[VMIN] = 1;
  tcsetattr(STDIN_FILENO, TCSAFLUSH, &keys);  // What was typed earlier must not arm.
}

SingleKeys::~SingleKeys() { tcsetattr(STDIN_FILENO, TCSAFLUSH, earlier_.get()); }

void clean_up_before_dying(void (*clean_up)()) {
  last_clean_up = clean_up;
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) {
    // A signal that the caller ignores, as nohup does, stays ignored.
    if (std::signal(signal, clean_up_and_die) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
}

SignalHandlers catch_ending_signals(void (*handler)(int)) {
  SignalHandlers earlier{{SIGPIPE, std::signal(SIGPIPE, SIG_IGN)}};
  // Ctrl-Z (SIGTSTP) counts too, since a suspended run could not stop its device.
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP})
    earlier.emplace_back(signal, std::signal(signal, handler));
  return earlier;
}

void restore_signals(const SignalHandlers& earlier) {
  for (const auto& [signal, handler] : earlier) std::signal(signal, handler);
}

bool has_own_window() { return false; }

void open_in_browser(const std::string& /*url*/) {
  throw std::logic_error("On Linux, the program has no window of its own.");
}

}  // namespace ambula::platform
