#include "ambula/cli/output_guard.h"

#include "ambula/core/error.h"
#include "ambula/io/recording.h"

namespace ambula::cli {

void require_not_a_recording(const std::string& output) {
  try {
    open_recording(output);
  } catch (const InputError&) {
    return;
  }
  fail("{}: this is a recording, and would be lost. Choose another output name.", output);
}

}  // namespace ambula::cli
