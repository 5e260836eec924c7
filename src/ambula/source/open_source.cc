#include "ambula/source/open_source.h"

#include <utility>

#include "ambula/core/setting.h"
#include "ambula/source/built_in_sources.h"
#include "ambula/source/wrappers.h"

namespace ambula {
namespace {

std::vector<SourceType>& registered() {
  static std::vector<SourceType> types = built_in_sources();
  return types;
}

}  // namespace

std::span<const SourceType> source_types() { return registered(); }

void register_source(SourceType type) { add_scheme(std::move(type), registered()); }

const SourceType& source_type(const std::string& address) {
  const SourceType* type = find_scheme(source_types(), address);
  if (type == nullptr)
    fail("{}: this is no source. Choose from: {}.", setting("source", address),
         list_schemes(source_types()));
  return *type;
}

bool is_live_source(const std::string& address) {
  const SourceType* type = find_scheme(source_types(), address);
  return type == nullptr || type->is_live;
}

void set_source_option(const SourceOption& option, const std::string& value,
                       SourceOptions& options) {
  if (value.empty()) return;
  const std::vector<std::string_view> choices(option.choices.begin(), option.choices.end());
  const std::string& checked =
      choices.empty() ? value : option.choices[choose(setting(option.name), value, choices)];
  if (option.apply != nullptr) return option.apply(checked, options);
  options.given[option.name] = checked;
}

std::unique_ptr<Source> open_source(const std::string& address, const SourceOptions& options) {
  const SourceType& type = source_type(address);
  const std::string place = type.scheme.place_in(address);
  if (type.is_live)
    return with_context(setting("source", address), [&] {
      return with_conventions(type.open(place, options), options.reading);
    });
  auto source = type.open(place, options);
  return options.is_real_time ? in_real_time(std::move(source)) : std::move(source);
}

}  // namespace ambula
