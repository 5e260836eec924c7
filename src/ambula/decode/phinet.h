#pragma once

#include "ambula/decode/registry.h"
#include "ambula/nn/self_supervised.h"

namespace ambula {

// Learned spatial and temporal filters, and the log power of each.
nn::Network phinet_backbone(const WindowShape& shape);

// For standardised EEG, [column][sample]: silences a stretch and some channels, and adds noise.
nn::Augment eeg_augmentation(nn::Shape input);

// The backbone learns first without labels, after Ishikawa et al. (2025), and then with a head.
DecoderType phinet_decoder();

}  // namespace ambula
