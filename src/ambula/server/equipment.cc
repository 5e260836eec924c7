#include "ambula/server/equipment.h"

#include <map>

#include "ambula/device/open_device.h"
#include "ambula/source/open_source.h"

namespace ambula::server {
namespace {

Json field(const std::string& key, const std::string& label, const std::string& placeholder = "",
           const std::vector<std::string>& choices = {}) {
  return {{"key", key}, {"label", label}, {"placeholder", placeholder}, {"choices", choices}};
}

Json kind_json(const AddressScheme& scheme, const Json& fields) {
  return {{"prefix", scheme.prefix()},
          {"title", scheme.title},
          {"place_label", scheme.place.empty()         ? ""
                          : scheme.place_label.empty() ? scheme.place
                                                       : scheme.place_label},
          {"fields", fields}};
}

Json fields_of(const SourceType& type) {
  Json fields = Json::array();
  if (type.is_simulated) fields.push_back(field("skill", "Their skill, from 0 to 1"));
  if (type.is_live) {
    fields.push_back(field("montage", "Channels' names, with commas",
                           type.describes_itself ? "The stream's own" : "Needed"));
    fields.push_back(field("unit", "Unit", "The stream's own", {"", "uV", "mV", "V", "nV"}));
    fields.push_back(field("max_silence_s", "Longest silence, s"));
  }
  if (!type.describes_itself)
    fields.push_back(field("sampling_rate_hz", "Sampling rate, Hz", "The usual one"));
  for (const SourceOption& option : type.options)
    fields.push_back(field(option.name, option.label, option.placeholder, option.choices));
  return fields;
}

// `key` is "source" or "device". An entry of the log has only what changed on its console.
Json last_used(const Json& kind, const char* key, std::span<const Json> changes) {
  const std::string prefix = kind["prefix"];
  std::map<std::string, Json> by_console;
  Json used = Json::object();
  for (const Json& change : changes) {
    if (change["what"] != "setup" || !change.value("setup", Json()).is_object()) continue;
    Json& setup = by_console[change.value("console", Json()).dump()];
    setup.update(change["setup"]);
    const Json address = setup.value(key, Json());
    const bool has_place = !kind["place_label"].get<std::string>().empty();
    if (!address.is_string() ||
        !(has_place ? address.get<std::string>().starts_with(prefix) : address == prefix))
      continue;
    used[key] = address;
    for (const Json& field : kind["fields"]) {
      const std::string name = field["key"];
      if (setup.contains(name)) used[name] = setup[name];
    }
  }
  return used;
}

}  // namespace

Json source_kinds(std::span<const Json> changes) {
  Json kinds = Json::array();
  for (const SourceType& type : source_types()) {
    if (!type.has_eeg) continue;
    kinds.push_back(kind_json(type.scheme, fields_of(type)));
    kinds.back().update({{"can_be_found", static_cast<bool>(type.find)},
                         {"is_live", type.is_live},
                         {"is_simulated", type.is_simulated},
                         {"last_used", last_used(kinds.back(), "source", changes)}});
  }
  return kinds;
}

Json device_kinds(std::span<const Json> changes) {
  return list(device_types(), [&](const DeviceType& type) {
    Json fields = Json::array();
    if (type.is_real)
      fields.push_back(field("device_config", "Timing and words of the device", "The usual ones"));
    Json json = kind_json(type.scheme, fields);
    json["is_real"] = type.is_real;
    json["can_be_found"] = static_cast<bool>(type.find);
    json["last_used"] = last_used(json, "device", changes);
    return json;
  });
}

}  // namespace ambula::server
