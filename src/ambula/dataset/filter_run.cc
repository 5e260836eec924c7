#include "ambula/dataset/filter_run.h"

#include <algorithm>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/sha256.h"
#include "ambula/core/text.h"
#include "ambula/dataset/block_size.h"
#include "ambula/dsp/kaiser_filter.h"
#include "ambula/io/block_reader.h"
#include "ambula/io/summary.h"
#include "ambula/io/tap.h"
#include "ambula/model/window_stream.h"

namespace ambula {
namespace {

// Applies the zero-phase bands in place, separately to each stretch between two `breaks`.
void filter_offline(const Dataset& data, std::span<const size_t> breaks, Run& run) {
  const WindowShape& shape = data.spec.shape;
  for (size_t column = 0; column < shape.n_columns(); ++column) {
    const auto [low_hz, high_hz] = data.recipe.signal.bands_hz[column / shape.n_channels()];
    if (2 * std::max(low_hz, high_hz) >= shape.sampling_rate_hz)
      fail("a band reaches the Nyquist frequency, {:g} Hz. Lower it.", shape.sampling_rate_hz / 2);
    const std::vector<double> taps =
        kaiser_band_pass(data.recipe.signal.order, low_hz, high_hz, shape.sampling_rate_hz);
    for (size_t i = 1; i < breaks.size(); ++i) {
      if (breaks[i] > breaks[i - 1])
        filter_zero_phase(taps, &run.filtered[breaks[i - 1] * shape.n_columns() + column],
                          breaks[i] - breaks[i - 1], shape.n_columns());
    }
  }
}

}  // namespace

std::vector<WindowEnd> filter_run(RecordingReader& reader, const Dataset& data, Run& run,
                                  std::vector<std::string>& warnings) {
  Summariser summariser(reader.info().channels);
  Tap tap(reader, [&](const SampleChunk& chunk) { summariser.add(chunk); });
  BlockReader blocks(tap, kReadBlockSamples);
  WindowStream stream(data.recipe, data.spec.shape.sampling_rate_hz, blocks.channels());
  const RecordingInfo& info = reader.info();
  const auto n_expected = static_cast<size_t>(
      info.n_samples * std::min(data.spec.shape.sampling_rate_hz / info.sampling_rate_hz, 1.0));
  run.filtered.reserve((n_expected / data.frame_stride + 1) * data.spec.shape.n_columns());
  std::vector<WindowEnd> ends;
  std::vector<size_t> breaks{0};  // These are the frames at which the signal is interrupted.
  // The frames that are kept include the last of the first window after an interruption.
  const size_t kept_phase = data.spec.shape.n_samples % data.frame_stride;
  size_t n_since_break = 0;
  const auto interrupt = [&](double time_s) {
    n_since_break = 0;
    breaks.push_back(run.filtered.size() / data.spec.shape.n_columns());
    if (!run.decisions.empty() && run.decisions.back().n_frames > 0)
      run.decisions.push_back({time_s});
  };
  Sha256 hash;
  size_t n_invalid = 0;
  for (Block block; blocks.next(block);) {
    hash.add(std::as_bytes(std::span(block.samples)));
    if (block.starts_segment) interrupt(stream.time_s());
    stream.push(block, [&](const StreamStep& step) {
      if (++n_since_break % data.frame_stride == kept_phase)
        run.filtered.insert(run.filtered.end(), step.filtered.begin(), step.filtered.end());
      if (data.recipe.signal.eyes == EyeRemoval::kIca)
        run.unfiltered.insert(run.unfiltered.end(), step.unfiltered.begin(), step.unfiltered.end());
      const size_t n_frames = run.filtered.size() / data.spec.shape.n_columns();
      ends.push_back({step.time_s, step.window.empty() ? 0 : n_frames, stream.peaks()});
      if (!step.is_valid) {
        ++n_invalid;
        interrupt(step.time_s);
      } else if (step.is_decision_due && !step.window.empty()) {
        run.decisions.push_back(ends.back());
      }
    });
  }
  breaks.push_back(run.filtered.size() / data.spec.shape.n_columns());
  if (data.recipe.signal.is_offline) filter_offline(data, breaks, run);
  run.samples_sha256 = hash.finish();
  run.end_s = stream.time_s();
  const std::vector<std::string>& names = data.recipe.signal.channels;
  const std::vector<size_t> picks = find_channels(reader.info().channels, names);
  const std::vector<ChannelSummary> summaries = summariser.channels();
  for (size_t c = 0; c < names.size(); ++c) {
    if (summaries[picks[c]].std < SignalWatch::kFlatUv) run.flat_channels.push_back(names[c]);
  }
  if (!run.flat_channels.empty())
    warnings.push_back("These channels are flat throughout: " + name_some(run.flat_channels) + ".");
  for (const auto& warning : {stream.note(), summariser.amplitude_warning()}) {
    if (warning) warnings.push_back(*warning);
  }
  if (n_invalid > 0)
    warnings.push_back(fmt::format(
        "{} samples are NaN, saturated, frozen or repeated, and no window uses them.", n_invalid));
  return ends;
}

}  // namespace ambula
