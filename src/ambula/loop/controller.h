// The step function of every run. Live runs, replays and the rehearsals of training differ only in
// where its inputs come from, and in what becomes of its records.
#pragma once

#include <optional>

#include "ambula/control/short_walks.h"
#include "ambula/loop/changes.h"
#include "ambula/loop/protocol_driver.h"
#include "ambula/loop/safety.h"

namespace ambula {

struct ControllerOptions {
  SafetyOptions safety;
  ArmingPolicy arming;
  // Without a protocol, each sample's own request goes to the supervisor.
  ProtocolOptions protocol;
  bool arms_at_once = false;  // Its first turn to arm comes before any sample.
};

// For replays and rehearsals. The run arms at once, does not limit the length of a walk,
// and allows the slowest stop that any device's file may give.
ControllerOptions unattended_options();

// It reads no clock, takes no lock and does no I/O, so a test can drive it with a list of timed
// inputs. Samples come to it as the decoder's readings. That keeps decoding out of the step, so a
// decoder that hangs cannot keep another thread from stopping the device.
class Controller {
 public:
  explicit Controller(const ControllerOptions& options);
  Controller(const Controller&) = delete;
  Controller& operator=(const Controller&) = delete;

  // The result lasts until the next step. Without a protocol or a fault, it does not allocate.
  const StepResult& step(const Now& now, const Input& input);

  const SafetyStatus& status() const { return safety_.status(); }
  const RunProgress& progress() const { return progress_; }
  bool has_protocol() const { return protocol_.has_value(); }
  const Engine& engine() const { return protocol_->engine(); }  // It needs a protocol.
  std::optional<std::string> arming_obstacle(double clock_s) const;
  // Returns the obstacle if the run was closed while it waited to arm at its start.
  const std::optional<std::string>& why_never_armed() const { return why_never_armed_; }

 private:
  void take(const Now& now, input::Tick);
  void take(const Now& now, input::Reply);
  void take(const Now& now, const input::BlockBegins& block);
  void take(const Now& now, const input::Sample& sample);
  void take(const Now& now, input::BlockEnds);
  void take(const Now& now, input::HarmlessGap gap);
  void take(const Now& now, const input::SourceAway& source);
  void take(const Now& now, const input::Alarm& alarm);
  void take(const Now& now, input::TurnToArm turn);
  void take(const Now& now, input::SwitchHeld held);
  void take(const Now& now, input::ChannelsLeftOut channels);
  void take(const Now& now, input::Disarm);
  void take(const Now& now, input::Close);
  void take(const Now& now, input::ReleaseDevice);
  void take(const Now& now, OperatorRequest request);
  void take(const Now& now, const Tuning& tuning);

  void note_reading(const input::Sample& sample);
  void limit_walks(const Now& now, const input::Sample& sample, Demand& demand);
  void mark_unwanted();
  void supervise(const Now& now, Demand demand, std::string_view detail = "");
  void conclude_decision(bool has_reading);
  void record_who_controls(bool is_at_sample);

  Safety safety_;
  RunProgress progress_;
  StepResult result_;
  std::optional<ProtocolDriver> protocol_;
  Decision decision_;  // That of this step.
  std::optional<Decision> awaits_reply_;
  std::optional<double> unmarked_start_s_;
  std::optional<std::string> why_never_armed_;
  ShortWalks short_walks_;
  std::optional<ControlChange> control_;  // It is unset while the decoder is not in control.
};

}  // namespace ambula
