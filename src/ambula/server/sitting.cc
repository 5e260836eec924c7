#include "ambula/server/sitting.h"

#include <utility>

#include "ambula/core/error.h"
#include "ambula/device/open_device.h"
#include "ambula/study/records.h"

namespace ambula::server {

Sitting::Sitting(std::string study) : study_(std::move(study)) { refresh_display(); }

std::optional<Setup> Sitting::chosen() const {
  const std::scoped_lock lock(mutex_);
  std::optional<Setup> setup = setup_;
  if (setup && setup->follows_date) setup->session = today();
  return setup;
}

Setup Sitting::setup() const {
  const std::optional<Setup> setup = chosen();
  if (!setup) fail("Choose a participant first.");
  return *setup;
}

void Sitting::choose(const std::optional<Setup>& setup) {
  {
    const std::scoped_lock lock(mutex_);
    setup_ = setup;
  }
  refresh_display();
}

std::shared_ptr<const DisplayOptions> Sitting::display() const {
  const std::scoped_lock lock(mutex_);
  return display_;
}

void Sitting::refresh_display() {
  const std::optional<Setup> setup = chosen();
  StudyRecords records = read_records(study_);
  auto display = std::make_shared<DisplayOptions>();
  display->speaks = records.settings.value("speaks", Json()) == true;
  display->has_device = !setup || !device_type(setup->device).is_absent;
  // If the language's file has gone or is damaged, the display is in English, and the set-up says
  // what is wrong with the file.
  std::vector<std::string> problems;
  for (Language& language : load_languages(study_, problems)) {
    if (language.code == (setup ? records.languages[setup->subject] : ""))
      display->language = std::move(language);
  }
  const std::scoped_lock lock(mutex_);
  display_ = std::move(display);
}

}  // namespace ambula::server
