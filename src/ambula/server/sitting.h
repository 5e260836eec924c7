#pragma once

#include <memory>
#include <mutex>
#include <optional>

#include "ambula/server/screens.h"
#include "ambula/server/setup.h"

namespace ambula::server {

// Who is in the lab now: their set-up, and how their display speaks to them. It is thread-safe.
class Sitting {
 public:
  explicit Sitting(std::string study);

  // The session is as of now.
  std::optional<Setup> chosen() const;
  Setup setup() const;  // Throws InputError if none is chosen.
  void choose(const std::optional<Setup>& setup);

  std::shared_ptr<const DisplayOptions> display() const;
  // Reads the display's language and settings from the study again.
  void refresh_display();

 private:
  std::string study_;
  mutable std::mutex mutex_;
  std::optional<Setup> setup_;
  std::shared_ptr<const DisplayOptions> display_;
};

}  // namespace ambula::server
