#include "ambula/training/stand_ins.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/sha256.h"
#include "ambula/core/text.h"
#include "ambula/dataset/block_size.h"
#include "ambula/dataset/screening.h"
#include "ambula/io/block_reader.h"
#include "ambula/model/model_guard.h"
#include "ambula/plausibility/stand_in.h"

namespace ambula {
namespace {

class WithStandIns : public RecordingReader {
 public:
  // `failed` are indices into `names`, which are the channels of `profile`.
  WithStandIns(std::unique_ptr<RecordingReader> reader, const SignalProfile& profile,
               std::span<const std::string> names, std::span<const size_t> failed)
      : reader_(std::move(reader)),
        info_(reader_->info()),
        picks_(find_channels(info_.channels, names)),
        stand_in_(profile, picks_, failed, info_.sampling_rate_hz) {
    for (const size_t c : failed) {
      // A stand-in carries the offsets of other channels, so its converter's limits do not apply.
      Channel& channel = info_.channels[picks_[c]];
      channel = {.name = channel.name,
                 .kind = channel.kind,
                 .unit = channel.unit,
                 .sampling_rate_hz = channel.sampling_rate_hz};
      std::erase(info_.bad_channels, picks_[c]);
    }
  }

  const RecordingInfo& info() const override { return info_; }

  bool next(SampleChunk& chunk) override {
    if (!reader_->next(chunk)) return false;
    std::vector<float> frame(chunk.samples.size());
    for (size_t s = 0; s < chunk.samples[picks_[0]].size(); ++s) {
      for (const size_t c : picks_) frame[c] = chunk.samples[c][s];
      stand_in_.apply(frame);
      for (const size_t c : picks_) chunk.samples[c][s] = frame[c];
    }
    return true;
  }

 private:
  std::unique_ptr<RecordingReader> reader_;
  RecordingInfo info_;
  std::vector<size_t> picks_;
  StandIn stand_in_;
};

std::string hash_of_samples(const NamedRecording& recording) {
  const auto reader = recording.open();
  BlockReader blocks(*reader, kReadBlockSamples);
  Sha256 hash;
  for (Block block; blocks.next(block);) hash.add(std::as_bytes(std::span(block.samples)));
  return hash.finish();
}

std::vector<std::string> replaceable_channels(const Model& from,
                                              std::span<const NamedRecording> recordings) {
  try {
    std::vector<std::string> bad = find_bad_channels(recordings, from.recipe.signal.channels);
    if (!bad.empty())
      ModelGuard(from, recordings[0].open()->info().channels).require_dispensable(bad);
    return bad;
  } catch (const InputError&) {
    return {};  // Loading them says what is wrong, or warns of each bad channel.
  }
}

}  // namespace

TrainingStandIns::TrainingStandIns(const Model& from, std::vector<NamedRecording>& recordings) {
  if (!recordings.empty()) channels_ = replaceable_channels(from, recordings);
  if (channels_.empty()) return;
  const std::vector<std::string>& names = from.recipe.signal.channels;
  const std::vector<size_t> failed =
      each(channels_, [&](const std::string& name) { return place_of(names, name); });
  for (NamedRecording& recording : recordings) {
    const std::string recorded = hash_of_samples(recording);
    recording.open = [open = recording.open, profile = profile_of(from), names, failed] {
      return std::make_unique<WithStandIns>(open(), profile, names, failed);
    };
    recorded_hashes_[hash_of_samples(recording)] = recorded;
  }
}

void TrainingStandIns::restore(std::string& samples_sha256) const {
  if (const auto found = recorded_hashes_.find(samples_sha256); found != recorded_hashes_.end())
    samples_sha256 = found->second;
}

void TrainingStandIns::account_for(Dataset& data) const {
  if (channels_.empty()) return;
  for (std::vector<Run>* runs : {&data.runs, &data.still_runs}) {
    for (Run& run : *runs) restore(run.samples_sha256);
  }
  if (data.motion) account_for(*data.motion);
  data.warnings.push_back(
      fmt::format("The earlier model needs the bad electrodes {}, so they are estimated from the "
                  "others. Leave them out of each run until they are mended.",
                  join(channels_)));
}

void TrainingStandIns::account_for(Model& model) const {
  for (TrainingFile& file : model.training_files) restore(file.samples_sha256);
}

}  // namespace ambula
