// A model whose decoder is a lab's own holds that code. Loading the model runs none of it.
#pragma once

#include "ambula/model/model.h"

namespace ambula {

struct CodeSummary {
  std::string file;
  std::string sha256;
  std::vector<std::string> packages;  // Each is "NAME VERSION".
};

// Returns one for each different file that the model holds, and so usually none.
std::vector<CodeSummary> code_in(const Model& model);

// Allows this model's code, and no other.
void allow_code_of(const Model& model);

// Starts the processes of the model's code, so that its decoders need not wait for them. Returns
// warnings. Throws an InputError if the code is not allowed, or fails.
std::vector<std::string> start_code(const Model& model);
// Does that for one decoder that load_decoder() gave, and returns a warning or an empty text.
std::string start_code(Decoder& decoder);

}  // namespace ambula
