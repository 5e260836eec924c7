// The contract of every decoder: windows of filtered EEG in, class probabilities out.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "ambula/core/tensors.h"
#include "ambula/core/window.h"
#include "ambula/nn/epoch.h"

namespace ambula {

// The windows that end from 1.5 s before a movement's onset to 1.5 s after it, 40 ms apart.
inline constexpr size_t kSweepLength = 76;
using Sweep = std::array<Window, kSweepLength>;
constexpr double sweep_time_s(size_t index) { return -1.5 + 0.04 * index; }

// Options by name, as in a recipe's [decoder] table.
using DecoderSettings = std::map<std::string, double>;

// Those that are lists of names.
using DecoderLists = std::map<std::string, std::vector<std::string>>;

struct DecoderSpec {
  std::string name;
  DecoderSettings settings;  // Those left out take their defaults.
  WindowShape shape;
  size_t n_classes = 2;
  DecoderLists lists;
  bool has_rest = false;  // The first class is rest, which may last for hours.

  std::vector<std::string> list(const std::string& key) const {
    return lists.contains(key) ? lists.at(key) : std::vector<std::string>();
  }
};

// What learns further. For `auto`, kLastThree is its centre and its calibration.
// kWarm is for a few trials of the same person on a new day, and for `auto` alone.
enum class Tune { kAll, kLastThree, kNone, kWarm };

struct FitOptions {
  uint64_t seed = 0;
  // To start from what a decoder of the same spec saved, if its type can be tuned.
  const Tensors* from = nullptr;
  Tune tune = Tune::kAll;
  std::span<const Window> unlabelled;              // For a type that can use them.
  std::span<const Sweep> sweeps;                   // For a type that is timed.
  std::function<void(const nn::Epoch&)> on_epoch;  // Only networks call it.
};

// One thread at a time may use a decoder, since each holds its own work space.
class Decoder {
 public:
  virtual ~Decoder() = default;

  // Every class must have examples. Classes weigh equally, however many each has.
  virtual void fit(std::span<const Example> examples, const FitOptions& options) = 0;

  // Writes n_classes probabilities that sum to 1. Changes no later result, and does not allocate or
  // throw. If the arithmetic fails they are NaN, which the loop treats as a fault.
  virtual void predict(Window window, std::span<double> probabilities) = 0;

  // Learns from a window of unknown class, which stands for that much time. Does not allocate.
  // save() leaves out what it learnt, and load() forgets it.
  virtual void adapt(Window /*window*/, double /*elapsed_s*/) {}
  // How far adaptation has taken it, from 0.
  virtual double drift() const { return 0; }

  // Of the last predict(): a score that rises with wanting to move, and that adaptation does not
  // shift, in its deviations within a class. NaN if the decoder has none.
  virtual double steady_score() const { return NAN; }
  // The deviation of its log odds within a class, if it calibrates them. Thresholds that were found
  // with one fit suit another only at the same spread.
  virtual double log_odds_spread() const { return 1; }

  // After load(save()), a decoder of the same spec predicts the same bits. load() throws an
  // InputError for arrays that do not fit the spec.
  virtual Tensors save() const = 0;
  virtual void load(const Tensors& tensors) = 0;

  // Those that it chose, if it chooses.
  virtual std::vector<std::string> features() const { return {}; }
};

}  // namespace ambula
