// What the neural decoders share: scaling the input, holding out trials, training and tuning.
#pragma once

#include <memory>
#include <vector>

#include "ambula/decode/registry.h"
#include "ambula/nn/descent.h"

namespace ambula {

std::vector<DecoderOption> network_options();
float dropout_rate_of(const DecoderSpec& spec);

// So many seconds in samples, at least 1.
size_t kernel_length(const WindowShape& shape, double duration_s);

// Trains a new network without labels, on examples that are numbers below `n_examples`.
using Pretrain = std::function<void(nn::Network& network, size_t n_examples,
                                    const nn::FillInput& fill, const nn::TrainingOptions& options)>;

// `network` takes [band and channel][sample] and gives a logit for each class. Tune::kLastThree
// trains it from the layer `first_of_last_three`.
std::unique_ptr<Decoder> network_decoder(const DecoderSpec& spec, nn::Network network,
                                         size_t first_of_last_three, Pretrain pretrain = {});

}  // namespace ambula
