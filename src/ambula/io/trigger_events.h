// Events from a channel or a column that holds a code at each sample.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "ambula/io/recording.h"

namespace ambula {

// A code run is a stretch of samples with one code.
struct CodeRun {
  size_t segment = 0;
  size_t first = 0;  // This counts samples from the segment's start.
  size_t n_samples = 0;
  int64_t code = 0;
};

// Returns the upper bits that are set in every code because they rest high, as
// the unused inputs of a parallel port do. Codes such as 769 and 770, which merely share a bit,
// give 0.
int64_t resting_high_bits(std::span<const CodeRun> runs);

// Returns the warning that `bits` were taken off the codes of `channel`.
std::string describe_masking(const std::string& channel, int64_t bits);

// Where one trial follows another at once, two with the same code are one long event. This splits
// such events at each of `starts`, if those mark most of the others' onsets too. Both are in order.
std::vector<Event> split_at_starts(std::span<const Event> events, std::span<const Event> starts);

// Returns the channel's name in ReadOptions::trigger, without any mask.
std::string trigger_name(const std::string& trigger);

// Returns whether add_trigger_events() has a channel to look at.
bool has_trigger_channel(const RecordingInfo& info, const std::string& trigger);

// Reads `as_in_file` to its end. If `trigger` names a channel, its codes replace the events of
// `info`. Otherwise the trigger channels give events if the file has none of its own, and a warning
// if it has others. `info` describes the same recording after the conventions.
void add_trigger_events(RecordingReader& as_in_file, const std::string& trigger,
                        RecordingInfo& info);

}  // namespace ambula
