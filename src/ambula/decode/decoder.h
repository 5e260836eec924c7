// The contract of every decoder: it takes windows of filtered EEG, and gives class probabilities.
//
// To add a decoder, derive from Decoder, describe it in a DecoderType and pass that to
// register_decoder() (decode/registry.h). examples/extend/power_decoder.h is a whole example.
// core/window.h defines Window, WindowShape and Example.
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

// A sweep is the windows around one movement. They end from 1.5 s before its onset to 1.5 s after
// it, 40 ms apart. sweep_time_s() gives the end of each, relative to the onset.
inline constexpr size_t kSweepLength = 76;
using Sweep = std::array<Window, kSweepLength>;
constexpr double sweep_time_s(size_t index) { return -1.5 + 0.04 * index; }

// These are the numeric options by name, as in a recipe's [decoder] table. An option that is a
// choice of words holds the index of its word.
using DecoderSettings = std::map<std::string, double>;

// These are the options whose values are lists of names, such as the `features` of `psd`.
using DecoderLists = std::map<std::string, std::vector<std::string>>;

// A spec is all that make_decoder() needs to build an unfitted decoder.
struct DecoderSpec {
  std::string name;          // This is the name of a registered DecoderType.
  DecoderSettings settings;  // Options that are left out take their defaults.
  WindowShape shape;         // Every window that the decoder gets has this shape.
  size_t n_classes = 2;
  DecoderLists lists;
  bool has_rest = false;  // If set, class 0 is rest, which in use may last for hours.

  // Returns the list option `key`, or an empty list if it was not given.
  std::vector<std::string> list(const std::string& key) const {
    return lists.contains(key) ? lists.at(key) : std::vector<std::string>();
  }
};

// This says what fit() trains when it starts from an earlier model (FitOptions::from).
enum class Tune {
  // Everything is trained further.
  kAll,
  // A network trains only its last convolution, that layer's batch norm and its head. `auto` keeps
  // its weights, and refits its reference mean and its calibration.
  kLastThree,
  // The earlier model is loaded, and nothing is trained.
  kNone,
  // `auto` mixes in a few trials of the same person on a new day. No other decoder offers this.
  kWarm
};

// Whatever these options point to need only last until fit() returns.
struct FitOptions {
  uint64_t seed = 0;  // It seeds every random choice in the fit.
  // This is what save() returned for a decoder of the same spec, to start from. If it is null, the
  // fit starts from scratch. Only types with DecoderType::can_be_tuned read it.
  const Tensors* from = nullptr;
  Tune tune = Tune::kAll;  // It is ignored if `from` is null.
  // These are further windows without labels, for types with DecoderType::uses_unlabelled.
  std::span<const Window> unlabelled;
  // There is one sweep for each movement, for types with DecoderType::is_timed. It may be empty.
  std::span<const Sweep> sweeps;
  // If it is set, networks call it after each epoch. Other decoders never do.
  std::function<void(const nn::Epoch&)> on_epoch;
};

// A decoder must be fitted or loaded before predict(), adapt() or save() is called. One thread at a
// time may use it, since each holds its own work space. A subclass must implement fit(), predict(),
// save() and load(). The rest is optional.
class Decoder {
 public:
  virtual ~Decoder() = default;

  // Trains on labelled windows, which need only last until it returns. Classes weigh equally,
  // however many examples each has. Throws an InputError if a class has no example or the training
  // fails. It may allocate, and may use several threads.
  virtual void fit(std::span<const Example> examples, const FitOptions& options) = 0;

  // Writes n_classes probabilities that sum to 1. It runs in the real-time loop, so it must not
  // allocate or throw, and it must not change any later prediction. If the arithmetic fails, the
  // probabilities are NaN, which the loop treats as a fault.
  virtual void predict(Window window, std::span<double> probabilities) = 0;

  // Adapts to a window of unknown class, which represents the `elapsed_s` seconds of signal since
  // the last such call. It must not allocate. save() leaves out what it has learnt, and load()
  // forgets that. A type that implements this sets DecoderType::adapts, and implements drift().
  virtual void adapt(Window /*window*/, double /*elapsed_s*/) {}
  // Returns how far adapt() has moved the decoder from its fitted state, or 0 if it has not. For
  // `auto` this is a Riemannian distance.
  virtual double drift() const { return 0; }

  // Returns a score for the window of the last predict(), which rises with the intention to move.
  // Unlike the probabilities, it is not shifted by adaptation. Its unit is its own standard
  // deviation within a class. It is NaN unless the type has DecoderType::has_steady_score.
  virtual double steady_score() const { return NAN; }
  // Returns the standard deviation of the log odds within a class, or 1 if the decoder does not
  // calibrate them. Thresholds that were found with one fit suit another only at the same spread.
  virtual double log_odds_spread() const { return 1; }

  // Returns true if the amplifier's gain changes no prediction.
  virtual bool is_blind_to_gain() const { return false; }

  // save() returns the fitted state as named arrays. After load(save()), a decoder of the same spec
  // predicts the same bits. load() throws an InputError for arrays that do not fit the spec.
  virtual Tensors save() const = 0;
  virtual void load(const Tensors& tensors) = 0;

  // Returns the names of the features that fit() selected, such as "C3:12" for `psd`. It is empty
  // for a decoder that selects none.
  virtual std::vector<std::string> features() const { return {}; }
};

}  // namespace ambula
