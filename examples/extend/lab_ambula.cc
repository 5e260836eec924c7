// The whole `ambula` command, with one more decoder, source and device.
#include "ambula/cli/program.h"
#include "lab_amplifier.h"
#include "lab_treadmill.h"
#include "power_decoder.h"

int main(int argc, char** argv) {
  ambula::register_decoder(power_decoder());
  ambula::register_source(lab_amplifier());
  ambula::register_device(lab_treadmill());
  return ambula::cli::run_program(argc, argv);
}
