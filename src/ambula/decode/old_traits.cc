#include "ambula/decode/old_traits.h"

#include <algorithm>

namespace ambula {

void infer_old_traits(DecoderType& type) {
  constexpr const char* kOldName = "epochs";
  if (!type.epochs_option.empty() ||
      std::ranges::count(type.options, kOldName, &DecoderOption::name) == 0)
    return;
  type.epochs_option = kOldName;
  type.is_network = true;
}

// Only src/compat declares this.
bool is_network(const DecoderType& type) {
  DecoderType completed = type;
  infer_old_traits(completed);
  return completed.is_network;
}

}  // namespace ambula
