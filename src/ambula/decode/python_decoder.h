// A lab's own scikit-learn classifier, which runs in a process of its own. See docs/own-decoder.md.
//
// It departs from the contract of decoders: predict() waits, for at most kMaxDecisionS, and throws
// a DecoderFailure. Making and loading one runs no code, and starts no process.
#pragma once

#include <memory>

#include "ambula/decode/python_process.h"
#include "ambula/decode/registry.h"
#include "ambula/decode/typed_options.h"

namespace ambula {

inline constexpr NumberOption kMaxDecisionS{"max_decision_s", 20, 0.01, 3600};
inline constexpr NumberOption kMaxFitS{"max_fit_s", 86'400, 0.01, 1e7};
// In real time a decision may take this long. That leaves time to report a hang with its traceback,
// before the run's own watch finds it.
inline constexpr double kMaxLiveDecisionS = 0.2;

// The type of every name that begins with kPythonPrefix. It is not among decoder_types().
const DecoderType& python_decoder();

// What a model holds of a lab's code.
struct StoredCode {
  std::string text;      // The file.
  std::string state;     // The fitted classifier, as a pickle. That is code too.
  std::string packages;  // Each line is "NAME VERSION".

  // Returns the hash by which it is allowed.
  std::string key() const;
};

// Throws an InputError if the weights hold none.
StoredCode stored_code(const Tensors& weights);

class PythonDecoder : public Decoder {
 public:
  explicit PythonDecoder(DecoderSpec spec);
  ~PythonDecoder() override;

  void fit(std::span<const Example> examples, const FitOptions& options) override;
  void predict(Window window, std::span<double> probabilities) override;
  Tensors save() const override;
  void load(const Tensors& tensors) override;

  // Does now what would delay the first fit() or predict(). Returns a warning if the packages are
  // not those that the loaded classifier was fitted with, and else an empty text.
  std::string start();

 private:
  struct Worker;
  class Pool;

  void take_worker(const std::string& text, const std::string& file, const std::string& key);
  std::string ask(std::string_view request, std::span<const std::string_view> parts,
                  double limit_s) const;
  void warm_up();

  DecoderSpec spec_;
  std::optional<StoredCode> loaded_;
  std::unique_ptr<Worker> worker_;
};

}  // namespace ambula
