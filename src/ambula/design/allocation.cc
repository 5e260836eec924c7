#include "ambula/design/allocation.h"

#include "ambula/core/lists.h"
#include "ambula/core/random.h"

namespace ambula {

size_t allocate(const TrialDesign& design, std::span<const std::string> levels, size_t place) {
  // Each combination of levels has a stream of its own.
  uint64_t stream = 0;
  for (size_t s = 0; s < design.strata.size(); ++s) {
    const std::vector<std::string>& known = design.strata[s].levels;
    stream = stream * known.size() + place_of(known, levels[s]);
  }
  Random random(design.seed, stream);
  while (true) {
    std::vector<size_t> block(design.block_sizes[random.below(design.block_sizes.size())]);
    for (size_t i = 0; i < block.size(); ++i) block[i] = i % design.arms.size();
    random.shuffle(block);
    if (place < block.size()) return block[place];
    place -= block.size();
  }
}

bool allocate_alike(const TrialDesign& a, const TrialDesign& b) {
  const auto kind_of = [](const Arm& arm) { return std::pair(arm.name, arm.sham.has_value()); };
  return a.seed == b.seed && a.block_sizes == b.block_sizes && a.strata == b.strata &&
         a.is_crossover == b.is_crossover && a.is_blinded == b.is_blinded &&
         each(a.arms, kind_of) == each(b.arms, kind_of);
}

}  // namespace ambula
