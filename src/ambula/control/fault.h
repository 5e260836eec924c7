// Every reason for which the supervisor stops a device. docs/safety.md has each one's test.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace ambula {

enum class Fault {
  kNoSamples,
  kBacklog,
  kLostSamples,
  kSourceLost,
  kFlat,
  kRailed,
  kRepeated,
  kNotFinite,
  kDecoderHung,
  kDecoderFailed,
  kNoReply,
  kWrongReply,
  kDeviceFault,
  kNotObeyed,
  kUncommanded,
  kWalkTooLong,
  kRecorderFailed,
  kEmergencyStop,
  kInterrupted,
  kOperatorLost,
  kNotEeg,
  kSignalChanged,
  kBadChannel,
  kLoopFailed,
  kNotArmed,
  kStalled,
};
inline constexpr size_t kFaultCount = static_cast<size_t>(Fault::kStalled) + 1;

// What it takes to go on after a fault, from the mildest to the strictest.
enum class Recovery {
  kMayPass,        // A run with no device recovers by itself. Any other needs the operator.
  kNeedsOperator,  // The operator must arm again. Without an operator, the run ends.
  kEndsRun,
};

// Returns a name such as "no_samples". Names are stored with runs, so they never change.
std::string_view to_string(Fault fault);
// Returns the fault's name for people, such as "Invalid sample". Files and JSON use to_string().
std::string_view title_of(Fault fault);
// Rewords a fault as a run's log has it, so that "flat: Cz" becomes "Flat signal: Cz".
std::string logged_fault_in_words(std::string_view logged);
// Returns sentences for the user, on what happened and what to do.
std::string_view explain(Fault fault);
// Returns explain(), and names the setting concerned as the front end spells it (core/setting.h).
std::string advice_on(Fault fault);
Recovery recovery_of(Fault fault);

// A set of faults, which never allocates. A single Fault converts to it implicitly.
class FaultSet {
 public:
  FaultSet() = default;
  FaultSet(Fault fault) : bits_(uint32_t{1} << static_cast<int>(fault)) {}

  bool any() const { return bits_ != 0; }
  bool has(Fault fault) const { return (bits_ & FaultSet(fault).bits_) != 0; }
  FaultSet without(FaultSet other) const {
    other.bits_ = bits_ & ~other.bits_;
    return other;
  }
  FaultSet& operator|=(FaultSet other) {
    bits_ |= other.bits_;
    return *this;
  }
  bool operator==(const FaultSet&) const = default;

  template <typename Visit>
  void for_each(Visit visit) const {
    for (size_t i = 0; i < kFaultCount; ++i) {
      if (has(static_cast<Fault>(i))) visit(static_cast<Fault>(i));
    }
  }

 private:
  uint32_t bits_ = 0;
};

// Returns the strictest recovery that any of `faults` needs, or kMayPass if there are none.
Recovery strictest_recovery(FaultSet faults);

}  // namespace ambula
