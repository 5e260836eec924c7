// The neural decoders share this code, which scales the input, holds out trials, trains and tunes.
// docs/networks.md describes it.
#pragma once

#include <memory>
#include <vector>

#include "ambula/decode/registry.h"
#include "ambula/nn/descent.h"

namespace ambula {

// The one of network_options() that a network's DecoderType names as its `epochs_option`.
inline constexpr const char* kEpochsOption = "epochs";

// Returns the options that every network's DecoderType must list, such as `epochs` and `dropout`.
std::vector<DecoderOption> network_options();
// Returns the option `dropout`. The spec's settings must be complete.
float dropout_rate_of(const DecoderSpec& spec);

// Returns `duration_s` in samples, rounded and kept between 1 and 65536.
size_t kernel_length(const WindowShape& shape, double duration_s);

// Trains a newly initialised network without labels, on the examples 0 to n_examples - 1.
using Pretrain = std::function<void(nn::Network& network, size_t n_examples,
                                    const nn::FillInput& fill, const nn::TrainingOptions& options)>;

// Wraps a network as a Decoder. `network` takes standardised windows as [column][sample], where
// column = band * n_channels + channel, unless its first layer takes_time_first(). It gives a
// logit for each class. Tune::kLastThree freezes
// the layers before the index `first_of_last_three`. If `pretrain` is set, it runs before the
// supervised training, unless the fit starts from an earlier model.
std::unique_ptr<Decoder> network_decoder(const DecoderSpec& spec, nn::Network network,
                                         size_t first_of_last_three, Pretrain pretrain = {});

}  // namespace ambula
