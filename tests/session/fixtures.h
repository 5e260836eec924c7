#pragma once

#include <vector>

#include "ambula/model/train.h"
#include "ambula/session/replay.h"
#include "ambula/source/simulated_recording.h"

namespace ambula::test {

// A recording that a test can damage.
struct Samples {
  RecordingInfo info;
  std::vector<std::vector<float>> channels;

  std::unique_ptr<RecordingReader> open() const;
};

// Few electrodes at 128 Hz, to be quick.
Samples simulated(const std::string& protocol, size_t n_trials, uint64_t seed, double skill = 1);

Dataset dataset_of(const std::vector<Samples>& runs, const Recipe& recipe = {});

// Trained once, on a skilled simulated person.
const Model& trained_model();

struct Row {
  double time_s = 0;
  std::vector<double> probabilities;
  double evidence = 0;
  Command command = Command::kNone;
  DeviceState state = DeviceState::kStanding;

  bool operator==(const Row&) const = default;
};

std::vector<Row> decisions_of(const Samples& samples, const Model& model,
                              size_t block_samples = 32);

}  // namespace ambula::test
