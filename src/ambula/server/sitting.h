#pragma once

#include <memory>
#include <mutex>
#include <optional>

#include "ambula/server/screens.h"
#include "ambula/server/setup.h"

namespace ambula::server {

// Who is in the lab now: their set-up, the electrodes that are left out, and how their display
// speaks to them. It is thread-safe.
class Sitting {
 public:
  explicit Sitting(std::string study);

  // The session is as of now.
  std::optional<Setup> chosen() const;
  Setup setup() const;  // Throws InputError if none is chosen.
  void choose(const std::optional<Setup>& setup);

  // A new day has a new cap, so an electrode stays left out only for the participant's session.
  std::vector<std::string> bad_channels() const;
  void leave_out(const std::string& channel);
  void take_back(const std::string& channel);

  std::shared_ptr<const DisplayOptions> display() const;
  // Reads the display's language and settings from the study again.
  void refresh_display();

 private:
  std::string study_;
  mutable std::mutex mutex_;
  std::optional<Setup> setup_;
  std::vector<std::string> bad_channels_;
  std::string bad_channels_session_;
  std::shared_ptr<const DisplayOptions> display_;
};

}  // namespace ambula::server
