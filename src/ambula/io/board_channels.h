// What the EEG of OpenBCI's and BrainFlow's boards is measured in, where it saturates, and how its
// packets are numbered.
#pragma once

#include <string_view>

#include "ambula/core/signal.h"

namespace ambula {

// `board` is the name in BrainFlow's description of it, such as "CytonDaisy". Returns a nameless
// EEG channel, which has rails if that board's are known.
Channel eeg_channel_of_board(std::string_view board);

// Returns the part of that board's packet number that counts, for a SampleCounter.
double counter_of_board(std::string_view board, double packet_number);

}  // namespace ambula
