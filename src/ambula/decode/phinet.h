#pragma once

#include "ambula/decode/registry.h"
#include "ambula/nn/self_supervised.h"

namespace ambula {

// Builds the encoder's backbone: 16 spatial filters, a temporal filter of 0.125 s for each, their
// log power, and batch norm. It turns [column][sample] into 16 values.
nn::Network phinet_backbone(const WindowShape& shape);

// Returns the augmentation for standardised EEG, [column][sample]. It zeroes each column with a
// probability of 0.1, adds noise with a standard deviation of 0.1, and then zeroes one stretch of a
// quarter of the time in all columns.
nn::Augment eeg_augmentation(nn::Shape input);

// These are the same for [sample][column]. The backbone has faster layers, and the same stored
// arrays.
nn::Network fused_phinet_backbone(const WindowShape& shape);
nn::Augment time_first_augmentation(nn::Shape input);

// The decoder `phinet` first trains the backbone without labels, after Ishikawa et al. (2025). It
// then trains it with labels, together with a dense output layer.
DecoderType phinet_decoder();

}  // namespace ambula
