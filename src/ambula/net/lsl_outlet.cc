#include "ambula/net/lsl_outlet.h"

#include "ambula/core/error.h"

namespace ambula::lsl {
namespace {

constexpr int32_t kBufferS = 30;

}  // namespace

Outlet::Outlet(const std::string& name, std::span<const Channel> channels, double sampling_rate_hz)
    : outlet_(nullptr, library().destroy_outlet) {
  const Library& lsl = library();
  const bool is_text = sampling_rate_hz == 0;
  // The source id is empty, so that an inlet reports a lost stream and does not silently reconnect.
  const Handle info(
      lsl.create_streaminfo(name.c_str(), is_text ? "Markers" : "EEG", channels.size(),
                            sampling_rate_hz, is_text ? kString : kFloat32, ""),
      lsl.destroy_streaminfo);
  if (!info) fail("'{}' cannot name a stream. Give a name after 'lsl:'.", name);
  void* list = lsl.append_child(lsl.get_desc(info.get()), "channels");
  for (const Channel& channel : channels) {
    void* entry = lsl.append_child(list, "channel");
    lsl.append_child_value(entry, "label", channel.name.c_str());
    if (is_text) continue;
    lsl.append_child_value(entry, "unit",
                           channel.is_voltage() ? "microvolts" : channel.unit.c_str());
    lsl.append_child_value(entry, "type", std::string(to_string(channel.kind)).c_str());
  }
  open(info);
}

Outlet::Outlet(const IrregularStream& stream) : outlet_(nullptr, library().destroy_outlet) {
  const Library& lsl = library();
  const Handle info(
      lsl.create_streaminfo(stream.name.c_str(), stream.type.c_str(), stream.labels.size(), 0,
                            stream.is_text ? kString : kFloat32, ("ambula-" + stream.name).c_str()),
      lsl.destroy_streaminfo);
  if (!info) fail("'{}' cannot name a stream. Give another name.", stream.name);
  void* list = lsl.append_child(lsl.get_desc(info.get()), "channels");
  for (const std::string& label : stream.labels)
    lsl.append_child_value(lsl.append_child(list, "channel"), "label", label.c_str());
  open(info);
}

void Outlet::open(const Handle& info) {
  outlet_.reset(library().create_outlet(info.get(), 0, kBufferS));
  if (!outlet_)
    fail("liblsl cannot open a stream. Check that this machine has a network interface.");
}

void Outlet::push_samples(std::span<const float> samples, double newest_stamp_s) {
  library().push_chunk_ft(outlet_.get(), samples.data(), samples.size(), newest_stamp_s);
}

void Outlet::push_texts(std::span<const char*> frame, double stamp_s) {
  library().push_sample_strt(outlet_.get(), frame.data(), stamp_s);
}

bool Outlet::has_consumers() const { return library().have_consumers(outlet_.get()) != 0; }

}  // namespace ambula::lsl
