// A live device of a lab's own. Its treadmill takes single bytes over TCP: a digit is the belt's
// speed, and '?' asks for it. It answers every byte with the digit of its present speed, and stops
// by itself when no byte has come for 0.3 s.
#pragma once

#include "ambula/device/open_device.h"
#include "ambula/net/connection.h"

// Only the supervisor calls it. Neither function waits or throws: trouble goes into the report.
class LabTreadmill : public ambula::Device {
 public:
  LabTreadmill(const std::string& place, char speed)
      : connection_(ambula::Connection::tcp(ambula::parse_endpoint(place))), speed_(speed) {}

  void send(double /*time_s*/, ambula::Command command) override {
    write(command == ambula::Command::kStart ? speed_ : '0');
    n_owed_for_command_ = n_sent_;
  }

  // This is the heartbeat too.
  ambula::DeviceReport poll(double time_s) override {
    if (!heard_s_) heard_s_ = time_s;
    if (time_s - asked_s_ >= kAskEveryS) {
      asked_s_ = time_s;
      write('?');
    }
    if (const std::string answers = read(); !answers.empty()) {
      heard_s_ = time_s;
      n_answered_ += answers.size();
      state_ =
          answers.back() == '0' ? ambula::DeviceState::kStanding : ambula::DeviceState::kWalking;
    }
    ambula::DeviceReport report{.state = state_};
    report.is_current = n_answered_ >= n_owed_for_command_;
    if (is_lost_ || time_s - *heard_s_ > kPatienceS) report.faults = ambula::Fault::kNoReply;
    return report;
  }

 private:
  static constexpr double kAskEveryS = 0.05;
  static constexpr double kPatienceS = 0.25;

  void write(char byte) try {
    ++n_sent_;
    connection_.write({&byte, 1}, 0);
  } catch (const ambula::LinkLost&) {
    is_lost_ = true;
  }

  std::string read() try {
    std::string bytes;
    connection_.read(bytes, 0);
    return bytes;
  } catch (const ambula::LinkLost&) {
    is_lost_ = true;
    return "";
  }

  ambula::Connection connection_;
  char speed_;
  ambula::DeviceState state_ = ambula::DeviceState::kStanding;
  size_t n_sent_ = 0;
  size_t n_answered_ = 0;
  size_t n_owed_for_command_ =
      0;  // Until so many answers have come, the state may predate a command.
  double asked_s_ = -kAskEveryS;
  std::optional<double> heard_s_;
  bool is_lost_ = false;
};

// The address is belt:HOST:PORT. A device file can give `speed` in its [options].
inline ambula::DeviceType lab_treadmill() {
  return {.scheme = {"belt", "HOST:PORT", "The lab's treadmill", "Host:port"},
          .open =
              [](const std::string& place, ambula::DeviceKind kind,
                 const ambula::DeviceConfig& config) {
                if (kind == ambula::DeviceKind::kArm) ambula::fail("a treadmill cannot reach.");
                const std::string speed =
                    config.options.contains("speed") ? config.options.at("speed") : "1";
                if (speed.size() != 1 || speed < "1" || speed > "9")
                  ambula::fail("its speed is {}. Give 1 to 9.", speed);
                return std::make_unique<LabTreadmill>(place, speed[0]);
              },
          .options = {"speed"}};
}
