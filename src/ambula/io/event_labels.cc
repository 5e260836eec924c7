#include "ambula/io/event_labels.h"

#include <string>

#include "ambula/core/text.h"

namespace ambula {

// BrainVision puts a marker's type and a slash before its label.
bool marks_bad_signal(std::string_view label) {
  const std::string text = "/" + lower_case(trim(label));
  return text.starts_with("/bad") || text.starts_with("/comment/bad");
}

bool marks_simulation(std::string_view label) {
  return ("/" + lower_case(trim(label))).ends_with("/simulated");
}

bool is_note_on_signal(std::string_view label) {
  const std::string text = lower_case(trim(label));
  return marks_bad_signal(label) || marks_simulation(label) || text.ends_with("boundary") ||
         text.starts_with("new segment");
}

}  // namespace ambula
