#include "ambula/source/ros_source.h"

#include <cmath>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/io/channel_kinds.h"
#include "ambula/io/declared_types.h"
#include "ambula/io/limits.h"
#include "ambula/net/connection.h"
#include "ambula/net/ros_node.h"

namespace ambula {
namespace {

constexpr std::array kGroupNames{"eeg", "exg", "tri"};
// An event that is stamped further than this from its frame was stamped by another clock.
constexpr double kFurthestEventS = 2;

// Throws LinkLost for a frame that contradicts itself.
size_t count_samples(const NeuroFrame& frame) {
  size_t n_samples = 0;
  for (size_t g = 0; g < frame.groups.size(); ++g) {
    const NeuroGroup& group = frame.groups[g];
    if (n_samples == 0 && group.n_channels > 0) n_samples = group.n_samples;
    if (group.values.size() != n_samples * group.n_channels ||
        (group.n_channels > 0 && (group.n_samples != n_samples || n_samples == 0)))
      throw LinkLost(fmt::format(
          "frame {} claims {} samples of {} channels in '{}', and holds {} values", frame.number,
          group.n_samples, group.n_channels, kGroupNames[g], group.values.size()));
  }
  return n_samples;
}

bool have_same_layout(const NeuroFrame& a, const NeuroFrame& b) {
  return a.sampling_rate_hz == b.sampling_rate_hz &&
         std::ranges::equal(a.groups, b.groups, [](const NeuroGroup& x, const NeuroGroup& y) {
           return x.n_channels == y.n_channels && x.labels == y.labels && x.unit == y.unit;
         });
}

std::vector<Channel> channels_of(const NeuroFrame& frame) {
  const auto& [eeg, others, triggers] = frame.groups;
  std::vector<Channel> channels;
  for (const NeuroGroup& group : frame.groups) {
    for (size_t c = 0; c < group.n_channels; ++c) {
      // With too few labels or too many, none is known to be in its place.
      const std::string name = group.labels.size() == group.n_channels ? group.labels[c] : "";
      ChannelKind kind = &group == &triggers ? ChannelKind::kTrigger : ChannelKind::kEeg;
      if (&group == &others && !kind_from_words(name)) kind = ChannelKind::kOther;
      channels.push_back({name, kind, group.unit, frame.sampling_rate_hz});
    }
  }
  return channels;
}

class RosSource : public Source, public DeclaredTypes {
 public:
  RosSource(RosNode& node, const std::string& topic, const std::string& event_topic)
      : events_(node.events(event_topic)), frames_(node.frames(topic)) {
    frames_->next(first_, 0);
    count_samples(first_);
    info_ = {.format = "ROS",
             .channels = channels_of(first_),
             .sampling_rate_hz = first_.sampling_rate_hz};
    if (info_.channels.empty() || info_.channels.size() > kMaxChannels ||
        info_.sampling_rate_hz < 1)
      throw LinkLost(fmt::format("it claims {} channels at {:g} Hz", info_.channels.size(),
                                 info_.sampling_rate_hz));
    types_.assign(first_.groups[0].n_channels, kGroupNames[0]);
    frame_ = first_;
  }

  Pull pull(Arrival& arrival, double timeout_s) override {
    if (const auto trouble = frames_->trouble()) throw LinkLost(*trouble);
    if (last_number_ && !frames_->next(frame_, timeout_s)) return Pull::kNothing;
    if (!have_same_layout(frame_, first_))
      throw LinkLost(fmt::format(
          "frame {} has other channels, units or another rate than the first", frame_.number));
    const size_t n_samples = count_samples(frame_);
    clear(arrival);
    arrival.number = frame_.number;
    arrival.n_lost = count_lost(last_number_, frame_.number, n_samples);
    for (size_t s = 0; s < n_samples; ++s) {
      for (const NeuroGroup& group : frame_.groups) {
        const auto row = std::span(group.values).subspan(s * group.n_channels, group.n_channels);
        arrival.block.samples.insert(arrival.block.samples.end(), row.begin(), row.end());
      }
    }
    // ROS-Neuro stamps a frame as its first sample is taken.
    for (NeuroEvent event; events_->next(event, 0);) {
      const double onset_s = event.stamp_s - frame_.stamp_s;
      const bool is_near = std::abs(onset_s) <= kFurthestEventS;
      // A stamp of 0 is none, and says nothing against the event.
      if (!is_near && event.stamp_s != 0 && frame_.stamp_s != 0)
        arrival.undated_markers.push_back(arrival.markers.size());
      arrival.markers.push_back({is_near ? onset_s : 0, event.duration_s,
                                 event.code == 0 && !event.description.empty()
                                     ? "ros/" + event.description
                                     : std::to_string(event.code)});
    }
    return Pull::kSamples;
  }

 private:
  std::unique_ptr<RosSubscription<NeuroEvent>> events_;
  std::unique_ptr<RosSubscription<NeuroFrame>> frames_;
  NeuroFrame first_;
  NeuroFrame frame_;
  std::optional<uint32_t> last_number_;  // Unset until the first frame has been returned.
};

}  // namespace

std::unique_ptr<Source> ros_source(RosNode& node, const std::string& topic,
                                   const std::string& event_topic) {
  try {
    return std::make_unique<RosSource>(node, topic,
                                       event_topic.empty() ? kRosEventTopic : event_topic);
  } catch (const LinkLost& error) {
    fail("{}. Correct the node that publishes it.", error.what());
  }
}

}  // namespace ambula
