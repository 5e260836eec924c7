#include "ambula/dataset/clean_recording.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/dsp/h_infinity.h"
#include "ambula/dsp/ica.h"
#include "ambula/io/memory_recording.h"

namespace ambula {
namespace {

using Channels = std::vector<std::vector<float>>;

// Returns [sample][column], where the columns are the EEG channels and then the EOG references.
// Each column's first sample is subtracted from it.
std::vector<float> interleave(const RecordingInfo& info, const Channels& samples,
                              std::span<const size_t> eeg, const EogPicker& picker) {
  std::vector<float> frame(samples.size());
  std::vector<double> values(eeg.size() + picker.size());
  std::vector<double> origin;
  std::vector<float> frames;
  for (size_t s = 0; s < info.n_samples; ++s) {
    for (size_t c = 0; c < frame.size(); ++c)
      frame[c] = info.channels[c].sampling_rate_hz == info.sampling_rate_hz ? samples[c][s] : NAN;
    for (size_t c = 0; c < eeg.size(); ++c) values[c] = frame[eeg[c]];
    picker.pick(frame, std::span(values).subspan(eeg.size()));
    if (s == 0) origin = values;
    for (size_t c = 0; c < values.size(); ++c)
      frames.push_back(static_cast<float>(values[c] - origin[c]));
  }
  if (!std::ranges::all_of(frames, [](float value) { return std::isfinite(value); }))
    fail(
        "it has NaN samples, or EOG at another rate than its EEG. Remove the eyes in a recipe, "
        "which copes with the first.");
  return frames;
}

}  // namespace

std::unique_ptr<RecordingReader> remove_eyes(RecordingReader& reader, EyeRemoval method,
                                             EogReferences references) {
  RecordingInfo info = reader.info();
  if (references.empty()) references = find_eog_references(info.channels);
  if (references.empty()) fail("it has no EOG channel. Name one with {}.", setting("eog"));
  const EogPicker picker(references, info.channels);
  Channels samples(info.channels.size());
  for (SampleChunk chunk; reader.next(chunk);) {
    for (size_t c = 0; c < samples.size(); ++c)
      std::ranges::copy(chunk.samples[c], std::back_inserter(samples[c]));
  }
  std::vector<size_t> eeg;
  for (size_t c = 0; c < samples.size(); ++c) {
    if (info.channels[c].kind == ChannelKind::kEeg &&
        info.channels[c].sampling_rate_hz == info.sampling_rate_hz)
      eeg.push_back(c);
  }
  if (eeg.empty()) fail("no channel is EEG. Name the channels with {}.", setting("montage"));

  const std::vector<float> frames = interleave(info, samples, eeg, picker);
  const size_t width = eeg.size() + picker.size();
  HInfinity adaptive(picker.size(), eeg.size());
  EyeProjection projection;
  if (method == EyeRemoval::kIca) {
    projection = fit_eye_projection(frames, eeg.size(), picker.size(), info.sampling_rate_hz);
    info.warnings.push_back(
        fmt::format("ICA took {} components for the eyes'.", projection.n_components));
  }
  for (size_t s = 0; s < info.n_samples; ++s) {
    std::vector<double> frame(&frames[s * width], &frames[s * width] + width);
    const std::span<double> channels = std::span(frame).first(eeg.size());
    if (method == EyeRemoval::kHInfinity)
      adaptive.apply(std::span(frame).subspan(eeg.size()), channels);
    for (size_t c = 0; c < eeg.size(); ++c)
      samples[eeg[c]][s] = static_cast<float>(
          method == EyeRemoval::kIca ? dot(projection.matrix.row(c), channels) : channels[c]);
  }
  for (const size_t c : eeg)
    info.channels[c] = {info.channels[c].name, ChannelKind::kEeg, "uV", info.sampling_rate_hz};
  return read_from_memory(info, std::move(samples));
}

}  // namespace ambula
