#include "ambula/source/lsl_source.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/declared_types.h"
#include "ambula/io/formats/lsl_description.h"
#include "ambula/net/connection.h"
#include "ambula/net/lsl_library.h"
#include "ambula/net/reconnection.h"
#include "ambula/source/lsl_search.h"
#include "ambula/source/rails.h"
#include "ambula/source/stamped_samples.h"

namespace ambula {
namespace {

constexpr double kWaitS = 5;      // A stream has this long to answer each request as it is opened.
constexpr int32_t kBufferS = 60;  // The inlet buffers this much signal.

class Inlet {
 public:
  // It never reconnects: the supervisor must hear of a loss.
  explicit Inlet(const lsl::Handle& stream)
      : inlet_(api_.create_inlet(stream.get(), kBufferS, 0, 0), api_.destroy_inlet) {
    int32_t error = 0;
    const lsl::Handle info(inlet_ ? api_.get_fullinfo(inlet_.get(), kWaitS, &error) : nullptr,
                           api_.destroy_streaminfo);
    if (error == 0 && info) correction_s_ = api_.time_correction(inlet_.get(), kWaitS, &error);
    if (error != 0 || !info)
      fail("the stream '{}' does not answer. Check the firewall.", api_.get_name(stream.get()));
    const std::unique_ptr<char, void (*)(char*)> xml(api_.get_xml(info.get()), api_.destroy_string);
    description_ = parse_lsl_description(xml.get());
  }

  const LslDescription& description() const { return description_; }

  void open() {
    int32_t error = 0;
    api_.open_stream(inlet_.get(), kWaitS, &error);
    if (error != 0) fail("the stream '{}' does not open. Start it again.", description_.name);
  }

  // Both overloads return the sample's time on this machine's clock, or nullopt if none came.
  std::optional<double> pull(std::span<float> frame, double timeout_s) {
    int32_t error = 0;
    const double stamp_s =
        api_.pull_sample_f(inlet_.get(), frame.data(), frame.size(), timeout_s, &error);
    return to_local_time(stamp_s, error);
  }

  std::optional<double> pull(std::vector<std::string>& texts) {
    std::vector<char*>& frame = text_frame_;
    frame.assign(description_.channels.size(), nullptr);
    int32_t error = 0;
    const double stamp_s =
        api_.pull_sample_str(inlet_.get(), frame.data(), frame.size(), 0, &error);
    texts.clear();
    for (char* text : frame) {
      if (stamp_s != 0) texts.emplace_back(text == nullptr ? "" : text);
      if (text != nullptr) api_.destroy_string(text);
    }
    return to_local_time(stamp_s, error);
  }

  void follow_clock() {
    int32_t error = 0;
    const double correction_s = api_.time_correction(inlet_.get(), 0, &error);
    if (error == 0) correction_s_ = correction_s;
  }

 private:
  std::optional<double> to_local_time(double stamp_s, int32_t error) const {
    if (error != 0 && error != lsl::kTimeout)
      throw LinkLost("the stream '" + description_.name + "' has gone");
    return stamp_s == 0 ? std::nullopt : std::optional(stamp_s + correction_s_);
  }

  const lsl::Library& api_ = lsl::library();
  lsl::Handle inlet_;
  LslDescription description_;
  double correction_s_ = 0;
  std::vector<char*> text_frame_;
};

// The first channel is the label. A second, if it is named "duration", gives seconds.
class MarkerInlet {
 public:
  explicit MarkerInlet(const lsl::Handle& stream) : inlet_(stream) { inlet_.open(); }

  const LslDescription& description() const { return inlet_.description(); }

  // Returns the next marker with its stamp as its onset, or nullopt if none has come.
  std::optional<Event> next() {
    const LslDescription& about = inlet_.description();
    inlet_.follow_clock();
    while (const auto stamp_s = inlet_.pull(texts_)) {
      if (about.nominal_rate_hz == 0) {
        const bool has_duration = about.channels.size() > 1 && about.channels[1].name == "duration";
        return Event{*stamp_s, has_duration ? parse_number(texts_[1]).value_or(0) : 0, texts_[0]};
      }
      // A regular stream is like a trigger channel: a marker is a change to anything but 0.
      const std::optional<double> code = parse_number(texts_[0]);
      const std::string label = !code ? texts_[0] : *code == 0 ? "" : fmt::format("{}", *code);
      if (std::exchange(last_label_, label) != label && !label.empty())
        return Event{*stamp_s, 0, label};
    }
    return {};
  }

 private:
  Inlet inlet_;
  std::vector<std::string> texts_;
  std::string last_label_;
};

class LslSource : public Source, public DeclaredTypes {
 public:
  LslSource(const lsl::Handle& stream, const LslOptions& options)
      : signal_(stream), losses_(signal_.description().nominal_rate_hz, options.max_gap_s) {
    const LslDescription& description = signal_.description();
    if (description.nominal_rate_hz < 1 || !description.sample_type)
      fail(
          "it has no regular rate or holds text, so it is no signal. Name the EEG stream, and give "
          "this one with {}.",
          setting("markers"));
    info_ = {.format = "LSL",
             .channels = description.channels,
             .sampling_rate_hz = description.nominal_rate_hz};
    types_ = description.channel_types;
    scales_.assign(description.scales.begin(), description.scales.end());
    frame_.resize(info_.channels.size());
    for (size_t c = 0; c < info_.channels.size(); ++c) {
      Channel& channel = info_.channels[c];
      if (description.sample_type == SampleType::kInt16) set_int16_rails(scales_[c], channel);
      // The apps of Brain Products give it this type. The label may have been changed.
      if (lower_case(types_[c]) == "samplecounter") counter_channel_ = c;
    }
    if (!options.markers.empty()) {
      markers_ = std::make_unique<MarkerInlet>(find_lsl_markers(options.markers));
    } else if (const auto own = find_lsl_markers_of(stream)) {
      markers_ = std::make_unique<MarkerInlet>(*own);
    }
    signal_.open();
  }

  Pull pull(Arrival& arrival, double timeout_s) override {
    clear(arrival);
    std::optional<double> last_stamp_s;
    const double end_s = now_s() + timeout_s;
    do {
      fetch(std::max(std::min(end_s - now_s(), losses_.wait_s(now_s())), 0.0));
      last_stamp_s = losses_.take(arrival, now_s());
    } while (!last_stamp_s && now_s() < end_s);
    if (!last_stamp_s) return Pull::kNothing;
    const double last_s = clock_.to_local_s(*last_stamp_s, now_s());
    arrival.age_s = now_s() - last_s;
    arrival.clock_offset_s = clock_.offset_s();
    signal_.follow_clock();
    // The last stamp is the surest, since the first may be that of a late chunk.
    take_markers(last_s - (arrival.block.n_samples() - 1) / info_.sampling_rate_hz, arrival);
    return Pull::kSamples;
  }

 private:
  static double now_s() { return lsl::library().local_clock(); }

  // Waits for one sample, and takes those that have come with it, up to a second of them.
  void fetch(double timeout_s) {
    for (size_t n = 0; n < info_.sampling_rate_hz; ++n) {
      const std::optional<double> stamp_s = signal_.pull(frame_, n == 0 ? timeout_s : 0);
      if (!stamp_s) return;
      std::optional<double> counter;
      if (counter_channel_) counter = frame_[*counter_channel_];
      for (size_t c = 0; c < frame_.size(); ++c) frame_[c] *= scales_[c];
      losses_.push(frame_, *stamp_s, now_s(), counter);
    }
  }

  void take_markers(double first_s, Arrival& arrival) {
    std::vector<Event>& markers = arrival.markers;
    if (!markers_ && reconnection_) {
      markers_ = reconnection_->take();
      if (markers_) markers.push_back({0, 0, std::string(kMarkersBackLabel)});
    }
    try {
      while (std::optional<Event> marker = markers_ ? markers_->next() : std::nullopt) {
        const std::optional<double> local_s = clock_.marker_to_local_s(marker->onset_s, now_s());
        if (!local_s) arrival.undated_markers.push_back(markers.size());
        marker->onset_s = local_s.value_or(now_s()) - first_s;
        markers.push_back(std::move(*marker));
      }
    } catch (const LinkLost&) {
      markers.push_back({0, 0, std::string(kMarkersLostLabel)});
      const auto open = [lost = markers_->description()] {
        return std::make_unique<MarkerInlet>(find_lsl_markers_again(lost.name, lost.hostname));
      };
      reconnection_.emplace(std::move(markers_), open);
    }
  }

  Inlet signal_;
  std::unique_ptr<MarkerInlet> markers_;  // Null if there is no such stream, or while it is away.
  std::optional<Reconnection<MarkerInlet>> reconnection_;
  LossFinder losses_;
  StreamClock clock_;
  std::vector<float> scales_;
  std::optional<size_t> counter_channel_;
  std::vector<float> frame_;
};

}  // namespace

std::unique_ptr<Source> lsl_source(const std::string& name, const LslOptions& options) {
  return std::make_unique<LslSource>(find_lsl_signal(name, options.match), options);
}

}  // namespace ambula
