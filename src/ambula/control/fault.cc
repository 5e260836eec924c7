#include "ambula/control/fault.h"

#include <array>
#include <utility>

namespace ambula {
namespace {

// In the order of Fault.
constexpr std::array<std::pair<std::string_view, std::string_view>, kFaultCount> kTexts{{
    {"no_samples",
     "No samples came in time. Check the amplifier and its link; if it sends in bursts, raise "
     "--max-silence."},
    {"backlog",
     "Samples came out of step with the clock, so they may be old. Check the network, the "
     "computer's load and the stream's stated rate."},
    {"lost_samples", "Samples were lost on the way. Check the amplifier's link."},
    {"source_lost", "The stream ended. Start it again, and then a new run."},
    {"flat", "The signal is flat. Check the electrode and its lead."},
    {"railed",
     "The signal is at the amplifier's limit, or far beyond any EEG. Check the electrode, the "
     "reference and the unit."},
    {"repeated", "The same samples came again. Restart the amplifier's software."},
    {"not_finite", "A sample is not a number. Check the amplifier."},
    {"decoder_hung",
     "The decoder did not answer in time. Close other programs, or use a lighter decoder."},
    {"decoder_failed", "The decoder gave no probability. Check the signal, and train again."},
    {"no_reply", "The device did not reply. Check its power and its link."},
    {"wrong_reply",
     "The device's reply does not fit what it was sent. Check its firmware, the baud rate and "
     "--device-config."},
    {"device_fault", "The device reports a fault. Clear it on the device."},
    {"not_obeyed",
     "The device did not carry out a command in time. If it still moves, use the hardware "
     "emergency stop."},
    {"uncommanded", "The device moved or stopped without a command. Check what else controls it."},
    {"walk_too_long", "The longest allowed walk is over. --max-walk sets it."},
    {"recorder_failed",
     "The recording cannot be written. Make room on the disk; what was written is kept."},
    {"emergency_stop", "The operator stopped the device."},
    {"interrupted", "Ambula was told to end."},
    {"operator_lost",
     "The operator's page was closed, or did not answer. Keep it open while the device is armed."},
    {"not_eeg",
     "The signal does not look like EEG. Check that the cap is on, and its reference and ground."},
    {"signal_changed",
     "The signal is unlike this model's calibration. Check the amplifier's gain and reference, the "
     "cap and the model, or calibrate again."},
    {"bad_channel", "An electrode has failed. Mend it, or go on without it."},
}};

}  // namespace

std::string_view to_string(Fault fault) { return kTexts[static_cast<size_t>(fault)].first; }

std::string_view explain(Fault fault) { return kTexts[static_cast<size_t>(fault)].second; }

}  // namespace ambula
