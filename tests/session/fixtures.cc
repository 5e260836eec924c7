#include "session/fixtures.h"

#include "ambula/io/memory_recording.h"

namespace ambula::test {

std::unique_ptr<RecordingReader> Samples::open() const { return read_from_memory(info, channels); }

Samples simulated(const std::string& protocol, size_t n_trials, uint64_t seed, double skill) {
  const PersonOptions person{
      .seed = seed,
      .skill = skill,
      .sampling_rate_hz = 128,
      .electrodes = {"Fz", "FCz", "C3", "C1", "Cz", "C2", "C4", "CPz", "Pz"}};
  const auto reader = simulate_recording({person, protocol, n_trials});
  Samples samples{reader->info(), std::vector<std::vector<float>>(reader->info().channels.size())};
  for (Chunk chunk; reader->next(chunk);) {
    for (size_t c = 0; c < chunk.samples.size(); ++c) {
      samples.channels[c].insert(samples.channels[c].end(), chunk.samples[c].begin(),
                                 chunk.samples[c].end());
    }
  }
  return samples;
}

Dataset dataset_of(const std::vector<Samples>& runs, const Recipe& recipe) {
  std::vector<NamedRecording> recordings;
  recordings.reserve(runs.size());
  for (const Samples& run : runs) {
    recordings.push_back(
        {"run" + std::to_string(recordings.size()), [&run] { return run.open(); }});
  }
  return load_dataset(recordings, recipe);
}

const Model& trained_model() {
  static const Model model = train(dataset_of({simulated("calibration", 15, 1)})).model;
  return model;
}

std::vector<Row> decisions_of(const Samples& samples, const Model& model, size_t block_samples) {
  std::vector<Row> rows;
  const auto keep = [&](const Decision& decision) {
    const Reading& reading = decision.reading;
    rows.push_back({reading.time_s,
                    {reading.probabilities.begin(), reading.probabilities.end()},
                    reading.evidence,
                    decision.command,
                    decision.device_state});
  };
  replay(*samples.open(), model, {.block_samples = block_samples, .listener = keep});
  return rows;
}

}  // namespace ambula::test
