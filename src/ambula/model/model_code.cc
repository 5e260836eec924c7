#include "ambula/model/model_code.h"

#include <algorithm>

#include "ambula/core/text.h"
#include "ambula/decode/python_code.h"
#include "ambula/decode/python_decoder.h"

namespace ambula {
namespace {

std::vector<const Model*> stages_with_code(const Model& model) {
  std::vector<const Model*> stages = stages_of(model);
  std::erase_if(stages,
                [](const Model* stage) { return !is_python_decoder(stage->recipe.decoder); });
  return stages;
}

}  // namespace

std::vector<CodeSummary> code_in(const Model& model) {
  std::vector<CodeSummary> summaries;
  for (const Model* stage : stages_with_code(model)) {
    const StoredCode code = stored_code(stage->weights);
    const std::string sha256 = sha256_of(code.text);
    if (std::ranges::count(summaries, sha256, &CodeSummary::sha256) == 0)
      summaries.push_back(
          {stage->recipe.decoder.substr(kPythonPrefix.size()), sha256, split(code.packages, '\n')});
  }
  return summaries;
}

void allow_code_of(const Model& model) {
  for (const Model* stage : stages_with_code(model)) allow_code(stored_code(stage->weights).key());
}

std::vector<std::string> start_code(const Model& model) {
  std::vector<std::unique_ptr<Decoder>> decoders;  // Each stage must keep a process to itself.
  std::vector<std::string> warnings;
  for (const Model* stage : stages_with_code(model)) {
    const std::string warning = start_code(*decoders.emplace_back(stage->decoder()));
    if (!warning.empty() && warnings.empty()) warnings.push_back(warning);
  }
  return warnings;
}

}  // namespace ambula
