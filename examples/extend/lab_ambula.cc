// The whole `ambula` command, with one more decoder.
#include "ambula/cli/program.h"
#include "power_decoder.h"

int main(int argc, char** argv) {
  ambula::register_decoder(power_decoder());
  return ambula::cli::run_program(argc, argv);
}
