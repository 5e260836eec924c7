#include "ambula/io/timeline.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/io/limits.h"

namespace ambula {
namespace {

// Returns the index of the last segment that has begun by `time_s`, or 0 if none has.
size_t segment_at(std::span<const Segment> segments, double time_s) {
  const size_t n_begun =
      std::ranges::upper_bound(segments, time_s, {}, &Segment::onset_s) - segments.begin();
  return std::max<size_t>(n_begun, 1) - 1;
}

}  // namespace

std::vector<Segment> segments_between(std::vector<Break> breaks, size_t n_samples,
                                      double sampling_rate_hz) {
  std::erase_if(breaks,
                [&](const Break& at) { return !(at.position >= 1 && at.position < n_samples); });
  std::ranges::stable_sort(breaks, {}, &Break::position);
  std::vector<Segment> segments{{0, n_samples}};
  size_t first = 0;
  double gaps_s = 0;
  for (const Break& at : breaks) {
    const auto position = static_cast<size_t>(at.position);
    if (position == first) continue;
    if (at.gap_s > 0.5 / sampling_rate_hz && gaps_s + at.gap_s < kMaxTimeS / 2) gaps_s += at.gap_s;
    segments.back().n_samples = position - first;
    segments.push_back({position / sampling_rate_hz + gaps_s, n_samples - position});
    first = position;
  }
  return segments;
}

Timeline::Timeline(std::vector<Segment> segments, double sampling_rate_hz)
    : segments_(std::move(segments)), first_positions_{0}, sampling_rate_hz_(sampling_rate_hz) {
  for (size_t i = 1; i < segments_.size(); ++i)
    first_positions_.push_back(first_positions_.back() + segments_[i - 1].n_samples);
}

double Timeline::time_s(double position) const {
  const size_t n_begun =
      std::ranges::upper_bound(first_positions_, position) - first_positions_.begin();
  const size_t i = std::max<size_t>(n_begun, 1) - 1;
  return segments_[i].onset_s + (position - first_positions_[i]) / sampling_rate_hz_;
}

double Timeline::position(double time_s) const {
  const size_t i = segment_at(segments_, time_s);
  const double position = first_positions_[i] + (time_s - segments_[i].onset_s) * sampling_rate_hz_;
  return i + 1 < segments_.size() ? std::min(position, first_positions_[i + 1]) : position;
}

std::vector<Event> events_on_sample_clock(const RecordingInfo& info) {
  std::vector<Event> events = info.events;
  if (info.segments.empty()) return events;
  for (Event& event : events) {
    const Segment& segment = info.segments[segment_at(info.segments, event.onset_s)];
    if (segment.effective_rate_hz == 0) continue;
    const double stretch = segment.effective_rate_hz / info.sampling_rate_hz;
    const double within_s = std::clamp(event.onset_s - segment.onset_s, 0.0,
                                       segment.n_samples / segment.effective_rate_hz);
    event.onset_s += within_s * (stretch - 1);
    event.duration_s *= stretch;
  }
  std::ranges::stable_sort(events, {}, &Event::onset_s);
  return events;
}

}  // namespace ambula
