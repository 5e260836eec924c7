// The terminal, and the ways in which a user ends a program.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace ambula::platform {

// Returns whether standard error is a terminal that obeys escape sequences.
bool can_draw_on_stderr();
bool is_input_a_terminal();
// Returns whether standard input is a terminal, and this program is in its foreground.
bool has_keyboard();
void discard_typed_input();

// Returns a line of standard input, or the keys that were pressed if a SingleKeys lives. It returns
// nothing if none come within `timeout_s`, and "" if the input has ended.
std::optional<std::string> read_input(double timeout_s);

// While it lives, keys come at once and without an echo. The terminal can neither be paused by a
// key nor, on Windows, by selecting text, since the next key would then be lost.
class SingleKeys {
 public:
  SingleKeys();
  ~SingleKeys();
  SingleKeys(const SingleKeys&) = delete;
  SingleKeys& operator=(const SingleKeys&) = delete;

 private:
  struct Mode;
  std::unique_ptr<Mode> earlier_;
};

// Has `clean_up` called before a signal ends the program. It must be safe in a signal handler.
void clean_up_before_dying(void (*clean_up)());

using SignalHandlers = std::vector<std::pair<int, void (*)(int)>>;

// Calls `handler` in place of ending or suspending the program, and returns what to restore. When
// its window is closed, Windows gives the program 5 s to end by itself.
SignalHandlers catch_ending_signals(void (*handler)(int));
void restore_signals(const SignalHandlers& earlier);

// Returns whether the program has a window of its own, as after a double click on Windows.
bool has_own_window();
// Shows the page in the user's browser. Only a program with a window of its own may call it.
void open_in_browser(const std::string& url);

}  // namespace ambula::platform
