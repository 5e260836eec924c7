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
  std::string montage;  // Names with commas, or a preset.
  std::string unit;
  std::string markers;
  std::string byte_order = "big";
  double max_silence_s = GuardOptions{}.max_silence_s;
  double skill = PersonOptions{}.skill;
  double sampling_rate_hz = 0;  // Of a source that does not describe itself. 0 is its usual one.
  std::map<std::string, std::string> source_options;  // Those of the source's type, by name.
};

// An InputError unless it is valid. Fields that are left out keep their defaults.
Setup parse_setup(const Json& json, const std::string& study);
Json to_json(const Setup& setup);

// Without its protocol and model.
RunRequest request_of(const Setup& setup, const std::string& study);

// A file that exists in the study, from its path there. An InputError for one that leads outside.
std::string inside_study(const std::string& study, const std::string& path);
// A shipped recipe's or protocol's name as it is, and that of a TOML file as inside_study() gives
// it.
std::string shipped_or_inside(const std::string& study, const std::string& name);

}  // namespace ambula::server
