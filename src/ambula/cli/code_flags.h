// The flags for a lab's own decoder and display, which several subcommands share.
#pragma once

#include "ambula/cli/subcommand.h"

namespace ambula::cli {

inline Flag allow_code_flag(bool& target) {
  return {"--allow-code", "", &target,
          "Run the Python code that a model holds, or that a recipe or a spec names"};
}

inline Flag lsl_out_flag(std::string& target) {
  return {"--lsl-out", "NAME", &target,
          "Publish cues, feedback and commands on LSL, as NAME-events and NAME-feedback"};
}

}  // namespace ambula::cli
