#include "ambula/server/sitting.h"

#include <utility>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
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
    if (!setup || !setup_ || setup_->subject != setup->subject) bad_channels_.clear();
    setup_ = setup;
  }
  refresh_display();
}

std::vector<std::string> Sitting::bad_channels() const {
  const std::optional<Setup> setup = chosen();
  const std::scoped_lock lock(mutex_);
  if (!setup || setup->session != bad_channels_session_) return {};
  return bad_channels_;
}

void Sitting::leave_out(const std::string& channel) {
  const std::string session = setup().session;
  const std::scoped_lock lock(mutex_);
  if (session != bad_channels_session_) bad_channels_.clear();
  bad_channels_session_ = session;
  bad_channels_.push_back(normalise_channel_name(channel));
  bad_channels_ = distinct(bad_channels_);
}

void Sitting::take_back(const std::string& channel) {
  const std::scoped_lock lock(mutex_);
  std::erase(bad_channels_, normalise_channel_name(channel));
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
