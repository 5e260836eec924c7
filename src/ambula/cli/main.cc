#include "ambula/cli/program.h"

int main(int argc, char** argv) { return ambula::cli::run_program(argc, argv); }
