// What the operator chooses first. Every path in it lies inside the study's folder.
#pragma once

#include <string>

#include "ambula/core/json.h"
#include "ambula/session/run_request.h"

namespace ambula::server {

struct Setup {
  std::string subject;
  std::string session;
  std::string recipe = "walk";
  std::string source = "sim";
  std::string device = "sim";
  std::string device_config;
  std::string montage;  // The channels' names with commas between them, or a preset's name.
  std::string unit;
  std::string markers;
  std::string byte_order = "big";
  double max_silence_s = SafetyOptions{}.max_silence_s;
  double skill = PersonOptions{}.skill;
  // The rate of a source that does not describe itself. 0 means its usual rate.
  double sampling_rate_hz = 0;
  std::map<std::string, std::string> source_options;  // The values of SourceType::options, by name.
  bool follows_date = false;  // No session was given, so `session` is the date when it is read.
};

// Throws InputError unless the set-up is valid. Fields that are left out keep their defaults.
Setup parse_setup(const Json& json, const std::string& study);
Json to_json(const Setup& setup);

// Returns a request for a run with this set-up. The caller adds the protocol and the model.
RunRequest request_of(const Setup& setup, const std::string& study);

// Returns the channels' names for the name of a cap or a preset, or for names with commas.
std::vector<std::string> montage_of(const std::string& text);

// Resolves a path that is relative to the study's folder. Throws InputError if the file does not
// exist, or if the path leads outside the folder, even through a link.
std::string inside_study(const std::string& study, const std::string& path);
// Returns the name of a shipped recipe or protocol unchanged, and any other as inside_study() does.
std::string shipped_or_inside(const std::string& study, const std::string& name);

}  // namespace ambula::server
