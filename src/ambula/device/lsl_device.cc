#include "ambula/device/lsl_device.h"

#include <cmath>
#include <utility>

#include "ambula/core/clock.h"
#include "ambula/core/error.h"
#include "ambula/device/line_device.h"
#include "ambula/device/simulated_device.h"
#include "ambula/net/lsl_outlet.h"

namespace ambula {
namespace {

constexpr double kListenerWaitS = 10;
constexpr double kListenerPollS = 0.02;

class LslDevice : public Device {
 public:
  LslDevice(const std::string& name, Words words, DeviceKind kind)
      : outlet_(name, std::array{Channel{"command"}}, 0),
        words_(std::move(words)),
        assumed_({.kind = kind}) {
    for (const double end_s = steady_s() + kListenerWaitS; !outlet_.has_consumers();
         sleep_s(kListenerPollS)) {
      if (steady_s() > end_s)
        fail(
            "nothing listened to this stream within {} s. Start the program that takes the "
            "commands.",
            kListenerWaitS);
    }
  }

  void send(double time_s, Command command) override { send_with(time_s, command, ""); }

  bool takes_arguments() const override { return words_.takes_arguments; }

  void send_with(double time_s, Command command, std::string_view arguments) override {
    const std::string marker =
        words_[command] + (arguments.empty() ? "" : " ") + std::string(arguments);
    const char* word = marker.c_str();
    outlet_.push_texts({&word, 1}, lsl::library().local_clock());
    assumed_.send(time_s, command);
    last_s_ = time_s;
  }

  DeviceReport poll(double time_s) override {
    DeviceReport report = assumed_.poll(time_s);
    // With no reply to wait for, STOP is repeated for as long as stopping may take.
    if (time_s - last_s_ >= kHeartbeatS)
      send(time_s, report.state == DeviceState::kStopping ? Command::kStop : Command::kNone);
    if (!outlet_.has_consumers()) report.faults |= Fault::kNoReply;
    return report;
  }

  std::string fault_detail() const override { return "nothing listens to its stream"; }

 private:
  lsl::Outlet outlet_;
  Words words_;
  SimulatedDevice assumed_;
  double last_s_ = -HUGE_VAL;
};

}  // namespace

std::unique_ptr<Device> lsl_device(const std::string& name, const Words& words, DeviceKind kind) {
  return std::make_unique<LslDevice>(name, words, kind);
}

}  // namespace ambula
