// Progress and warnings go to stderr, so that stdout holds only the result.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace ambula::cli {

// A Progress that draws a bar, if stderr is a terminal.
void show_progress(std::string_view stage, double fraction);
void clear_progress();

void print_warnings(std::span<const std::string> warnings);

// Replaces control characters with '?', so that text from a file cannot steer the terminal.
std::string printable(std::string text);

}  // namespace ambula::cli
