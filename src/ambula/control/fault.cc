#include "ambula/control/fault.h"

#include <algorithm>
#include <array>
#include "ambula/core/setting.h"

namespace ambula {
namespace {

struct FaultRule {
  Fault fault;
  std::string_view name;
  Recovery recovery;
  std::string_view advice;
  std::string_view setting;  // The setting that advice_on() names. Empty if there is none.
};

using enum Fault;
using enum Recovery;

constexpr std::array<FaultRule, kFaultCount> kRules{{
    {kNoSamples, "no_samples", kMayPass,
     "No samples came in time. Check the amplifier and its link; if it sends in bursts, raise "
     "the longest silence.",
     "max_silence"},
    {kBacklog, "backlog", kMayPass,
     "Samples came out of step with the clock, so they may be old. Check the network, the "
     "computer's load and the stream's stated rate."},
    {kLostSamples, "lost_samples", kMayPass,
     "Samples were lost on the way. Check the amplifier's link."},
    {kSourceLost, "source_lost", kEndsRun,
     "The stream ended. Check the amplifier, and start its stream again."},
    {kFlat, "flat", kMayPass, "The signal is flat. Check the electrode and its lead."},
    {kRailed, "railed", kMayPass,
     "The signal is at the amplifier's limit, or far beyond any EEG. Check the electrode, the "
     "reference and the unit."},
    {kRepeated, "repeated", kMayPass,
     "The same samples came again. Restart the amplifier's software."},
    {kNotFinite, "not_finite", kMayPass, "A sample is not a number. Check the amplifier."},
    {kDecoderHung, "decoder_hung", kMayPass,
     "The decoder did not answer in time. Close other programs, or use a lighter decoder."},
    {kDecoderFailed, "decoder_failed", kMayPass,
     "The decoder gave no probability. Check the signal, and train again."},
    {kNoReply, "no_reply", kNeedsOperator,
     "The device did not reply. Check its power and its link."},
    {kWrongReply, "wrong_reply", kNeedsOperator,
     "The device's reply does not fit what it was sent. Check its firmware, the baud rate and "
     "the device's file.",
     "device_config"},
    {kDeviceFault, "device_fault", kNeedsOperator,
     "The device reports a fault. Clear it on the device."},
    {kNotObeyed, "not_obeyed", kNeedsOperator,
     "The device did not carry out a command in time. If it still moves, use the hardware "
     "emergency stop. A device that is only slow needs start_within_s or stop_within_s in its "
     "file."},
    {kUncommanded, "uncommanded", kNeedsOperator,
     "The device moved or stopped without a command. Check what else controls it."},
    {kWalkTooLong, "walk_too_long", kNeedsOperator, "The longest allowed walk is over.",
     "max_walk"},
    {kRecorderFailed, "recorder_failed", kEndsRun,
     "The recording cannot be written. Make room on the disk; what was written is kept."},
    {kEmergencyStop, "emergency_stop", kNeedsOperator, "The operator stopped the device."},
    {kInterrupted, "interrupted", kEndsRun, "Ambula was told to end."},
    {kOperatorLost, "operator_lost", kNeedsOperator,
     "The operator's page was closed, or did not answer. Keep it open while the device is armed."},
    {kNotEeg, "not_eeg", kMayPass,
     "The signal does not look like EEG. Check that the cap is on, and its reference and ground."},
    {kSignalChanged, "signal_changed", kMayPass,
     "The signal is unlike this model's calibration. Check the amplifier's gain and reference, the "
     "cap and the model, or calibrate again."},
    {kBadChannel, "bad_channel", kMayPass,
     "An electrode has failed. Mend it, or go on without it."},
    {kLoopFailed, "loop_failed", kEndsRun,
     "Ambula met an error of its own while it decoded. Start a new run, and report the error with "
     "this run's log."},
    {kNotArmed, "not_armed", kNeedsOperator,
     "The run was to arm by itself, and could not. Check the signal and the device, and try "
     "again."},
    {kStalled, "stalled", kMayPass,
     "Ambula itself was held up, and not the amplifier. Close other programs, and keep the "
     "computer "
     "from sleeping."},
}};

constexpr bool has_each_fault_in_its_place() {
  for (size_t i = 0; i < kFaultCount; ++i) {
    if (kRules[i].fault != static_cast<Fault>(i)) return false;
  }
  return true;
}
static_assert(has_each_fault_in_its_place(), "Each fault needs a row, at the index of its value.");
static_assert(kFaultCount <= 32, "FaultSet has a bit for each fault.");

const FaultRule& rule_of(Fault fault) { return kRules[static_cast<size_t>(fault)]; }

}  // namespace

std::string_view to_string(Fault fault) { return rule_of(fault).name; }

std::string_view explain(Fault fault) { return rule_of(fault).advice; }

std::string advice_on(Fault fault) {
  const FaultRule& rule = rule_of(fault);
  const std::string advice(rule.advice);
  return rule.setting.empty() ? advice
                              : advice + " That is set with " + setting(rule.setting) + ".";
}

Recovery recovery_of(Fault fault) { return rule_of(fault).recovery; }

Recovery strictest_recovery(FaultSet faults) {
  Recovery strictest = kMayPass;
  faults.for_each([&](Fault fault) { strictest = std::max(strictest, recovery_of(fault)); });
  return strictest;
}

}  // namespace ambula
