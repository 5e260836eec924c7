#include "ambula/control/fault.h"

#include <algorithm>
#include <array>

#include "ambula/core/setting.h"

namespace ambula {
namespace {

struct FaultRule {
  Fault fault;
  std::string_view name;
  std::string_view title;
  Recovery recovery;
  std::string_view advice;
  std::string_view setting;  // The setting that advice_on() names. Empty if there is none.
};

using enum Fault;
using enum Recovery;

constexpr std::array<FaultRule, kFaultCount> kRules{{
    {kNoSamples, "no_samples", "No samples", kMayPass,
     "No samples came in time. Check the amplifier and its link; if it sends in bursts, raise "
     "the longest silence.",
     "max_silence"},
    {kBacklog, "backlog", "Late samples", kMayPass,
     "Samples came out of step with the clock, so they may be old. Check the network, the "
     "computer's load and the stream's stated rate."},
    {kLostSamples, "lost_samples", "Lost samples", kMayPass,
     "Samples were lost on the way. Check the amplifier's link."},
    {kSourceLost, "source_lost", "Amplifier lost", kEndsRun,
     "The stream ended. Check the amplifier, and start its stream again."},
    {kFlat, "flat", "Flat signal", kMayPass,
     "The signal is flat. Check the electrode and its lead."},
    {kRailed, "railed", "Signal at the limit", kMayPass,
     "The signal is at the amplifier's limit, or far beyond any EEG. Check the electrode, the "
     "reference and the unit."},
    {kRepeated, "repeated", "Repeated samples", kMayPass,
     "The same samples came again. Restart the amplifier's software."},
    {kNotFinite, "not_finite", "Invalid sample", kMayPass,
     "A sample is not a number. Check the amplifier."},
    {kDecoderHung, "decoder_hung", "Slow decoder", kMayPass,
     "The decoder did not answer in time. Close other programs, or use a lighter decoder."},
    {kDecoderFailed, "decoder_failed", "No decision", kMayPass,
     "The decoder gave no probability. Check the signal, and train again."},
    {kNoReply, "no_reply", "Silent device", kNeedsOperator,
     "The device did not reply. If it still moves, use the hardware emergency stop. Check its "
     "power and its link."},
    {kWrongReply, "wrong_reply", "Garbled reply", kNeedsOperator,
     "The device's reply does not fit what it was sent. Check its firmware, the baud rate and "
     "the device's file.",
     "device_config"},
    {kDeviceFault, "device_fault", "Device fault", kNeedsOperator,
     "The device reports a fault. Clear it on the device."},
    {kNotObeyed, "not_obeyed", "Command not obeyed", kNeedsOperator,
     "The device did not carry out a command in time. If it still moves, use the hardware "
     "emergency stop. A device that is only slow needs longer times to start and stop in "
     "its file.",
     "device_config"},
    {kUncommanded, "uncommanded", "Movement without a command", kNeedsOperator,
     "The device moved or stopped without a command. Check what else controls it."},
    {kWalkTooLong, "walk_too_long", "Walk too long", kNeedsOperator,
     "The longest allowed walk is over.", "max_walk"},
    {kRecorderFailed, "recorder_failed", "Recording failed", kEndsRun,
     "The recording cannot be written. Make room on the disk; what was written is kept."},
    {kEmergencyStop, "emergency_stop", "Emergency stop", kNeedsOperator,
     "The operator stopped the device."},
    {kInterrupted, "interrupted", "Interrupted", kEndsRun, "Ambula was told to end."},
    {kOperatorLost, "operator_lost", "Operator lost", kNeedsOperator,
     "The operator's page was out of sight, or did not answer. Keep it and its STOP in view while "
     "the device is armed."},
    {kNotEeg, "not_eeg", "Not EEG", kMayPass,
     "The signal does not look like EEG. Check that the cap is on, and its reference and ground."},
    {kSignalChanged, "signal_changed", "Signal changed", kMayPass,
     "The signal is unlike this model's calibration. Check the amplifier's gain and reference, the "
     "cap and the model, or calibrate again."},
    {kBadChannel, "bad_channel", "Bad electrode", kMayPass,
     "An electrode has failed. Mend it, or go on without it."},
    {kLoopFailed, "loop_failed", "Internal error", kEndsRun,
     "Ambula met an error of its own while it decoded. Start a new run, and report the error with "
     "this run's log."},
    {kNotArmed, "not_armed", "Not armed", kNeedsOperator,
     "The run was to arm by itself, and could not. Check the signal and the device, and try "
     "again."},
    {kStalled, "stalled", "Computer held up", kMayPass,
     "Ambula itself was held up, and not the amplifier. Close other programs, and keep the "
     "computer from sleeping."},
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

std::string_view title_of(Fault fault) { return rule_of(fault).title; }

std::string logged_fault_in_words(std::string_view logged) {
  const std::string_view name = logged.substr(0, logged.find(':'));
  const auto* const rule = std::ranges::find(kRules, name, &FaultRule::name);
  if (rule == kRules.end()) return std::string(logged);
  return std::string(rule->title).append(logged.substr(name.size()));
}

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
