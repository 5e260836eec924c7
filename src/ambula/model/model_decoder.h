// If a recipe removes eye artefacts by ICA, its decoder is wrapped in a fixed spatial projection.
// The projection is saved and loaded with the decoder's weights.
#pragma once

#include <memory>

#include "ambula/linalg/matrix.h"
#include "ambula/recipe/recipe.h"

namespace ambula {

// Returns an unfitted decoder that first replaces each sample x of each band by P x. `projection`
// is P, with the shape [channel][channel].
std::unique_ptr<Decoder> decoder_without_eyes(const DecoderSpec& spec, const Matrix& projection);

// Restores a decoder from what it saved. Throws an InputError if the weights do not fit the spec.
std::unique_ptr<Decoder> load_decoder(const Recipe& recipe, const DecoderSpec& spec,
                                      const Tensors& weights);

}  // namespace ambula
