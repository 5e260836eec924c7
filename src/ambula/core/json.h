// For the files that write JSON. It is slow to compile, so other headers leave it out.
#pragma once

#include <nlohmann/json.hpp>
#include <optional>

namespace ambula {

using Json = nlohmann::ordered_json;

// Indented, with a line end. Bytes that are not UTF-8, as a file's name may have, are replaced.
inline std::string to_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

template <typename Range, typename ToJson>
Json list(const Range& items, ToJson to_json) {
  Json json = Json::array();
  for (const auto& item : items) json.push_back(to_json(item));
  return json;
}

template <typename T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

}  // namespace ambula
