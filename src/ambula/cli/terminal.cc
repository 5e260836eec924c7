#include "ambula/cli/terminal.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <mutex>

#include "ambula/platform/terminal.h"

namespace ambula::cli {
namespace {

constexpr int kBarWidth = 30;

std::mutex bar_mutex;
std::string shown_bar;

}  // namespace

void show_progress(std::string_view stage, double fraction) {
  static const bool is_terminal = platform::can_draw_on_stderr();
  if (!is_terminal) return;
  const std::string done(static_cast<size_t>(std::clamp(fraction, 0.0, 1.0) * kBarWidth), '#');
  const std::string bar = fmt::format("[{:<{}}] {}", done, kBarWidth, stage);
  const std::scoped_lock lock(bar_mutex);
  if (bar != shown_bar) fmt::print(stderr, "\r\033[K{}", bar);
  shown_bar = bar;
}

void clear_progress() {
  const std::scoped_lock lock(bar_mutex);
  if (!shown_bar.empty()) std::fputs("\r\033[K", stderr);
  shown_bar.clear();
}

void print_warnings(std::span<const std::string> warnings) {
  clear_progress();
  for (const std::string& warning : warnings)
    fmt::print(stderr, "Warning: {}\n", printable(warning));
}

std::string printable(std::string text) {
  std::ranges::replace_if(text, [](unsigned char c) { return c < ' ' || c == 0x7F; }, '?');
  return text;
}

}  // namespace ambula::cli
