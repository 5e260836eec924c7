#include "ambula/core/signal.h"

namespace ambula {

std::string_view to_string(ChannelKind kind) {
  switch (kind) {
    case ChannelKind::kEeg:
      return "eeg";
    case ChannelKind::kEog:
      return "eog";
    case ChannelKind::kEmg:
      return "emg";
    case ChannelKind::kEcg:
      return "ecg";
    case ChannelKind::kTrigger:
      return "trigger";
    case ChannelKind::kOther:
      break;
  }
  return "other";
}

}  // namespace ambula
