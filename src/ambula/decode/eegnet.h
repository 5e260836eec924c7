#pragma once

#include "ambula/decode/registry.h"
#include "ambula/nn/network.h"

namespace ambula {

// Builds EEGNet-8,2 (Lawhern et al. 2018), with weights that are not yet initialised. It takes
// [channel][sample], and gives a logit for each class. `kernel_length` is in samples.
//
// The paper filters every channel in time and then mixes the channels. Both steps are linear, so
// mixing first gives the same result, with a fourteenth of the arithmetic at 32 channels. The batch
// norm between them is left out, since in training the next one undoes it.
nn::Network eegnet(nn::Shape input, size_t kernel_length, size_t n_classes, float dropout_rate);

// Builds the same network with its first block fused into one fast layer, where that suits the
// sizes. Its first layer then takes_time_first(). The two load each other's weights.
nn::Network fused_eegnet(nn::Shape input, size_t kernel_length, size_t n_classes,
                         float dropout_rate);

// The decoder `eegnet` trains the fused network, with a temporal kernel of 0.5 s.
DecoderType eegnet_decoder();

}  // namespace ambula
