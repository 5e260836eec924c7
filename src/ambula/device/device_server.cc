#include "ambula/device/device_server.h"

#include <fmt/core.h>

#include <utility>

#include "ambula/core/clock.h"
#include "ambula/core/text.h"
#include "ambula/device/line_device.h"

namespace ambula {
namespace {

constexpr double kTickS = 0.005;
constexpr size_t kMaxLineBytes = 4096;

}  // namespace

DeviceServer::DeviceServer(const SimulatedDeviceOptions& options, Words words, DeviceLog log)
    : device_(options), words_(std::move(words)), log_(std::move(log)) {}

DeviceState DeviceServer::tick(double time_s) {
  if (last_line_s_ && time_s - *last_line_s_ > kLineTimeoutS) {
    last_line_s_.reset();
    if (!device_.is_still(time_s)) log_(time_s, "TIMEOUT");
    device_.send(time_s, Command::kStop);
  }
  const DeviceState state = device_.poll(time_s).state;
  if (std::exchange(logged_, state) != state) log_(time_s, to_string(state));
  return state;
}

void DeviceServer::misbehave(double time_s, Misbehaviour how) {
  how_ = how;
  if (how == Misbehaviour::kRunAway && device_.accepts(time_s, Command::kStart))
    device_.send(time_s, Command::kStart);
  if (how == Misbehaviour::kHalt || how == Misbehaviour::kFault)
    device_.send(time_s, Command::kStop);
}

std::string DeviceServer::answer(double time_s, std::string_view line) {
  tick(time_s);
  const auto [sequence, rest] = split_once(trim(line), ' ');
  // A command's own word may hold spaces, so the arguments begin at the first field with a value.
  const size_t end = words_.takes_arguments && !words_.command_of(rest)
                         ? rest.rfind(' ', rest.find('='))
                         : std::string::npos;
  const std::optional<Command> command = words_.command_of(rest.substr(0, end));
  if (!command || !parse_number(sequence)) return fmt::format("{} ERR unknown command\n", sequence);
  last_line_s_ = time_s;
  if (*command != Command::kNone) log_(time_s, to_string(*command));
  if (end != std::string::npos) log_(time_s, rest.substr(end + 1));
  if (!device_.accepts(time_s, *command) || (how_ == Misbehaviour::kFault && is_movement(*command)))
    return fmt::format("{} ERR not possible now\n", sequence);
  if (how_ != Misbehaviour::kIgnoreStop || *command != Command::kStop)
    device_.send(time_s, *command);
  const DeviceState state = tick(time_s);
  if (how_ == Misbehaviour::kSilent) return "";
  if (how_ == Misbehaviour::kGarbage) return "\x7F?\xFE\n";
  if (how_ == Misbehaviour::kError) return fmt::format("{} ERR overcurrent\n", sequence);
  return fmt::format("{}{} OK {} position_m={:.3f}{}{}\n", sequence,
                     how_ == Misbehaviour::kWrongNumber ? "000" : "",
                     words_[how_ == Misbehaviour::kFault ? DeviceState::kFault : state],
                     *device_.position_m(), words_.takes_arguments ? " arguments=1" : "",
                     claims_simulation_ ? " simulated=1" : "");
}

void DeviceServer::serve(std::optional<Connection>& link, const std::function<double()>& now_s) {
  try {
    if (link && how_ == Misbehaviour::kDisconnect) {
      how_ = Misbehaviour::kNone;
      throw LinkLost("on demand");
    }
    link ? static_cast<void>(link->read(incoming_, kTickS)) : sleep_s(kTickS);
    for (size_t end = 0; (end = incoming_.find('\n')) != std::string::npos;
         incoming_.erase(0, end + 1))
      link->write(answer(now_s(), std::string_view(incoming_).substr(0, end)), kTickS);
    if (incoming_.size() > kMaxLineBytes) incoming_.clear();
  } catch (const LinkLost&) {
    link.reset();
    incoming_.clear();
  }
  tick(now_s());
}

}  // namespace ambula
