// What the road to a decoder in Python adds to a decision. Its classifier does nothing, so all of
// the time is the road's: two sockets, the change of layout and type, and the checks of the answer.
// AMBULA_PYTHON must name a Python with NumPy.
#include <benchmark/benchmark.h>

#include <array>
#include <filesystem>

#include "ambula/core/clock.h"
#include "ambula/core/files.h"
#include "ambula/decode/python_code.h"
#include "ambula/decode/registry.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

constexpr const char* kIdleClassifier = R"(
class Idle:
    def fit(self, windows, labels): pass
    def predict_proba(self, windows): return [[0.5, 0.5]]

make = Idle
)";

// The arguments are the channels and the samples of a window.
void road(benchmark::State& state) {
  const std::string path = std::filesystem::temp_directory_path() / "ambula_idle_classifier.py";
  write_file(path, kIdleClassifier);
  const std::string name = std::string(kPythonPrefix) + path;
  allow_code(name);
  const WindowShape shape{static_cast<size_t>(state.range(1)), 1,
                          std::vector<std::string>(state.range(0), "E"), 512};
  const auto decoder = make_decoder(
      {.name = name, .shape = shape, .lists = {{kCodeHashKey, {read_code(name).sha256}}}});
  std::filesystem::remove(path);
  const std::vector<float> window(shape.n_samples * shape.n_columns(), 1);
  decoder->fit(std::array{Example{window, 0}, Example{window, 1}}, {});

  std::array<double, 2> probabilities{};
  std::vector<double> times_ms;
  while (state.KeepRunning()) {
    const double began_s = steady_s();
    decoder->predict(window, probabilities);
    times_ms.push_back(1000 * (steady_s() - began_s));
  }
  state.counters["p50_ms"] = quantile(times_ms, 0.5);
  state.counters["p99_ms"] = quantile(times_ms, 0.99);
}

BENCHMARK(road)->Args({27, 512})->Args({64, 1024})->UseRealTime()->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace ambula

BENCHMARK_MAIN();
