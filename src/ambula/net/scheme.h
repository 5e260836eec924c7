// A scheme is the part of an address that selects a kind of source or device, such as "lsl" in
// "lsl:EEG". The rest of the address is called the place.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"

namespace ambula {

struct AddressScheme {
  std::string name;  // An example is "lsl".
  // Help texts show this after the colon, as in "NAME". It is empty if the address is `name` alone.
  std::string place;
  // The console lists the scheme under this title, such as "Lab Streaming Layer".
  std::string title;
  // The console labels its field for the place with this, such as "Stream's name".
  std::string place_label;

  // Returns how this scheme's addresses begin, such as "lsl:" or "sim".
  std::string prefix() const { return place.empty() ? name : name + ":"; }
  bool matches(const std::string& address) const {
    return place.empty() ? address == name : address.starts_with(prefix());
  }
  std::string place_in(const std::string& address) const { return address.substr(prefix().size()); }
};

// What a search has found: a place for an address, and a phrase that tells it from the others.
struct FoundPlace {
  std::string place;
  std::string detail;
};

// Each `Type` below has a member `scheme`.

// Returns the first of `types` whose scheme matches `address`, or null if none does.
template <typename Type>
const Type* find_scheme(std::span<const Type> types, const std::string& address) {
  const auto found =
      std::ranges::find_if(types, [&](const Type& type) { return type.scheme.matches(address); });
  return found == types.end() ? nullptr : &*found;
}

// Lists the schemes for a message, as in "sim, file:PATH, lsl:NAME".
template <typename Type>
std::string list_schemes(std::span<const Type> types) {
  return join(
      each(types, [](const Type& type) { return type.scheme.prefix() + type.scheme.place; }));
}

// Appends `type` to `types`. Throws an InputError if its scheme is already there.
template <typename Type>
void add_scheme(Type type, std::vector<Type>& types) {
  if (find_scheme<Type>(types, type.scheme.prefix()) != nullptr)
    fail("The scheme '{}' is taken. Choose another name.", type.scheme.name);
  types.push_back(std::move(type));
}

}  // namespace ambula
