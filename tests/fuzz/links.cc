// libFuzzer's entry for what arrives over a live link. AMBULA_FUZZ_TARGET picks the link. A source
// may refuse its input with an InputError or LinkLost. A device may only report faults.
#include <algorithm>
#include <array>
#include <cmath>
#include <deque>

#include "ambula/core/error.h"
#include "ambula/device/device_server.h"
#include "ambula/device/line_device.h"
#include "ambula/device/supervised_device.h"
#include "ambula/net/ros_node.h"
#include "ambula/source/nic.h"
#include "ambula/source/rda.h"
#include "ambula/source/ros_source.h"
#include "ambula/source/wrappers.h"
#include "target.h"

namespace ambula {
namespace {

// Takes a value off the front. Past the end it is 0.
template <typename T>
T take(std::string_view& bytes) {
  T value{};
  bytes.remove_prefix(bytes.copy(reinterpret_cast<char*>(&value), sizeof value));
  return value;
}

std::string take_text(std::string_view& bytes) {
  const size_t length = take<uint8_t>(bytes) % 16;
  std::string text(bytes.substr(0, length));
  bytes.remove_prefix(text.size());
  return text;
}

// The other end sends the bytes, and hangs up.
Connection receiving(std::string_view bytes) {
  auto [own, other] = Connection::pair();
  other.write(bytes, 1);
  return std::move(own);
}

// Every block must be whole samples of the announced channels.
[[noreturn]] void drain(std::unique_ptr<Source> raw) {
  const auto source = with_conventions(std::move(raw), {});
  const size_t n_channels = source->info().channels.size();
  require(n_channels > 0 && source->info().sampling_rate_hz >= 1);
  for (Arrival arrival;;) {
    if (source->pull(arrival, 0) != Pull::kSamples) continue;
    require(arrival.block.n_channels == n_channels && !arrival.block.samples.empty() &&
            arrival.block.samples.size() % n_channels == 0);
  }
}

void read_rda(std::string_view bytes) { drain(rda_source(receiving(bytes))); }

void read_nic(std::string_view bytes) {
  const size_t n_channels = 1 + take<uint8_t>(bytes) % 32;
  const auto flags = take<uint8_t>(bytes);
  drain(nic_source(receiving(bytes), n_channels, kNicRateHz,
                   {flags % 2 == 1, flags % 8 > 1, flags % 8 > 3}));
}

template <typename Message>
class Queue : public RosSubscription<Message> {
 public:
  explicit Queue(std::deque<Message> messages) : messages_(std::move(messages)) {}

  bool next(Message& message, double /*timeout_s*/) override {
    has_run_out_ = messages_.empty();
    if (has_run_out_) return false;
    message = std::move(messages_.front());
    messages_.pop_front();
    return true;
  }
  std::optional<std::string> trouble() override {
    return has_run_out_ ? std::optional<std::string>("it has gone") : std::nullopt;
  }

 private:
  std::deque<Message> messages_;
  bool has_run_out_ = false;
};

// It gives frames and events as the plugin does, with every field and size as the publisher chose.
// Taking the wire format apart is roscpp's job.
class FuzzedNode : public RosNode {
 public:
  explicit FuzzedNode(std::string_view bytes) {
    do {
      NeuroFrame& frame = frames_.emplace_back();
      frame.stamp_s = take<uint32_t>(bytes) / 1e3;
      frame.number = take<uint32_t>(bytes);
      frame.sampling_rate_hz = take<uint32_t>(bytes);
      for (NeuroGroup& group : frame.groups) {
        group.n_samples = take<uint32_t>(bytes);
        group.n_channels = take<uint32_t>(bytes);
        group.unit = take_text(bytes);
        group.labels.resize(take<uint8_t>(bytes) % 16);
        for (std::string& label : group.labels) label = take_text(bytes);
        group.values.resize(take<uint8_t>(bytes));
        for (float& value : group.values) value = take<float>(bytes);
      }
      if (take<uint8_t>(bytes) != 0)
        events_.push_back(
            {take<double>(bytes), 0, take<int32_t>(bytes), take<float>(bytes), take_text(bytes)});
    } while (!bytes.empty());
  }

  std::unique_ptr<RosSubscription<NeuroFrame>> frames(const std::string& /*topic*/) override {
    return std::make_unique<Queue<NeuroFrame>>(frames_);
  }
  std::unique_ptr<RosSubscription<NeuroEvent>> events(const std::string& /*topic*/) override {
    return std::make_unique<Queue<NeuroEvent>>(events_);
  }
  std::unique_ptr<RosSubscription<H3State>> h3_states(const std::string& /*topic*/) override {
    return nullptr;
  }
  std::unique_ptr<RosPublication<NeuroOutput>> advertise_outputs(
      const std::string& /*topic*/) override {
    return nullptr;
  }
  std::unique_ptr<RosPublication<NeuroEvent>> advertise_events(
      const std::string& /*topic*/) override {
    return nullptr;
  }
  std::unique_ptr<RosPublication<H3Command>> advertise_h3_commands(
      const std::string& /*topic*/) override {
    return nullptr;
  }

 private:
  std::deque<NeuroFrame> frames_;
  std::deque<NeuroEvent> events_;
};

void read_ros(std::string_view bytes) {
  FuzzedNode node(bytes);
  drain(ros_source(node, "/neurodata", ""));
}

// Each line is a reply to an armed supervisor that wants to walk, and a command to the simulator.
// Whatever the replies are, no movement may be commanded after a fault.
void speak_lines(std::string_view bytes) {
  auto [own, other] = Connection::pair();
  other.write("1 OK STANDING\n", 1);
  const auto device = line_device(std::move(own), {});
  SupervisedDevice supervised(*device, {});
  supervised.step(0, {.arming = Arming::kArm});
  DeviceServer server({}, {}, [](double, std::string_view) {});
  bool had_fault = false;
  std::string sent;
  for (int beat = 0; !bytes.empty() && beat < 100; ++beat) {
    const double time_s = beat * kHeartbeatS;
    const std::string_view line = bytes.substr(0, std::min(bytes.find('\n'), bytes.size() - 1) + 1);
    bytes.remove_prefix(line.size());
    other.write(line, 1);
    const Command command =
        supervised.step(time_s, {line.size() % 8 == 0 ? Command::kStop : Command::kStart});
    had_fault |= supervised.supervisor().latched().any();
    require(!had_fault || !is_movement(command));
    require(std::isfinite(device->position_m().value_or(0)));
    require(
        std::ranges::all_of(device->fault_detail(), [](char c) { return c >= ' ' && c <= '~'; }));
    other.read(sent, 0);
    require(server.answer(time_s, line).ends_with('\n'));
  }
}

constexpr std::array kTargets{Target{"rda", read_rda}, Target{"nic", read_nic},
                              Target{"ros", read_ros}, Target{"line", speak_lines}};

}  // namespace
}  // namespace ambula

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const ambula::Target& target = ambula::chosen_target(ambula::kTargets);
  try {
    target.run({reinterpret_cast<const char*>(data), size});
  } catch (const ambula::InputError& error) {
    ambula::require(target.name != "line" && *error.what() != '\0');
  } catch (const ambula::LinkLost& error) {
    ambula::require(target.name != "line" && *error.what() != '\0');
  }
  return 0;
}
