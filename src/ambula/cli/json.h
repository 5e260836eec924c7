// What the subcommands share in writing JSON.
#pragma once

#include <nlohmann/json.hpp>
#include <optional>

namespace ambula::cli {

using Json = nlohmann::ordered_json;

void print(const Json& json);

template <typename Range, typename ToJson>
Json list(const Range& items, ToJson to_json) {
  Json json = Json::array();
  for (const auto& item : items) json.push_back(to_json(item));
  return json;
}

}  // namespace ambula::cli
