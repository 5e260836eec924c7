#include "ambula/server/left_out_electrodes.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "ambula/core/electrodes.h"
#include "ambula/io/change_log.h"

namespace ambula::server {
namespace {

constexpr const char* kElectrodeChange = "electrode";

class WithBadElectrodes : public RecordingReader {
 public:
  WithBadElectrodes(std::unique_ptr<RecordingReader> reader,
                    std::span<const std::string> electrodes)
      : reader_(std::move(reader)), info_(reader_->info()) {
    for (size_t c = 0; c < info_.channels.size(); ++c) {
      if (std::ranges::count(electrodes, normalise_channel_name(info_.channels[c].name)) > 0 &&
          std::ranges::count(info_.bad_channels, c) == 0)
        info_.bad_channels.push_back(c);
    }
    std::ranges::sort(info_.bad_channels);
  }

  const RecordingInfo& info() const override { return info_; }
  bool next(SampleChunk& chunk) override { return reader_->next(chunk); }

 private:
  std::unique_ptr<RecordingReader> reader_;
  RecordingInfo info_;
};

}  // namespace

std::vector<std::string> left_out_in(std::span<const Json> changes, const std::string& subject,
                                     const std::string& session) {
  std::vector<std::string> electrodes;
  for (const Json& change : changes) {
    const auto field = [&](const char* key) { return change.value(key, Json()); };
    if (field("what") != kElectrodeChange || field("subject") != subject ||
        field("session") != session || !field("channel").is_string())
      continue;
    const std::string electrode = field("channel");
    std::erase(electrodes, electrode);
    if (field("left_out") == true) electrodes.push_back(electrode);
  }
  return electrodes;
}

NamedRecording with_bad_electrodes(NamedRecording recording, std::vector<std::string> electrodes) {
  recording.open = [open = recording.open, bad = std::move(electrodes)] {
    return std::make_unique<WithBadElectrodes>(open(), bad);
  };
  return recording;
}

std::vector<std::string> LeftOutElectrodes::of(const std::optional<Setup>& setup) {
  if (!setup) return {};
  const std::scoped_lock lock(mutex_);
  if (!kept_ || kept_->subject != setup->subject || kept_->session != setup->session)
    kept_ = {setup->subject, setup->session,
             left_out_in(read_changes(study_), setup->subject, setup->session)};
  return kept_->electrodes;
}

void LeftOutElectrodes::reload() {
  const std::scoped_lock lock(mutex_);
  kept_.reset();
}

void LeftOutElectrodes::note(const Setup& setup, const std::string& channel, bool is_left_out) {
  const std::string electrode = normalise_channel_name(channel);
  if ((std::ranges::count(of(setup), electrode) > 0) == is_left_out) return;
  log_change(study_, kElectrodeChange,
             {{"subject", setup.subject},
              {"session", setup.session},
              {"channel", electrode},
              {"left_out", is_left_out}});
  // The heartbeat comes during an armed run too, so it is spared the reading.
  std::vector<std::string> electrodes =
      left_out_in(read_changes(study_), setup.subject, setup.session);
  const std::scoped_lock lock(mutex_);
  kept_ = {setup.subject, setup.session, std::move(electrodes)};
}

}  // namespace ambula::server
