// Finds the stretches that a recording itself marks as unusable.
#pragma once

#include <span>
#include <vector>

#include "ambula/recipe/spans.h"

namespace ambula {

class BadSpans {
 public:
  // These are the events such as "BAD_muscle", and GDF's rejected trials. A label that one of
  // `classes` asks for marks nothing.
  BadSpans(const RecordingInfo& recording, std::span<const ClassRule> classes);

  // Returns whether any lies between the two times. Touching does not count.
  bool overlaps(double from_s, double to_s) const;
  // Returns the longest part of a span that overlaps none. It may have no length.
  ClassSpan longest_sound_part(ClassSpan span) const;

 private:
  struct Stretch {
    double onset_s;
    double end_s;
  };

  std::vector<Stretch> stretches_;  // They are in order, and do not overlap.
  double rounding_s_;
};

}  // namespace ambula
