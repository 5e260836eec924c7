#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "ambula/core/files.h"
#include "ambula/io/study.h"
#include "ambula/protocol/engine.h"

namespace ambula {

// A line of a run's log.
struct Note {
  double time_s = 0;  // The time by the count of samples.
  std::string what;
  std::string detail;
};

// Is told of events and notes as a recorder gets them, on the caller's thread and under the
// recorder's lock. It must not wait, or call the recorder.
class RecorderListener {
 public:
  virtual ~RecorderListener() = default;

  // One of the protocol's events begins or ends.
  virtual void on_span(const std::string& label, bool has_ended) = 0;
  virtual void on_note(const Note& note) = 0;
};

// Writes a run on a thread of its own, so that no caller waits for the disk. Every file is readable
// at every moment. It is thread-safe. A failure to write is reported by trouble().
class Recorder : public EventSink {
 public:
  // Creates the files for samples, markers, events, the log and decisions, and throws InputError if
  // one exists already. With an empty `decisions_header` there is no file of decisions. `listener`
  // may be null, and must otherwise last until close().
  Recorder(const RunFiles& files, const RecordingInfo& info, const std::string& decisions_header,
           RecorderListener* listener = nullptr);
  ~Recorder() override;

  void add_samples(std::span<const float> samples);
  void add_decisions(std::string_view rows);
  void add_note(Note note);
  void add_event(const Event& event);
  size_t begin_event(double time_s, const std::string& label) override;
  void end_event(double time_s, size_t event) override;

  // For a source that is faster than real time: returns when little is left to write.
  void wait_for_room();
  // Returns why it cannot write or cannot keep up, or nullopt if all is well.
  std::optional<std::string> trouble() const;
  // Writes all that is left, and ends the thread.
  void close();

  // Returns all events. One that has not ended lasts up to the last sample.
  std::vector<Event> events() const;
  // Returns the lines of the log, from index `first` on.
  std::vector<Note> notes(size_t first) const;
  // Returns the last few seconds of samples that were written. It never delays add_samples().
  Block recent_signal() const;

 private:
  // What the writing thread takes over at each turn.
  struct Batch {
    std::vector<float> samples;
    std::string decisions;
    std::string log;
    std::vector<Event> events;  // They begin with the first that had not ended at the last turn.
    size_t n_ended = 0;         // This many at the start of `events` have ended, and are final.
    bool should_sync = false;
  };

  void work();
  void take(Batch& batch);
  void write(Batch& batch);
  void keep_recent(std::span<const float> samples);
  Event up_to_now(Event event) const;

  size_t n_channels_;
  double rate_hz_;
  // They are closed with the recorder, since Windows may not replace a file that is open.
  std::optional<AppendFile> samples_file_;
  std::optional<AppendFile> markers_file_;
  std::optional<AppendFile> events_file_;
  std::optional<AppendFile> log_file_;
  std::optional<AppendFile> decisions_file_;
  size_t n_markers_ = 0;

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  RecorderListener* listener_;
  Batch waiting_;
  std::vector<Event> events_;  // An event with a negative duration has not ended.
  std::vector<Note> notes_;
  size_t n_events_written_ = 0;
  size_t n_values_ = 0;
  double last_turn_s_;
  std::optional<std::string> error_;
  bool is_closing_ = false;
  mutable std::mutex recent_mutex_;
  Block recent_;
  std::thread thread_;
};

}  // namespace ambula
