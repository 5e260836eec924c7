#pragma once

#include "ambula/decode/registry.h"
#include "ambula/nn/network.h"

namespace ambula {

// EEGNet-8,2 (Lawhern et al. 2018). The paper filters every channel in time and then mixes the
// channels. Both are linear, so mixing first gives the same with a fourteenth of the arithmetic,
// and the batch norm between them is left out, since in training the next one undoes it.
nn::Network eegnet(nn::Shape input, size_t kernel_length, size_t n_classes, float dropout_rate);

DecoderType eegnet_decoder();

}  // namespace ambula
