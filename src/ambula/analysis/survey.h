// Judges the quality of each channel over a whole recording.
#pragma once

#include "ambula/io/recording.h"

namespace ambula {

struct ChannelSurvey {
  std::string name;    // It is spelt as in the file.
  bool is_eeg = true;  // If false, the channel is EOG.
  double invalid_share = 0;
  // These come from up to eight evenly spread excerpts of four seconds. They are the median RMS
  // from 1 to 40 Hz, the median RMS of the mains, and the share of excerpts that were judged bad.
  double amplitude_uv = 0;
  double mains_uv = 0;
  double bad_share = 0;
  bool is_usable = false;  // True if it is mostly not flat, and at least 80% valid.
};

// Surveys the EEG and EOG channels that have the recording's main rate, in the file's order. Reads
// the recording to its end.
std::vector<ChannelSurvey> survey_channels(RecordingReader& reader);

}  // namespace ambula
