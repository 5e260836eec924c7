#include "ambula/session/calibration_watch.h"

#include <utility>

#include "ambula/core/parallel.h"
#include "ambula/decode/registry.h"
#include "ambula/platform/system.h"

namespace ambula {
namespace {

// A faster signal would take much memory. This limit applies unless the recipe sets its own.
constexpr double kMaxRateHz = 256;

struct Cancelled : std::exception {};

// Simplifies the recipe for a running estimate. A network would take minutes for each one.
Recipe quick_recipe(Recipe recipe) {
  recipe.motion.reset();
  if (recipe.signal.max_rate_hz == 0) recipe.signal.max_rate_hz = kMaxRateHz;
  if (!decoder_type(recipe.decoder).is_network) return recipe;
  recipe.use_decoder("auto");
  recipe.signal.bands_hz.clear();
  return recipe;
}

}  // namespace

CalibrationWatch::CalibrationWatch(std::string recording, Recipe recipe, double period_s)
    : recording_(std::move(recording)),
      recipe_(quick_recipe(std::move(recipe))),
      period_s_(period_s),
      thread_([this](const std::stop_token& token) { work(token); }) {}

std::optional<LearningEstimate> CalibrationWatch::take() {
  const std::unique_lock lock(mutex_, std::try_to_lock);
  return lock ? std::exchange(latest_, {}) : std::nullopt;
}

void CalibrationWatch::work(const std::stop_token& token) {
  platform::set_thread_priority(platform::Priority::kLow);
  work_alone();
  const Progress progress = [&](std::string_view, double) {
    if (token.stop_requested()) throw Cancelled();
  };
  const NamedRecording recording{recording_, [this] { return open_recording(recording_); }};
  for (size_t n_trials = 0;;) {
    std::unique_lock lock(mutex_);
    woken_.wait_for(lock, token, std::chrono::duration<double>(period_s_), [] { return false; });
    if (token.stop_requested()) return;
    lock.unlock();
    try {
      const Dataset data = load_dataset({&recording, 1}, recipe_, progress);
      if (data.trials.size() == n_trials) continue;
      n_trials = data.trials.size();
      const LearningEstimate estimate = estimate_learning(data, progress);
      lock.lock();
      latest_ = estimate;
    } catch (const std::exception&) {
      continue;  // Usually there are too few trials as yet. Training will report any other error.
    }
  }
}

}  // namespace ambula
