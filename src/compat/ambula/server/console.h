// Releases 0.1 and 0.2 had the whole console in this class. Each method now calls its route.
#pragma once

#include <deque>
#include <memory>
#include <mutex>

#include "ambula/server/training_job.h"
#include "ambula/session/live_run.h"
#include "ambula/session/signal_check.h"

namespace ambula::server {

struct DisplayOptions;

bool is_under_way(const std::shared_ptr<LiveRun>& run);

// The state behind the operator's pages, which outlives any page. Only one of a signal check, a run
// and a training happens at a time. It is thread-safe, and throws InputError for what cannot be
// done now. docs/http.md describes the JSON that each method takes and returns.
class Console {
 public:
  // Creates the study's folder if need be. `interrupt` must outlive this. Once set, it ends any
  // run.
  Console(std::string study, uint64_t seed, const std::atomic<bool>& interrupt);
  ~Console();

  Json catalogue() const;
  Json history() const;
  // These three wait a moment before they answer, so that a page can ask again at once. A call of
  // state() also counts as the operator's heartbeat.
  Json state();
  Json display() const;
  Json signal() const;

  // Returns the set-up, with the session as of now. Throws InputError if there is none.
  Setup setup() const;

  void set_up(const Json& json);
  void close_participant();  // Forgets the participant and the session, for the next one.
  // An electrode stays left out for the participant's session, until it is taken back.
  void leave_out(const std::string& channel);
  void take_back(const std::string& channel);
  // Returns the length and the trials of the run that `order` describes.
  Json preview(const Json& order) const;
  // Shows the participant the instructions for that run.
  void brief(const Json& order);
  // Reads the display's language and settings from the study again.
  void refresh_display();
  void start_check();
  // Has the check compare the signal with the calibration of `model`, or of none if that is empty.
  void compare_check_with(const std::string& model);
  void start_guided_test();
  void start_training(const Json& order);
  void start_run(const Json& order);
  void tune(const Json& json);
  // Returns a model's `own` thresholds, and those `kept` for the participant.
  Json thresholds(const Json& json) const;
  // Stores the answers to a questionnaire, and returns their scores.
  Json answer(const Json& json);
  // Makes the participant's report, stores it with the study, and returns its findings and HTML.
  Json report();
  Json study_report();
  Json refile(const Json& json);
  Json import(const Json& json);
  Json note_drawn(const Json& drawn);

  // None of the next four waits for anything that is being started. stop() is the emergency stop.
  void stop();
  void leave();  // The operator's page is closing, so an armed run stops.
  void end();    // Ends the check, the run or the training.
  std::shared_ptr<LiveRun> running() const;  // Throws InputError if no run is under way.

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace ambula::server
