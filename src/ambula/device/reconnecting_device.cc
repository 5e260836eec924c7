#include "ambula/device/reconnecting_device.h"

#include <optional>
#include <utility>

#include "ambula/net/reconnection.h"

namespace ambula {
namespace {

class ReconnectingDevice : public Device {
 public:
  ReconnectingDevice(std::unique_ptr<Device> device, std::function<std::unique_ptr<Device>()> open,
                     double patience_s)
      : device_(std::move(device)), open_(std::move(open)), patience_s_(patience_s) {}

  void send(double time_s, Command command) override {
    is_told_to_stop_ = command == Command::kStop;
    if (device_) device_->send(time_s, command);
  }

  bool takes_arguments() const override { return device_ && device_->takes_arguments(); }

  void send_with(double time_s, Command command, std::string_view arguments) override {
    is_told_to_stop_ = false;
    if (device_) device_->send_with(time_s, command, arguments);
  }

  DeviceReport poll(double time_s) override {
    if (!device_) {
      device_ = reconnection_->take();
      if (!device_) return {last_state_, /*is_current=*/false, Fault::kNoReply};
      heard_s_ = time_s;
      // The supervisor's STOP may not have arrived, and a device can say STANDING as it sets off.
      if (is_told_to_stop_) device_->send(time_s, Command::kStop);
    }
    DeviceReport report = device_->poll(time_s);
    last_state_ = report.state;
    if (!report.faults.has(Fault::kNoReply) || !heard_s_) heard_s_ = time_s;
    if (device_->is_link_lost() || time_s - *heard_s_ > patience_s_) {
      report.faults |= Fault::kNoReply;
      last_detail_ = device_->fault_detail();
      reconnection_.emplace(std::move(device_), open_);
    }
    return report;
  }

  std::optional<double> position_m() const override {
    return device_ ? device_->position_m() : std::nullopt;
  }
  std::string fault_detail() const override {
    return device_ ? device_->fault_detail() : last_detail_;
  }
  bool is_link_lost() const override { return !device_; }

 private:
  std::unique_ptr<Device> device_;  // Null while it is away.
  std::function<std::unique_ptr<Device>()> open_;
  double patience_s_;
  std::optional<double> heard_s_;
  DeviceState last_state_ = DeviceState::kFault;
  bool is_told_to_stop_ = false;
  std::string last_detail_;
  std::optional<Reconnection<Device>> reconnection_;
};

}  // namespace

std::unique_ptr<Device> reconnecting_device(std::unique_ptr<Device> device,
                                            std::function<std::unique_ptr<Device>()> open,
                                            double patience_s) {
  return std::make_unique<ReconnectingDevice>(std::move(device), std::move(open), patience_s);
}

}  // namespace ambula
