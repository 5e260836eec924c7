#include "ambula/device/line_device.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "ambula/core/clock.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/net/line_link.h"

namespace ambula {
namespace {

constexpr size_t kMaxLineBytes = 1024;
constexpr size_t kMaxQuotedBytes = 80;  // A fault's detail quotes this much of a bad reply.

std::string_view take_word(std::string_view& line) {
  const std::string_view word = line.substr(0, line.find(' '));
  line = trim(line.substr(word.size()));
  return word;
}

class ConnectionLink : public LineLink {
 public:
  explicit ConnectionLink(Connection connection) : connection_(std::move(connection)) {}

  void read(std::string& bytes, double timeout_s) override { connection_.read(bytes, timeout_s); }
  void write(std::string_view line) override { connection_.write(line, 0); }

 private:
  Connection connection_;
};

class LineDevice : public Device {
 public:
  LineDevice(std::unique_ptr<LineLink> link, Words words)
      : link_(std::move(link)), words_(std::move(words)) {}

  // Sends heartbeats until one is answered, or throws InputError. Whatever a board prints as it
  // starts is ignored.
  void greet(double timeout_s) {
    for (const double end_s = steady_s() + timeout_s;
         !is_answering_ && !is_lost_ && steady_s() < end_s;) {
      awaited_.clear();
      send(0, Command::kNone);
      for (const double retry_s = steady_s() + kLineTimeoutS;
           !is_answering_ && !is_lost_ && steady_s() < retry_s;)
        receive(kHeartbeatS);
    }
    if (!is_answering_) {
      fail(
          "it does not answer '1 {}' with '1 OK STATE'{}. Check its power, firmware and baud rate.",
          words_[Command::kNone], detail_.empty() ? "" : " (" + detail_ + ")");
    }
    faults_ = {};
    detail_.clear();
    last_line_s_ = -HUGE_VAL;
  }

  void send(double time_s, Command command) override { send_with(time_s, command, ""); }

  bool takes_arguments() const override { return words_.takes_arguments; }

  void send_with(double time_s, Command command, std::string_view arguments) override {
    owes_stop_ |= command == Command::kStop;
    last_line_s_ = time_s;
    if (is_lost_) return;
    awaited_.push_back({++sequence_, command, time_s});
    outgoing_.assign(std::to_string(sequence_)).append(" ").append(words_[command]);
    outgoing_.append(arguments.empty() ? "" : " ").append(arguments).append("\n");
    try {
      link_->write(outgoing_);
    } catch (const LinkLost& error) {
      note_lost_link(error);
    }
  }

  DeviceReport poll(double time_s) override {
    receive(0);
    if (std::erase_if(awaited_,
                      [&](const Line& line) { return time_s - line.sent_s > kLineTimeoutS; }) > 0)
      is_answering_ = false;
    if (time_s - last_line_s_ >= kHeartbeatS)
      send(time_s, owes_stop_ ? Command::kStop : Command::kNone);
    if (!is_answering_) faults_ |= Fault::kNoReply;
    if (auto trouble = link_->trouble()) {
      faults_ |= Fault::kDeviceFault;
      detail_ = std::move(*trouble);
    }
    const bool is_current = !owes_stop_ && is_answering_ && is_state_known_ &&
                            std::ranges::none_of(awaited_, is_movement, &Line::command);
    return {state_, is_current, std::exchange(faults_, {})};
  }

  std::optional<double> position_m() const override { return position_m_; }
  std::string fault_detail() const override { return detail_; }
  bool is_link_lost() const override { return is_lost_; }
  bool claims_simulation() const override { return claims_simulation_; }

 private:
  struct Line {
    uint64_t sequence = 0;
    Command command = Command::kNone;
    double sent_s = 0;
  };

  void note_lost_link(const LinkLost& error) {
    is_lost_ = true;
    is_answering_ = false;
    detail_ = fmt::format("the link is lost: {}", error.what());
  }

  void reject_reply(Fault fault, std::string_view line) {
    faults_ |= fault;
    detail_ = fmt::format("it said '{}'", line.substr(0, kMaxQuotedBytes));
    std::ranges::replace_if(detail_, [](char c) { return c < ' ' || c > '~'; }, '?');
  }

  void receive(double timeout_s) {
    try {
      if (!is_lost_) link_->read(incoming_, timeout_s);
    } catch (const LinkLost& error) {
      note_lost_link(error);
    }
    size_t first = 0;
    for (size_t end = 0; (end = incoming_.find('\n', first)) != std::string::npos; first = end + 1)
      take_reply(trim(std::string_view(incoming_).substr(first, end - first)));
    incoming_.erase(0, first);
    if (incoming_.size() > kMaxLineBytes)
      reject_reply(Fault::kWrongReply, std::exchange(incoming_, {}));
  }

  void take_reply(std::string_view reply) {
    if (reply.empty()) return;
    std::string_view rest = reply;
    const std::optional<double> sequence = parse_number(take_word(rest));
    const auto line = std::ranges::find_if(
        awaited_, [&](const Line& sent) { return sequence == static_cast<double>(sent.sequence); });
    if (line == awaited_.end()) return reject_reply(Fault::kWrongReply, reply);
    if (line != awaited_.begin()) faults_ |= Fault::kNoReply;
    const Command command = line->command;
    awaited_.erase(awaited_.begin(), line + 1);

    const std::string_view verdict = take_word(rest);
    const std::optional<DeviceState> state = words_.state_of(take_word(rest));
    if (verdict != "OK" || !state) {
      is_state_known_ = false;
      return reject_reply(verdict == "ERR" ? Fault::kDeviceFault : Fault::kWrongReply, reply);
    }
    state_ = *state;
    is_state_known_ = true;
    is_answering_ = !is_lost_;
    if (state_ == DeviceState::kFault) reject_reply(Fault::kDeviceFault, reply);
    // The reply to an earlier STOP says nothing of a movement that was sent after it.
    if (command == Command::kStop && std::ranges::none_of(awaited_, is_movement, &Line::command))
      owes_stop_ = false;
    while (!rest.empty()) take_field(take_word(rest), reply);
  }

  void take_field(std::string_view field, std::string_view reply) {
    constexpr std::string_view kPosition = "position_m=";
    words_.takes_arguments |= field == "arguments=1";
    claims_simulation_ |= field == "simulated=1";
    if (!field.starts_with(kPosition)) return;
    position_m_ = parse_number(field.substr(kPosition.size()));
    if (!position_m_) reject_reply(Fault::kWrongReply, reply);
  }

  std::unique_ptr<LineLink> link_;
  Words words_;
  std::string incoming_;
  std::string outgoing_;
  std::vector<Line> awaited_;  // The lines that await a reply, oldest first.
  uint64_t sequence_ = 0;
  double last_line_s_ = 0;
  bool owes_stop_ = false;  // Until it is acknowledged, STOP takes the heartbeat's place.
  bool is_answering_ = false;
  bool is_state_known_ = false;
  bool is_lost_ = false;
  bool claims_simulation_ = false;
  DeviceState state_ = DeviceState::kFault;
  FaultSet faults_;  // The faults since the last poll.
  std::string detail_;
  std::optional<double> position_m_;
};

}  // namespace

std::unique_ptr<Device> line_device(std::unique_ptr<LineLink> link, const Words& words,
                                    double greeting_s) {
  auto device = std::make_unique<LineDevice>(std::move(link), words);
  device->greet(greeting_s);
  return device;
}

std::unique_ptr<Device> line_device(Connection connection, const Words& words, double greeting_s) {
  return line_device(std::make_unique<ConnectionLink>(std::move(connection)), words, greeting_s);
}

}  // namespace ambula
