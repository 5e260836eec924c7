// How good each channel of a whole recording is.
#pragma once

#include "ambula/io/recording.h"

namespace ambula {

struct ChannelSurvey {
  std::string name;    // As the file spells it.
  bool is_eeg = true;  // Else EOG.
  double invalid_share = 0;
  // Of up to eight looks of four seconds, evenly spread: two medians, and the share that were bad.
  double amplitude_uv = 0;
  double mains_uv = 0;
  double bad_share = 0;
  bool is_usable = false;  // Not flat, and mostly valid.
};

// The EEG and EOG channels at the main rate, in file order. Reads the recording to its end.
std::vector<ChannelSurvey> survey_channels(RecordingReader& reader);

}  // namespace ambula
