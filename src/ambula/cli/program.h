#pragma once

namespace ambula::cli {

// The whole `ambula` command, for a main() that has registered decoders, sources or devices of its
// own. It takes over the signals that end a process, and gives the exit status.
int run_program(int argc, char** argv);

}  // namespace ambula::cli
