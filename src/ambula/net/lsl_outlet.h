#pragma once

#include <span>
#include <string>
#include <vector>

#include "ambula/core/signal.h"
#include "ambula/net/lsl_library.h"

namespace ambula::lsl {

// A stream without a rate. It has a source id, so that its inlets find it again in a later process.
struct IrregularStream {
  std::string name;
  std::string type;
  std::vector<std::string> labels;
  bool is_text = false;
};

// Publishes an LSL stream of type "EEG". With a rate of 0 its samples are texts, and its type is
// "Markers". The constructor throws an InputError if liblsl is missing or cannot open the stream.
class Outlet {
 public:
  Outlet(const std::string& name, std::span<const Channel> channels, double sampling_rate_hz);
  explicit Outlet(const IrregularStream& stream);

  // `samples` are interleaved, with shape (n_samples, n_channels), and `frame` has one text for
  // each channel. Time stamps are on Library::local_clock.
  void push_samples(std::span<const float> samples, double newest_stamp_s);
  void push_texts(std::span<const char*> frame, double stamp_s);
  bool has_consumers() const;

 private:
  void open(const Handle& info);

  Handle outlet_;
};

}  // namespace ambula::lsl
