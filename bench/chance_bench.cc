// How often a recording is called above chance, with one decoder and with five.
// Usage: chance_bench [RECORDINGS [CASE]]. The cases of real EEG need AMBULA_TEST_DATA.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <functional>

#include "ambula/core/parallel.h"
#include "ambula/core/text.h"
#include "ambula/io/memory_recording.h"
#include "ambula/protocol/simulated_recording.h"
#include "ambula/training/tries.h"

namespace ambula {
namespace {

constexpr std::array kDecoders{"auto", "tangent", "mdm", "fbcsp", "psd"};
const std::vector<std::string> kElectrodes{"FCz", "C3", "Cz", "C4", "CPz"};

struct Held {
  explicit Held(RecordingReader& reader) : info(reader.info()), samples(info.channels.size()) {
    for (SampleChunk chunk; reader.next(chunk);) {
      for (size_t c = 0; c < samples.size(); ++c)
        samples[c].insert(samples[c].end(), chunk.samples[c].begin(), chunk.samples[c].end());
    }
  }

  RecordingInfo info;
  std::vector<std::vector<float>> samples;
};

Held simulated(uint64_t seed, double skill, size_t n_trials) {
  PersonOptions person{.seed = seed, .skill = skill, .sampling_rate_hz = 128};
  person.person = seed + 1;
  person.electrodes = kElectrodes;
  return Held(*simulate_recording({person, "calibration", n_trials}));
}

// A PhysioNet run, whose 30 spans get new labels at random.
Held shuffled(const std::string& folder, uint64_t seed) {
  constexpr std::array kPeople{"S001", "S002", "S004"};
  const char* person = kPeople[seed % kPeople.size()];
  Held held(*open_recording(fmt::format("{0}/eegmmidb/{1}/{1}R{2:02}.edf", folder, person,
                                        4 + 2 * (seed / kPeople.size() % 6))));
  std::vector<std::string> labels(held.info.events.size(), "rest");
  std::fill_n(labels.begin(), labels.size() / 2, "move");
  Random(seed).shuffle(labels);
  for (size_t i = 0; i < labels.size(); ++i) held.info.events[i].label = labels[i];
  return held;
}

std::vector<CrossValidation> try_each_decoder(const Held& held) {
  const NamedRecording recording{"run", [&] { return read_from_memory(held.info, held.samples); }};
  std::vector<CrossValidation> results;
  for (const char* decoder : kDecoders) {
    Recipe recipe;
    recipe.signal.channels = kElectrodes;
    recipe.use_decoder(decoder);
    recipe.control.integrator.rate_hz = 2;  // Only to be quick; the labelled windows are the same.
    results.push_back(cross_validate(load_dataset({&recording, 1}, recipe)));
  }
  return results;
}

bool passes(size_t n_tried, CrossValidation result) {
  account_for_tries(n_tried, result);
  return result.validation.above_chance();
}

void measure(std::string_view name, size_t n_recordings,
             const std::function<Held(uint64_t)>& make) {
  std::array<double, 4> n_above{};
  for (uint64_t seed = 0; seed < n_recordings; ++seed) {
    const std::vector<CrossValidation> results = try_each_decoder(make(seed));
    const CrossValidation& best = *std::ranges::max_element(
        results, {}, [](const auto& result) { return result.validation.balanced_accuracy; });
    bool passes_in_turn = false;
    for (size_t i = 0; i < results.size(); ++i) passes_in_turn |= passes(i + 1, results[i]);
    const std::array verdicts{passes(1, results[0]), passes(1, best), passes(results.size(), best),
                              passes_in_turn};
    for (size_t i = 0; i < verdicts.size(); ++i) n_above[i] += verdicts[i] ? 1 : 0;
  }
  fmt::print("| {} | {} |", name, n_recordings);
  for (const double n : n_above) fmt::print(" {:.1f}% |", 100 * n / n_recordings);
  fmt::print("\n");
}

void measure_all(size_t n_recordings, std::string_view only) {
  fmt::print(
      "| Case | Recordings | auto | Best of five, uncorrected | Best of five | Any of five in turn "
      "|\n|---|---|---|---|---|---|\n");
  const auto run = [&](std::string_view name, size_t n, const auto& make) {
    if (name.find(only) != std::string_view::npos) measure(name, n, make);
  };
  for (const size_t n_trials : {10, 20}) {
    for (const double skill : {0.0, 0.4, 0.8}) {
      run(fmt::format("Simulated, skill {}, {} trials a class", skill, n_trials),
          skill == 0 ? n_recordings : (n_recordings + 4) / 5,
          [&](uint64_t seed) { return simulated(seed, skill, n_trials); });
    }
  }
  if (const char* folder = std::getenv("AMBULA_TEST_DATA")) {
    run("Real, labels shuffled, 15 trials a class", n_recordings,
        [&](uint64_t seed) { return shuffled(folder, seed); });
  }
}

}  // namespace
}  // namespace ambula

int main(int argc, char** argv) {
  ambula::set_thread_limit(1);
  ambula::measure_all(
      static_cast<size_t>(argc > 1 ? ambula::parse_number(argv[1]).value_or(0) : 200),
      argc > 2 ? argv[2] : "");
}
