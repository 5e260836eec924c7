#include "ambula/io/formats/lsl_description.h"

#include <map>
#include <pugixml.hpp>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/channel_kinds.h"
#include "ambula/io/limits.h"

namespace ambula {
namespace {

class DepthLimit : public pugi::xml_tree_walker {
  bool for_each(pugi::xml_node& /*node*/) override { return depth() < kMaxXmlDepth; }
};

// mne-lsl writes a unit as a power of ten of volts, such as "-6".
std::string unit_of(std::string_view text) {
  static const std::map<std::string_view, std::string> powers{
      {"0", "V"}, {"-3", "mV"}, {"-6", "uV"}, {"-9", "nV"}};
  return powers.contains(text) ? powers.at(text) : std::string(text);
}

// A stream of impedances or band powers can name its channels as the EEG does. A type such as
// "EEG+Accel" is that of a mixed stream, and says nothing of one channel.
std::string type_of_every_channel(const std::string& stream_type) {
  const bool is_mixed = stream_type.find_first_of("+/,&") != std::string::npos;
  return !is_mixed && is_named_as_no_electrode(stream_type) ? stream_type : "";
}

void describe_channels(const pugi::xml_node& desc, LslDescription& description) {
  const pugi::xml_node parent = desc.child("channels").empty() ? desc : desc.child("channels");
  const std::string stream_type = type_of_every_channel(description.type);
  pugi::xml_node node = parent.child("channel");
  for (Channel& channel : description.channels) {
    channel.name = node.child_value(node.child("label").empty() ? "name" : "label");
    channel.unit = unit_of(trim(node.child_value("unit")));
    std::string& type = description.channel_types.emplace_back(trim(node.child_value("type")));
    if (type.empty()) type = stream_type;
    channel.kind = kind_from_words(type).value_or(ChannelKind::kEeg);
    const double scale = parse_number(node.child_value("scaling_factor")).value_or(0);
    description.scales.push_back(scale == 0 ? 1 : scale);
    node = node.next_sibling("channel");
  }
}

}  // namespace

LslDescription parse_lsl_description(std::string_view xml) {
  using enum SampleType;
  static const std::map<std::string, std::optional<SampleType>> types{
      {"float32", kFloat32}, {"double64", kFloat64}, {"int8", kInt8},         {"int16", kInt16},
      {"int32", kInt32},     {"int64", kInt64},      {"string", std::nullopt}};
  // After an error the tree holds all that came before it, and the needed fields come first.
  pugi::xml_document document;
  document.load_buffer(xml.data(), xml.size(), pugi::parse_default, pugi::encoding_utf8);
  if (DepthLimit limit; !document.traverse(limit))
    fail("its XML is nested more than {} deep", kMaxXmlDepth);
  const pugi::xml_node info = document.child("info");
  const double n_channels = parse_number(info.child_value("channel_count")).value_or(0);
  const double rate_hz = parse_number(info.child_value("nominal_srate")).value_or(0);
  const auto type = types.find(lower_case(trim(info.child_value("channel_format"))));
  if (!(n_channels >= 1 && n_channels <= kMaxChannels))
    fail("its channel count is not from 1 to {}", kMaxChannels);
  if (rate_hz != 0 && !(rate_hz >= kMinSamplingRateHz && rate_hz <= kMaxSamplingRateHz))
    fail("its rate is {:g} Hz", rate_hz);
  if (type == types.end()) fail("its channel format is unknown");

  LslDescription description{std::string(trim(info.child_value("name"))),
                             std::string(trim(info.child_value("type"))), rate_hz, type->second};
  description.channels.assign(static_cast<size_t>(n_channels), {.sampling_rate_hz = rate_hz});
  description.source_id = trim(info.child_value("source_id"));
  description.hostname = trim(info.child_value("hostname"));
  describe_channels(info.child("desc"), description);
  return description;
}

}  // namespace ambula
