// The electrodes that the operator has left out. A new day has a new cap, so each stays out only
// for one participant's session. The study's log of changes keeps them.
#pragma once

#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "ambula/dataset/dataset.h"
#include "ambula/server/setup.h"

namespace ambula::server {

// `changes` are the entries of the study's log.
std::vector<std::string> left_out_in(std::span<const Json> changes, const std::string& subject,
                                     const std::string& session);

// Returns the recording with these electrodes marked as bad, so that training does without them.
NamedRecording with_bad_electrodes(NamedRecording recording, std::vector<std::string> electrodes);

// The operator's heartbeat asks for the present ones, so they are kept in memory. It is
// thread-safe.
class LeftOutElectrodes {
 public:
  explicit LeftOutElectrodes(std::string study) : study_(std::move(study)) {}

  // There are none without a set-up.
  std::vector<std::string> of(const std::optional<Setup>& setup);
  void leave_out(const Setup& setup, const std::string& channel) { note(setup, channel, true); }
  void take_back(const Setup& setup, const std::string& channel) { note(setup, channel, false); }
  // Makes the next call read the log again, as it must after a correction.
  void reload();

 private:
  struct Kept {
    std::string subject;
    std::string session;
    std::vector<std::string> electrodes;
  };

  void note(const Setup& setup, const std::string& channel, bool is_left_out);

  std::string study_;
  std::mutex mutex_;
  std::optional<Kept> kept_;
};

}  // namespace ambula::server
