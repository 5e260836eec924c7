#include "ambula/server/setup.h"

#include <algorithm>
#include <tuple>

#include "ambula/control/device_profile.h"
#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/device/open_device.h"
#include "ambula/io/caps.h"
#include "ambula/io/limits.h"
#include "ambula/platform/filesystem.h"
#include "ambula/platform/link.h"
#include "ambula/protocol/protocol_file.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/server/typed_values.h"

namespace ambula::server {
namespace {

namespace fs = filesystem;

constexpr std::array kTexts{
    std::pair{"subject", &Setup::subject}, std::pair{"session", &Setup::session},
    std::pair{"recipe", &Setup::recipe},   std::pair{"source", &Setup::source},
    std::pair{"device", &Setup::device},   std::pair{"device_config", &Setup::device_config},
    std::pair{"montage", &Setup::montage}, std::pair{"unit", &Setup::unit},
    std::pair{"markers", &Setup::markers}, std::pair{"byte_order", &Setup::byte_order}};
constexpr std::array kNumbers{
    std::tuple{"max_silence_s", "Longest silence", &Setup::max_silence_s},
    std::tuple{"skill", "Their skill", &Setup::skill},
    std::tuple{"sampling_rate_hz", "Sampling rate", &Setup::sampling_rate_hz}};

void require_serial_port(const std::string& path) {
  if (!platform::is_serial_port_name(path))
    fail("A serial port {}. Give one such as {}.",
         platform::kIsWindows ? "has a name that begins with COM" : "lies in /dev",
         platform::kUsualSerialPort);
}

}  // namespace

std::string inside_study(const std::string& study, const std::string& path) {
  std::error_code error;
  const fs::path relative =
      fs::canonical(fs::path(study) / path, error).lexically_relative(fs::canonical(study));
  if (error || relative.empty() || *relative.begin() == "..")
    fail("'{}' is not a file in the study's folder. Put it there, and give its path from there.",
         path);
  return fs::path(study) / relative;
}

std::string shipped_or_inside(const std::string& study, const std::string& name) {
  const bool is_shipped = std::ranges::count(shipped_recipes(), name, &EmbeddedFile::name) +
                              std::ranges::count(shipped_protocols(), name, &EmbeddedFile::name) >
                          0;
  return is_shipped ? name : inside_study(study, name);
}

std::vector<std::string> montage_of(const std::string& text) {
  if (text.empty()) return {};
  return find_cap(text).value_or(channel_preset(lower_case(text)).value_or(split(text, ',')));
}

Setup parse_setup(const Json& json, const std::string& study) {
  Setup setup;
  for (const auto& [key, field] : kTexts) setup.*field = trim(json.value(key, setup.*field));
  for (const auto& [key, label, field] : kNumbers)
    setup.*field = number_in(json, key, label, setup.*field);
  for (const SourceOption& option : source_type(setup.source).options)
    setup.source_options[option.name] = trim(json.value(option.name, ""));
  if (setup.sampling_rate_hz != 0 && !(setup.sampling_rate_hz >= kMinSamplingRateHz &&
                                       setup.sampling_rate_hz <= kMaxSamplingRateHz))
    fail("The sampling rate is {}. Give samples a second, up to {:.0f}, or leave it empty.",
         setup.sampling_rate_hz, kMaxSamplingRateHz);
  setup.subject = bids_label(setup.subject, "sub", "The participant's code");
  setup.follows_date = setup.session.empty();
  setup.session = setup.follows_date ? today() : bids_label(setup.session, "ses", "The session");
  load_recipe(shipped_or_inside(study, setup.recipe));
  request_of(setup, study);
  return setup;
}

Json to_json(const Setup& setup) {
  Json json;
  for (const auto& [key, value] : setup.source_options) json[key] = value;
  for (const auto& [key, field] : kTexts) json[key] = setup.*field;
  for (const auto& [key, label, field] : kNumbers) json[key] = setup.*field;
  json["follows_date"] = setup.follows_date;
  return json;
}

RunRequest request_of(const Setup& setup, const std::string& study) {
  RunRequest request;
  const SourceType& source = source_type(setup.source);
  request.source = source.is_file ? source.scheme.prefix() +
                                        inside_study(study, source.scheme.place_in(setup.source))
                                  : setup.source;
  request.device = setup.device;
  const DeviceType& device = device_type(setup.device);
  if (device.is_serial) require_serial_port(device.scheme.place_in(setup.device));
  if (!setup.device_config.empty())
    request.device_config = std::ranges::count(kDeviceProfileNames, setup.device_config) > 0
                                ? setup.device_config
                                : inside_study(study, setup.device_config);
  request.name = {study, setup.subject, setup.session};
  request.max_silence_s = setup.max_silence_s;
  SourceOptions& options = request.source_options;
  options.reading.montage = montage_of(setup.montage);
  options.reading.unit = setup.unit;
  if (!source.describes_itself) options.reading.sampling_rate_hz = setup.sampling_rate_hz;
  const Json values = to_json(setup);
  for (const SourceOption& option : source.options) {
    std::string value = values.value(option.name, "");
    if (value.empty()) continue;
    if (option.kind == SourceOption::Kind::kSerialPort) require_serial_port(value);
    if (option.kind == SourceOption::Kind::kFile) value = inside_study(study, value);
    set_source_option(option, value, options);
  }
  options.person.skill = setup.skill;
  return request;
}

}  // namespace ambula::server
