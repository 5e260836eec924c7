#include "ambula/session/found_equipment.h"

#include "ambula/device/open_device.h"
#include "ambula/source/open_source.h"

namespace ambula {
namespace {

template <typename Type>
Json search(std::span<const Type> types, Json& warnings) {
  Json found = Json::array();
  for (const Type& type : types) {
    if (!type.find) continue;
    try {
      for (const FoundPlace& one : type.find())
        found.push_back({{"address", type.scheme.prefix() + one.place}, {"detail", one.detail}});
    } catch (const InputError& error) {
      warnings.push_back(error.what());
    }
  }
  return found;
}

}  // namespace

Json find_equipment() {
  Json warnings = Json::array();
  const Json sources = search(source_types(), warnings);
  const Json devices = search(device_types(), warnings);
  return {{"sources", sources}, {"devices", devices}, {"warnings", warnings}};
}

}  // namespace ambula
