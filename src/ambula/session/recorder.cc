#include "ambula/session/recorder.h"

#include <cmath>
#include <utility>

#include "ambula/core/clock.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/formats/brainvision.h"
#include "ambula/io/limits.h"

namespace ambula {
namespace {

constexpr auto kWritePeriod = std::chrono::milliseconds(250);
constexpr double kSyncPeriodS = 0.5;
// If one turn of writing takes longer, trouble() reports the disk.
constexpr double kLongestTurnS = 5;
// With this many values waiting, wait_for_room() wakes the writing thread and waits for it.
constexpr size_t kFullBatchValues = size_t{1} << 18;
constexpr double kRecentS = 5;
constexpr auto kNew = AppendFile::Mode::kNew;

}  // namespace

Recorder::Recorder(const RunFiles& files, const RecordingInfo& info,
                   const std::string& decisions_header, RecorderListener* listener)
    : n_channels_(info.channels.size()),
      rate_hz_(info.sampling_rate_hz),
      samples_file_(std::in_place, files.raw("eeg.eeg"), kNew),
      markers_file_(std::in_place, files.raw("eeg.vmrk"), kNew),
      events_file_(std::in_place, files.raw("events.tsv"), kNew),
      log_file_(std::in_place, files.extra("log.tsv"), kNew),
      listener_(listener),
      last_turn_s_(steady_s()),
      recent_{n_channels_} {
  markers_file_->write(brainvision_marker_head(files.raw("eeg.vhdr")));
  events_file_->write("onset\tduration\ttrial_type\n");
  log_file_->write("time_s\twhat\tdetail\n");
  if (!decisions_header.empty())
    decisions_file_.emplace(files.extra("decisions.tsv"), kNew).write(decisions_header);
  thread_ = std::thread([this] { work(); });
}

Recorder::~Recorder() { close(); }

void Recorder::close() {
  {
    const std::scoped_lock lock(mutex_);
    is_closing_ = true;
    listener_ = nullptr;
  }
  changed_.notify_all();
  if (thread_.joinable()) thread_.join();
}

void Recorder::add_samples(std::span<const float> samples) {
  const std::scoped_lock lock(mutex_);
  waiting_.samples.insert(waiting_.samples.end(), samples.begin(), samples.end());
  n_values_ += samples.size();
}

void Recorder::add_decisions(std::string_view rows) {
  const std::scoped_lock lock(mutex_);
  waiting_.decisions += rows;
}

void Recorder::add_note(Note note) {
  const std::scoped_lock lock(mutex_);
  waiting_.log += fmt::format("{:.4f}\t{}\t{}\n", note.time_s, note.what, tsv_cell(note.detail));
  if (listener_ != nullptr) listener_->on_note(note);
  notes_.push_back(std::move(note));
}

void Recorder::add_event(const Event& event) {
  const auto in_range = [](double time_s) { return time_s > 0 ? std::min(time_s, kMaxTimeS) : 0; };
  const std::scoped_lock lock(mutex_);
  events_.push_back({in_range(event.onset_s), in_range(event.duration_s), event.label});
}

size_t Recorder::begin_event(double time_s, const std::string& label) {
  const std::scoped_lock lock(mutex_);
  events_.push_back({time_s, -1, label});
  if (listener_ != nullptr) listener_->on_span(label, false);
  return events_.size() - 1;
}

void Recorder::end_event(double time_s, size_t event) {
  const std::scoped_lock lock(mutex_);
  events_[event].duration_s = time_s - events_[event].onset_s;
  if (listener_ != nullptr) listener_->on_span(events_[event].label, true);
}

void Recorder::wait_for_room() {
  std::unique_lock lock(mutex_);
  if (waiting_.samples.size() < kFullBatchValues) return;
  changed_.notify_all();
  changed_.wait(lock, [&] { return waiting_.samples.size() < kFullBatchValues || is_closing_; });
}

std::optional<std::string> Recorder::trouble() const {
  const std::scoped_lock lock(mutex_);
  if (!error_ && !is_closing_ && steady_s() - last_turn_s_ > kLongestTurnS)
    return fmt::format("the disk has taken nothing for {} s", kLongestTurnS);
  return error_;
}

Event Recorder::up_to_now(Event event) const {
  const size_t n_samples = n_values_ / n_channels_;
  if (event.duration_s < 0) event.duration_s = std::max(n_samples / rate_hz_ - event.onset_s, 0.0);
  return event;
}

std::vector<Event> Recorder::events() const {
  const std::scoped_lock lock(mutex_);
  std::vector<Event> events = events_;
  for (Event& event : events) event = up_to_now(event);
  return events;
}

std::vector<Note> Recorder::notes(size_t first) const {
  const std::scoped_lock lock(mutex_);
  return {notes_.begin() + std::min(first, notes_.size()), notes_.end()};
}

// Swaps buffers, so that callers reuse their memory.
void Recorder::take(Batch& batch) {
  batch.samples.clear();
  batch.decisions.clear();
  batch.log.clear();
  batch.events.clear();
  std::swap(batch, waiting_);
  for (const Event& event : std::span(events_).subspan(n_events_written_))
    batch.events.push_back(up_to_now(event));
  for (batch.n_ended = 0;
       n_events_written_ < events_.size() && events_[n_events_written_].duration_s >= 0;
       ++n_events_written_)
    ++batch.n_ended;
  last_turn_s_ = steady_s();
}

// An event that has not ended is written as it stands, and again at each turn.
void Recorder::write(Batch& batch) {
  std::array<std::string, 2> markers;
  std::array<std::string, 2> rows;
  for (size_t i = 0; i < batch.events.size(); ++i) {
    const auto& [onset_s, duration_s, label] = batch.events[i];
    const size_t part = i < batch.n_ended ? 0 : 1;
    markers[part] += brainvision_marker(n_markers_ + i + 1, label, std::llround(onset_s * rate_hz_),
                                        std::llround(duration_s * rate_hz_));
    rows[part] += fmt::format("{:.6f}\t{:.6f}\t{}\n", onset_s, duration_s,
                              trim(label).empty() ? "n/a" : tsv_cell(label));
  }
  n_markers_ += batch.n_ended;
  // Each file is tried, since a full disk may still have room in the last block of a small one.
  const auto attempt = [&](const auto& action) {
    try {
      action();
    } catch (const InputError& error) {
      const std::scoped_lock lock(mutex_);
      if (!error_) error_ = error.what();
    }
  };
  attempt([&] { log_file_->write(batch.log); });
  attempt([&] { markers_file_->write(markers[0], markers[1]); });
  attempt([&] { events_file_->write(rows[0], rows[1]); });
  attempt([&] {
    samples_file_->write({reinterpret_cast<const char*>(batch.samples.data()),
                          batch.samples.size() * sizeof(float)});
  });
  if (decisions_file_) attempt([&] { decisions_file_->write(batch.decisions); });
  if (batch.should_sync) {
    attempt([&] {
      for (auto* file :
           {&samples_file_, &markers_file_, &events_file_, &log_file_, &decisions_file_}) {
        if (*file) (*file)->sync();
      }
    });
  }
}

void Recorder::keep_recent(std::span<const float> samples) {
  const size_t n_kept = static_cast<size_t>(kRecentS * rate_hz_) * n_channels_;
  samples = samples.last(std::min(samples.size(), n_kept));
  const std::scoped_lock lock(recent_mutex_);
  std::vector<float>& recent = recent_.samples;
  recent.erase(recent.begin(), recent.end() - std::min(recent.size(), n_kept - samples.size()));
  recent.insert(recent.end(), samples.begin(), samples.end());
}

Block Recorder::recent_signal() const {
  const std::scoped_lock lock(recent_mutex_);
  return recent_;
}

void Recorder::work() {
  Batch batch;
  double synced_s = steady_s();
  for (bool is_last = false; !is_last;) {
    {
      std::unique_lock lock(mutex_);
      changed_.wait_for(lock, kWritePeriod,
                        [&] { return is_closing_ || waiting_.samples.size() >= kFullBatchValues; });
      is_last = is_closing_;
      take(batch);
    }
    changed_.notify_all();
    batch.should_sync = is_last || steady_s() - synced_s >= kSyncPeriodS;
    if (batch.should_sync) synced_s = steady_s();
    write(batch);
    keep_recent(batch.samples);
  }
  for (auto* file : {&samples_file_, &markers_file_, &events_file_, &log_file_, &decisions_file_})
    file->reset();
}

}  // namespace ambula
