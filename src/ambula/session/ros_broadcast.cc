#include "ambula/session/ros_broadcast.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/core/text.h"

namespace ambula {
namespace {

// The end of an event is published as its code plus this.
constexpr int32_t kEndOffset = 0x8000;
constexpr int32_t kFirstUnnamedClass = 10001;
// These are the event codes with which ROS-Neuro's protocols cue each class.
constexpr auto kCues = std::to_array<std::pair<std::string_view, int32_t>>(
    {{"left", 769}, {"right", 770}, {"feet", 771}, {"hands", 773}, {kRestClass, 783}});

// Returns 0 if the label is not an event code.
int32_t code_of(const std::string& label) {
  const double number = parse_number(label).value_or(0);
  return number > 0 && number < kEndOffset && number == std::floor(number)
             ? static_cast<int32_t>(number)
             : 0;
}

int32_t code_of(const ClassRule& rule, size_t index) {
  for (const std::string& label : rule.after.empty() ? rule.labels : rule.after) {
    if (const int32_t code = code_of(label); code != 0) return code;
  }
  for (const auto& [name, code] : kCues) {
    if (name == lower_case(rule.name)) return code;
  }
  return kFirstUnnamedClass + static_cast<int32_t>(index);
}

}  // namespace

RosBroadcast::RosBroadcast(RosNode& node, const std::string& output_topic,
                           const std::string& event_topic, const Model* model)
    : events_(node.advertise_events(event_topic.empty() ? kRosEventTopic : event_topic)) {
  if (model == nullptr) return;
  outputs_ = node.advertise_outputs(output_topic.empty() ? kRosOutputTopic : output_topic);
  output_.decoder = model->recipe.decoder;
  output_.names = model->recipe.class_names();
  for (const ClassRule& rule : model->recipe.classes)
    output_.codes.push_back(code_of(rule, output_.codes.size()));
}

void RosBroadcast::begin_block(uint32_t number) {
  const std::scoped_lock lock(mutex_);
  output_.frame_number = number;
}

void RosBroadcast::publish(std::span<const double> probabilities) {
  const std::scoped_lock lock(mutex_);
  output_.probabilities.assign(probabilities.begin(), probabilities.end());
  outputs_->publish(output_);
}

void RosBroadcast::on_span(const std::string& label, bool has_ended) {
  const std::scoped_lock lock(mutex_);
  events_->publish({.frame_number = output_.frame_number,
                    .code = code_of(label) + (has_ended ? kEndOffset : 0),
                    .description = label});
}

void RosBroadcast::on_note(const Note& note) {
  constexpr auto kPublishedNotes =
      std::to_array<std::string_view>({"command", "device", "fault", "armed", "disarmed"});
  if (std::ranges::count(kPublishedNotes, note.what) > 0)
    on_span(note.detail.empty() ? note.what : note.what + " " + note.detail, false);
}

}  // namespace ambula
