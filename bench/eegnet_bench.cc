// For eegnet.py. Usage: eegnet_bench CHANNELS SAMPLES RATE_HZ OUT
// Writes wall times, and one batch with its weights, logits and gradients, as safetensors.
#ifdef __x86_64__
#include <immintrin.h>
#endif

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <exception>
#include <functional>

#include "ambula/core/files.h"
#include "ambula/core/parallel.h"
#include "ambula/decode/eegnet.h"
#include "ambula/nn/train_classifier.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

constexpr size_t kBatch = 32;

std::vector<float> noise(size_t size, Random& random) {
  std::vector<float> values(size);
  for (float& value : values) value = static_cast<float>(random.normal());
  return values;
}

double seconds_for(const std::function<void()>& work) {
  const auto began = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
}

// Multiply-adds a second on all cores, from twelve independent chains of 8 lanes in registers.
#ifdef __x86_64__
__attribute__((target("avx2,fma"))) void spin_fma(size_t n_rounds) {
  __m256 chains[12] = {};
  const __m256 half = _mm256_set1_ps(0.5F);
  for (size_t round = 0; round < n_rounds; ++round) {
#pragma GCC unroll 12
    for (__m256& chain : chains) {
      chain = _mm256_fmadd_ps(half, half, chain);
      asm volatile("" : "+x"(chain));
    }
  }
}

double peak_rate() {
  constexpr size_t kRounds = 50'000'000;
  if (!__builtin_cpu_supports("fma")) return NAN;
  return 96.0 * kRounds * thread_limit() /
         seconds_for([] { parallel_for(thread_limit(), [](size_t) { spin_fma(kRounds); }); });
}
#else
double peak_rate() { return NAN; }
#endif

// Through the decoder, so with scaling and transposing every window.
void add_times(const WindowShape& shape, Tensors& out) {
  constexpr size_t kBatches = 8;
  Random random(1);
  const size_t size = shape.n_samples * shape.n_channels();
  const std::vector<float> windows = noise(kBatches * kBatch * size, random);
  std::vector<Example> examples(kBatches * kBatch);
  for (size_t i = 0; i < examples.size(); ++i)
    examples[i] = {Window(windows).subspan(i * size, size), i % 2, i};
  const auto decoder = make_decoder({"eegnet", {{"epochs", 21}, {"patience", 0}}, shape});
  std::vector<double> batch_s;
  decoder->fit(examples, {.on_epoch = [&](const nn::Epoch& epoch) {
                 batch_s.push_back(epoch.training_s / kBatches);
               }});
  std::vector<double> decision_s(examples.size());
  std::vector<double> probabilities(2);
  for (size_t i = 0; i < examples.size(); ++i)
    decision_s[i] = seconds_for([&] { decoder->predict(examples[i].window, probabilities); });
  out.arrays["peak_rate"] = {{1}, {peak_rate()}};
  out.arrays["times_s"] = {{2}, {quantile(batch_s, 0.5), quantile(decision_s, 0.5)}};
}

Tensors one_batch(const WindowShape& shape) {
  nn::Network network = eegnet({shape.n_channels(), shape.n_samples},
                               static_cast<size_t>(shape.sampling_rate_hz / 2), 2, 0);
  network.initialise(1);
  Tensors out = network.save();
  Random random(2);
  const std::vector<float> input = noise(kBatch * network.input().size(), random);
  out.arrays["input"] = {{kBatch, 1, shape.n_channels(), shape.n_samples},
                         {input.begin(), input.end()}};
  Tensor& logits = out.arrays["logits"] = {{kBatch, 2}, std::vector<double>(2 * kBatch)};
  nn::Backpropagation backpropagation(network, kBatch);
  backpropagation.run(
      kBatch,
      [&](size_t e, std::span<float> values) {
        std::copy_n(&input[e * values.size()], values.size(), values.begin());
      },
      [&](size_t e, std::span<const float> output, std::span<float> gradient) {
        std::ranges::copy(output, &logits.values[2 * e]);
        return nn::cross_entropy(output, e % 2, 1.0 / kBatch, gradient);
      },
      0);
  for (size_t i = 0; i < network.size(); ++i) network[i].weights = backpropagation.gradients()[i];
  for (const auto& [name, tensor] : network.save().arrays) out.arrays["gradient." + name] = tensor;
  return out;
}

}  // namespace
}  // namespace ambula

int main(int argc, char** argv) try {
  if (argc != 5) return 2;
  const ambula::WindowShape shape{
      std::stoul(argv[2]), 1, std::vector<std::string>(std::stoul(argv[1])), std::stod(argv[3])};
  ambula::Tensors out = ambula::one_batch(shape);
  ambula::add_times(shape, out);
  ambula::write_file(argv[4], to_safetensors(out));
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}
