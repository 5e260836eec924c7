// Two maps that share a real kernel are filtered as the real and imaginary parts of one signal. So
// EEGNet's sixteen maps and eight kernels fill the lanes of one LaneFft exactly.
#include "ambula/nn/spectral_filter.h"

#include <algorithm>
#include <cstring>

#include "ambula/nn/aligned_floats.h"
#include "ambula/nn/glorot.h"
#include "ambula/nn/kernels.h"
#include "ambula/nn/lane_fft.h"

namespace ambula::nn {
namespace {

constexpr size_t kMaps = 2 * kFftLanes;
constexpr size_t kLeastTaps = 48;  // A shorter kernel is faster to apply directly.
// Spectra of up to this size are worked on in the stack, which stays in the cache from one example
// to the next.
constexpr size_t kMaxFftSize = 1536;

using Spectrum = std::span<LaneComplex>;
struct alignas(kCacheLineBytes) SpectrumStore : std::array<LaneComplex, kMaxFftSize> {};

// With this size, the circular correlation wraps only onto the zeros that pad the input.
size_t least_fft_size(size_t length, size_t n_taps) {
  return std::max(length + n_taps / 2, n_taps);
}

void clear(Spectrum values) { std::memset(values.data(), 0, values.size_bytes()); }

class SpectralFilter : public Layer {
 public:
  SpectralFilter(Shape input, size_t n_taps)
      : Layer(input, input, kFftLanes * n_taps),
        n_taps_(n_taps),
        fft_(least_fft_size(input.length, n_taps)) {}

  // The scratch keeps the input's spectrum.
  size_t scratch_size() const override { return fft_.size() * kMaps; }
  void initialise(Random& random) override {
    glorot_uniform(weights, n_taps_, weights.size(), random);
  }

  void forward(const Pass& pass) const override {
    SpectrumStore store;
    const Spectrum result = Spectrum(store).first(fft_.size());
    // A live decision must not allocate, so it does without the cache.
    const Spectrum kernels = pass.is_training ? cached_kernels() : transform_kernels(result);
    transform_maps(pass.in, n_before(), input_spectrum(pass));
    fft_.correlate(input_spectrum(pass), kernels, result);
    write_maps(result, pass.out);
  }

  void backward(const Pass& pass, const Gradients& gradients) const override {
    std::array<SpectrumStore, 2> stores;
    const Spectrum gradient = Spectrum(stores[0]).first(fft_.size());
    transform_maps(gradients.out, 0, gradient);
    if (!gradients.in.empty()) {
      const Spectrum result = Spectrum(stores[1]).first(fft_.size());
      fft_.convolve(gradient, cached_kernels(), result);
      write_maps(result.subspan(n_before()), gradients.in);
    }
    // The real part of this correlation is the sum over a kernel's two maps.
    fft_.correlate(input_spectrum(pass), gradient, gradient);
    transpose({gradient[0].real.data(), kMaps}, n_taps_, kFftLanes, gradients.weights.data(),
              n_taps_);
  }

 private:
  size_t n_before() const { return (n_taps_ - 1) / 2; }

  Spectrum input_spectrum(const Pass& pass) const {
    return {reinterpret_cast<LaneComplex*>(pass.scratch.data()), fft_.size()};
  }

  // Each thread transforms the kernels once for each batch, when it sees that they have changed.
  Spectrum cached_kernels() const {
    thread_local std::vector<float> transformed;
    thread_local std::vector<LaneComplex, CacheLineAllocator<LaneComplex>> spectrum;
    if (spectrum.size() != fft_.size() || transformed.size() != weights.size() ||
        std::memcmp(transformed.data(), weights.data(), std::span(weights).size_bytes()) != 0) {
      transformed = weights;
      spectrum.resize(fft_.size());
      transform_kernels(spectrum);
    }
    return spectrum;
  }

  Spectrum transform_kernels(Spectrum spectrum) const {
    clear(spectrum);
    transpose({weights.data(), n_taps_}, kFftLanes, n_taps_, spectrum[0].real.data(), kMaps);
    fft_.forward(spectrum);
    return spectrum;
  }

  void transform_maps(std::span<const float> maps, size_t n_zeros_before, Spectrum spectrum) const {
    const size_t length = input().length;
    clear(spectrum.first(n_zeros_before));
    clear(spectrum.subspan(n_zeros_before + length));
    LaneComplex& first = spectrum[n_zeros_before];
    transpose({maps.data(), 2 * length}, kFftLanes, length, first.real.data(), kMaps);
    transpose({&maps[length], 2 * length}, kFftLanes, length, first.imaginary.data(), kMaps);
    fft_.forward(spectrum);
  }

  void write_maps(Spectrum samples, std::span<float> maps) const {
    const size_t length = input().length;
    transpose({samples[0].real.data(), kMaps}, length, kFftLanes, maps.data(), 2 * length);
    transpose({samples[0].imaginary.data(), kMaps}, length, kFftLanes, &maps[length], 2 * length);
  }

  size_t n_taps_;
  LaneFft fft_;
};

}  // namespace

std::unique_ptr<Layer> spectral_filter(Shape input, size_t kernel_length, size_t maps_per_kernel) {
  if (input.n_maps != kMaps || maps_per_kernel != 2 || kernel_length < kLeastTaps ||
      least_fft_size(input.length, kernel_length) > kMaxFftSize)
    return nullptr;
  return std::make_unique<SpectralFilter>(input, kernel_length);
}

}  // namespace ambula::nn
