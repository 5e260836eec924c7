// The decoder as a model holds it: behind a projection, if its recipe removes the eyes by ICA.
#pragma once

#include <memory>

#include "ambula/linalg/matrix.h"
#include "ambula/recipe/recipe.h"

namespace ambula {

// An unfitted decoder that first multiplies each sample by `projection`, [channel][channel].
std::unique_ptr<Decoder> decoder_without_eyes(const DecoderSpec& spec, const Matrix& projection);

// Restores a decoder from what it saved. Throws an InputError if the weights do not fit the spec.
std::unique_ptr<Decoder> load_decoder(const Recipe& recipe, const DecoderSpec& spec,
                                      const Tensors& weights);

}  // namespace ambula
