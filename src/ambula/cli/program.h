#pragma once

namespace ambula::cli {

// Runs the whole `ambula` command. Call it once from your own main(), after registering any
// decoders, sources or devices, which then work in every subcommand. See examples/extend.
//
// Returns the exit status: 0 when done, 1 for bad input or any other error, 2 for bad usage, and 3
// for a run that a safety fault ended. Any std::exception is caught, and printed on standard error.
//
// It installs handlers for SIGINT, SIGTERM, SIGHUP and SIGPIPE, which remove unfinished outputs
// before the process ends, and it ignores SIGXFSZ. It does not restore the earlier handlers. During
// a live run, a signal to end stops the device and ends the run instead.
int run_program(int argc, char** argv);

}  // namespace ambula::cli
