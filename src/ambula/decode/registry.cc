#include "ambula/decode/registry.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/decode/auto.h"
#include "ambula/decode/eegnet.h"
#include "ambula/decode/fbcsp.h"
#include "ambula/decode/mdm.h"
#include "ambula/decode/old_traits.h"
#include "ambula/decode/phinet.h"
#include "ambula/decode/psd.h"
#include "ambula/decode/python_code.h"
#include "ambula/decode/python_decoder.h"
#include "ambula/decode/readiness.h"
#include "ambula/decode/tangent.h"
#include "ambula/decode/tgcn.h"

namespace ambula {
namespace {

template <typename Named>
std::string list_names(const Named& items) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const auto& item : items) names.push_back(item.name);
  return names.empty() ? "none" : join(names);
}

bool allows(const DecoderOption& option, double value) {
  return value >= option.min && value <= option.max &&
         (!option.whole || value == std::floor(value));
}

std::vector<DecoderType>& registered() {
  static std::vector<DecoderType> types = {
      auto_decoder(),      tangent_decoder(), mdm_decoder(),  fbcsp_decoder(),  psd_decoder(),
      readiness_decoder(), eegnet_decoder(),  tgcn_decoder(), phinet_decoder(),
  };
  return types;
}

}  // namespace

std::span<const DecoderType> decoder_types() { return registered(); }

void register_decoder(DecoderType type) {
  if (std::ranges::count(registered(), type.name, &DecoderType::name) > 0)
    fail("there is a decoder named '{}' already; choose another name", type.name);
  infer_old_traits(type);
  registered().push_back(std::move(type));
}

const DecoderType& decoder_type(std::string_view name) {
  if (is_python_decoder(name)) return python_decoder();
  for (const DecoderType& type : decoder_types()) {
    if (type.name == name) return type;
  }
  fail("unknown decoder '{}'; choose from: {}, {}FILE.py", name, list_names(decoder_types()),
       kPythonPrefix);
}

DecoderSettings complete_settings(const DecoderType& type, DecoderSettings settings) {
  for (const auto& [name, value] : settings) {
    const auto option = std::ranges::find(type.options, name, &DecoderOption::name);
    if (option == type.options.end()) {
      fail("the decoder '{}' has no option '{}'; its options are: {}", type.name, name,
           list_names(type.options));
    }
    if (!allows(*option, value)) {
      fail("the option '{}' of the decoder '{}' is {}; give a {}number from {} to {}", name,
           type.name, value, option->whole ? "whole " : "", option->min, option->max);
    }
  }
  for (const DecoderOption& option : type.options) {
    settings.try_emplace(option.name, option.default_value);
  }
  return settings;
}

std::unique_ptr<Decoder> make_decoder(DecoderSpec spec) {
  const DecoderType& type = decoder_type(spec.name);
  spec.settings = complete_settings(type, std::move(spec.settings));
  if (spec.n_classes < 2) fail("a decoder needs at least 2 classes, not {}", spec.n_classes);
  if (spec.shape.n_samples == 0 || spec.shape.n_columns() == 0) {
    fail("a decoder's window needs at least one sample, band and channel, not {}, {} and {}",
         spec.shape.n_samples, spec.shape.n_bands, spec.shape.n_channels());
  }
  return type.make(spec);
}

}  // namespace ambula
