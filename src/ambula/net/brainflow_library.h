// Declares BrainFlow's C interface. The library is loaded at run time, from its Python package, so
// Ambula builds and runs without it.
#pragma once

#include <string>

namespace ambula::brainflow {

inline constexpr int kDefaultPreset = 0;  // A board's main stream, which holds its EEG.

// Each member points to BrainFlow's function of that name, and returns 0 or an error code. A
// session is named by its board's number and the JSON of its parameters.
struct Library {
  int (*prepare_session)(int board, const char* parameters);
  int (*start_stream)(int n_buffered, const char* streamer, int board, const char* parameters);
  int (*release_session)(int board, const char* parameters);
  int (*get_board_data_count)(int preset, int* count, int board, const char* parameters);
  // `table` becomes [row][sample].
  int (*get_board_data)(int count, int preset, double* table, int board, const char* parameters);
  int (*get_board_descr)(int board, int preset, char* json, int* length, int capacity);
};

// Loads it on first use, from the path in AMBULA_BRAINFLOW if that is set. If it is missing, throws
// an InputError that says how to install it.
const Library& library();

// Returns an error code's cause, and what to check, as a phrase.
std::string explain_error(int code);

}  // namespace ambula::brainflow
