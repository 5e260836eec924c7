// Runs the loop over a recording, with a device of a lab's own.
#include <fmt/core.h>

#include <cstdio>

#include "ambula/io/block_reader.h"
#include "ambula/session/loop.h"
#include "power_decoder.h"

namespace {

using namespace ambula;

// It prints where a driver would write to its hardware. Only the loop's supervisor calls it.
class Treadmill : public Device {
 public:
  void send(double time_s, Command command) override {
    fmt::print("{:.4f} {}\n", time_s, to_string(command));
    state_ = command == Command::kStart ? DeviceState::kWalking : DeviceState::kStanding;
  }

  DeviceReport poll(double /*time_s*/) override { return {.state = state_}; }

 private:
  DeviceState state_ = DeviceState::kStanding;
};

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 3) {
    std::fputs("Usage: walk MODEL RECORDING\n", stderr);
    return 2;
  }
  register_decoder(power_decoder());
  const Model model = load_model(argv[1]);
  const auto recording = open_recording(argv[2]);
  BlockReader blocks(*recording, /*samples_per_block=*/32);
  Treadmill treadmill;
  Loop loop(model, blocks.channels(), treadmill, /*spans=*/{}, /*listener=*/{});
  for (Block block; blocks.next(block);) loop.push(block);
  loop.finish();
} catch (const std::exception& error) {
  std::fprintf(stderr, "walk: %s\n", error.what());
  return 1;
}
