// A decoder declares each option once, as a constant of one of these types. It lists the constant
// in its DecoderType, and reads the value through it:
//
//   constexpr NumberOption kShrinkage{"shrinkage", 0.01, 0, 1};
//   DecoderType type{.name = "mine", .options = {kShrinkage}, ...};
//   const double shrinkage = kShrinkage.of(spec);
#pragma once

#include <array>
#include <string>

#include "ambula/decode/registry.h"

namespace ambula {

// The value is any number from `min` to `max`. In all three types, of() throws std::out_of_range if
// the spec lacks the option. make_decoder() fills in every option that the DecoderType lists.
struct NumberOption {
  const char* name;
  double default_value;
  double min;
  double max;

  double of(const DecoderSpec& spec) const { return spec.settings.at(name); }
  operator DecoderOption() const { return {name, default_value, min, max}; }
};

// The value is a whole number from `min` to `max`.
struct CountOption {
  const char* name;
  size_t default_value;
  size_t min;
  size_t max;

  size_t of(const DecoderSpec& spec) const { return static_cast<size_t>(spec.settings.at(name)); }
  operator DecoderOption() const {
    return {name, static_cast<double>(default_value), static_cast<double>(min),
            static_cast<double>(max), /*whole=*/true};
  }
};

// The value is an enumerator. `choices` are the words that a recipe may give, in the order of the
// enum's values, which must count from 0. The first is the default.
template <typename Enum, size_t kCount>
struct ChoiceOption {
  const char* name;
  std::array<std::string_view, kCount> choices;

  Enum of(const DecoderSpec& spec) const {
    return static_cast<Enum>(static_cast<int>(spec.settings.at(name)));
  }
  operator DecoderOption() const { return choice_option(name, {choices.begin(), choices.end()}); }
};

}  // namespace ambula
