// What therapy's learning thread does after one trial on 27 channels: it learns, stores the model's
// bytes, and makes the next detector. The argument is the number of trials learned before.
#include <benchmark/benchmark.h>

#include "ambula/core/electrodes.h"
#include "ambula/core/random.h"
#include "ambula/therapy/learning.h"

namespace ambula {
namespace {

// A few directions vary most, as in EEG. They decide how many steps the solver needs.
Lesson make_lesson(size_t n_channels, bool is_catch, Random& random) {
  constexpr size_t kStrongFeatures = 20;
  Lesson lesson{
      .features = Features(n_features(n_channels)), .n_looks = kLooks, .is_catch = is_catch};
  lesson.rest = lesson.features;
  for (Features* features : {&lesson.features, &lesson.rest}) {
    for (size_t i = 0; i < features->size(); ++i)
      (*features)[i] = random.normal() * (i % (features->size() / kStrongFeatures) == 0 ? 10 : 1);
  }
  for (double& score : lesson.scores) score = random.normal();
  return lesson;
}

void learn_a_trial(benchmark::State& state) {
  Random random(1);
  TherapyModel model = new_therapy_model(*channel_preset("sensorimotor27"));
  const size_t n_channels = model.channels.size();
  for (int64_t trial = 0; trial < state.range(0); ++trial)
    learn(make_lesson(n_channels, trial % 3 == 0, random), model);
  size_t n_bytes = 0;
  for ([[maybe_unused]] auto iteration : state) {
    learn(make_lesson(n_channels, model.n_trials % 3 == 0, random), model);
    n_bytes = serialise(model).size();
    benchmark::DoNotOptimize(detector_of(model));
  }
  state.counters["model_bytes"] = static_cast<double>(n_bytes);
}

BENCHMARK(learn_a_trial)->Arg(200)->Arg(2000)->Iterations(50)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace ambula

BENCHMARK_MAIN();
