// Helpers for writing JSON. This header is slow to compile, so include it only where it is needed.
#pragma once

#include <nlohmann/json.hpp>
#include <optional>

namespace ambula {

using Json = nlohmann::ordered_json;

// Returns indented JSON with a final newline. Bytes that are not valid UTF-8, as a file name may
// have, are replaced by U+FFFD.
inline std::string to_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

// Returns a JSON array that holds to_json(item) for each item.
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
