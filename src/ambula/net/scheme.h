// The addresses of sources and devices, such as "lsl:EEG" or "sim", and the lists of their kinds.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"

namespace ambula {

struct Scheme {
  std::string name;  // Such as "lsl".
  // What follows the colon, as help texts show it: "NAME". Empty if the address is `name` alone.
  std::string place;
  std::string title;        // In the console's list: "Lab Streaming Layer".
  std::string place_label;  // Above the console's field for the place: "Stream's name".

  // How its addresses begin: "lsl:" or "sim".
  std::string prefix() const { return place.empty() ? name : name + ":"; }
  bool matches(const std::string& address) const {
    return place.empty() ? address == name : address.starts_with(prefix());
  }
  std::string place_in(const std::string& address) const { return address.substr(prefix().size()); }
};

// Each `Type` below has a member `scheme`.

// Null if the address has none of their schemes.
template <typename Type>
const Type* find_scheme(std::span<const Type> types, const std::string& address) {
  const auto found =
      std::ranges::find_if(types, [&](const Type& type) { return type.scheme.matches(address); });
  return found == types.end() ? nullptr : &*found;
}

// Such as "sim, file:PATH, lsl:NAME".
template <typename Type>
std::string list_schemes(std::span<const Type> types) {
  return join(
      each(types, [](const Type& type) { return type.scheme.prefix() + type.scheme.place; }));
}

// Throws an InputError if the scheme is taken.
template <typename Type>
void add_scheme(Type type, std::vector<Type>& types) {
  if (find_scheme<Type>(types, type.scheme.prefix()) != nullptr)
    fail("The scheme '{}' is taken. Choose another name.", type.scheme.name);
  types.push_back(std::move(type));
}

}  // namespace ambula
