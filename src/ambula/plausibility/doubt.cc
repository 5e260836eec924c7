#include "ambula/plausibility/doubt.h"

#include <array>

namespace ambula {
namespace {

// The rows are in the order of DoubtKind. Lost power passes for imagery, so such doubts become
// faults soonest. Added power is mostly a cough or a movement artefact, which passes.
constexpr std::array<DoubtRule, kDoubtKindCount> kDoubtRules{{
    {Fault::kNotEeg, 0.3, true, "almost no signal is left"},
    {Fault::kNotEeg, 0.45, true, "the channels carry only noise"},
    {Fault::kSignalChanged, 2.5, true, "the reference has changed"},
    {Fault::kBadChannel, 2.5, true, "no longer follows its neighbours"},
    {Fault::kBadChannel, 8, true, "has a rhythm of its own, which its neighbours lack"},
    {Fault::kSignalChanged, 4, true, "seem to have changed places"},
    {Fault::kBadChannel, 4, true, "carry one signal, as when gel joins them"},
    {Fault::kSignalChanged, 2.5, true, "the signal is much weaker than in calibration, or than just now"},
    {Fault::kSignalChanged, 10, false, "the signal is much stronger than in calibration"},
    {Fault::kBadChannel, 10, false, "is much louder than in calibration"},
    {Fault::kSignalChanged, 6, false, "the channels relate otherwise than in calibration"},
}};

}  // namespace

const DoubtRule& Doubt::rule() const { return kDoubtRules[static_cast<size_t>(kind)]; }

std::string describe(const Doubt& doubt, std::span<const std::string> names) {
  std::string subject;
  if (doubt.channel) subject += names[*doubt.channel] + " ";
  if (doubt.other_channel) subject += "and " + names[*doubt.other_channel] + " ";
  return subject + std::string(doubt.rule().text);
}

}  // namespace ambula
