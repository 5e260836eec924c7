#include "ambula/source/lsl_source.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/declared_types.h"
#include "ambula/io/formats/lsl_description.h"
#include "ambula/net/connection.h"
#include "ambula/net/lsl_library.h"

namespace ambula {
namespace {

// A stream has this long to be found, and to answer each request while it is opened.
constexpr double kWaitS = 5;
// A stream that need not exist, such as a namesake or the markers, is searched for this long.
constexpr double kShortSearchS = 0.6;
// The inlet buffers this much signal.
constexpr int32_t kBufferS = 60;
// When a stream is not found, the error lists those that a search of this length finds.
constexpr double kListingSearchS = 1;
constexpr size_t kMaxNamesListed = 20;
constexpr size_t kMaxStreamsFound = 64;
// The count of lost samples is capped, so that a wild time stamp cannot overflow it.
constexpr double kMaxLostSamples = 1e15;

// Finds the streams with this name, or all streams if `name` is empty. A search by name returns as
// soon as `n_enough` are found.
std::vector<lsl::Handle> resolve(const std::string& name, int n_enough, double timeout_s) {
  const lsl::Library& api = lsl::library();
  const char quote = name.find('\'') == std::string::npos ? '\'' : '"';
  std::array<void*, kMaxStreamsFound> found{};
  const int n_found = name.empty() ? api.resolve_all(found.data(), found.size(), timeout_s)
                                   : api.resolve_bypred(found.data(), found.size(),
                                                        ("name=" + (quote + name) + quote).c_str(),
                                                        n_enough, timeout_s);
  std::vector<lsl::Handle> streams;
  for (void* info : std::span(found).first(std::max(n_found, 0)))
    streams.emplace_back(info, api.destroy_streaminfo);
  return streams;
}

// The name must be unique, since in a lab with two set-ups a namesake could be another person's
// EEG.
lsl::Handle resolve_one(const std::string& name) {
  std::vector<lsl::Handle> found;
  if (!name.empty()) found = resolve(name, 1, kWaitS);
  if (found.empty()) {
    std::vector<std::string> names;
    for (const lsl::Handle& info : resolve("", 0, kListingSearchS))
      names.emplace_back(lsl::library().get_name(info.get()));
    fail("no stream is named '{}'. Start it, and check the firewall. Streams found: {}.", name,
         names.empty() ? "none" : name_some(names, kMaxNamesListed));
  }
  if (resolve(name, 2, kShortSearchS).size() > 1)
    fail("several streams are named '{}'. Give each a name of its own.", name);
  return std::move(found[0]);
}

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

class LslSource : public Source, public DeclaredTypes {
 public:
  LslSource(const std::string& name, const LslOptions& options)
      : signal_(resolve_one(name)), max_gap_s_(options.max_gap_s) {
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
    frame_.resize(info_.channels.size());
    if (!options.markers.empty()) {
      markers_.emplace(resolve_one(options.markers));
    } else if (const auto own = resolve(name + std::string(kMarkerSuffix), 1, kShortSearchS);
               !own.empty()) {
      markers_.emplace(own[0]);
    }
    if (markers_ && markers_->description().nominal_rate_hz != 0)
      fail(
          "the stream '{}' has a regular rate, so it holds no markers. Name another with "
          "{}.",
          markers_->description().name, setting("markers"));
    if (markers_) markers_->open();
    signal_.open();
  }

  Pull pull(Arrival& arrival, double timeout_s) override {
    if (!held_s_) held_s_ = signal_.pull(frame_, timeout_s);
    if (!held_s_) return Pull::kNothing;
    clear(arrival);
    const double rate_hz = info_.sampling_rate_hz;
    const double first_s = *held_s_;
    const auto follows_gap = [&] {
      return last_s_ && *held_s_ - *last_s_ > max_gap_s_ + 1 / rate_hz;
    };
    if (follows_gap())
      arrival.n_lost = std::llround(std::min((first_s - *last_s_) * rate_hz - 1, kMaxLostSamples));
    do {
      arrival.block.samples.insert(arrival.block.samples.end(), frame_.begin(), frame_.end());
      last_s_ = held_s_;
      held_s_ = signal_.pull(frame_, 0);
    } while (held_s_ && !follows_gap() && arrival.block.n_samples() < rate_hz);
    arrival.age_s = lsl::library().local_clock() - *last_s_;
    signal_.follow_clock();
    take_markers(first_s, arrival.markers);
    return Pull::kSamples;
  }

 private:
  // The first channel is the label. A second, if it is named "duration", gives seconds.
  void take_markers(double first_s, std::vector<Event>& markers) {
    if (!markers_) return;
    const std::vector<Channel>& channels = markers_->description().channels;
    const bool has_durations = channels.size() > 1 && channels[1].name == "duration";
    try {
      markers_->follow_clock();
      std::vector<std::string> texts;
      while (const auto stamp_s = markers_->pull(texts))
        markers.push_back(
            {*stamp_s - first_s, has_durations ? parse_number(texts[1]).value_or(0) : 0, texts[0]});
    } catch (const LinkLost&) {
      markers.push_back({0, 0, "marker stream lost"});  // The EEG still comes, so the run goes on.
      markers_.reset();
    }
  }

  Inlet signal_;
  std::optional<Inlet> markers_;
  double max_gap_s_;
  std::vector<float> frame_;
  std::optional<double> held_s_;  // The time of `frame_`, if it has been read but not yet returned.
  std::optional<double> last_s_;
};

}  // namespace

std::unique_ptr<Source> lsl_source(const std::string& name, const LslOptions& options) {
  return std::make_unique<LslSource>(name, options);
}

}  // namespace ambula
