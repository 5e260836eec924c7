#include "ambula/simulation/self_paced.h"

#include <cmath>

namespace ambula {

double draw_duration_s(Random& random, double shortest_s, double longest_s) {
  return std::round(8 * random.uniform(shortest_s, longest_s)) / 8;
}

std::array<Event, 2> draw_free_trial(double onset_s, Random& random) {
  const Event rest{onset_s, draw_duration_s(random, 8, 16), "rest"};
  return {rest, {rest.onset_s + rest.duration_s, draw_duration_s(random, 6, 10), "move"}};
}

Imagery imagery_for(std::string_view label) {
  if (label == "move" || label == "feet") return Imagery::kFeet;
  return label == "hands" ? Imagery::kHands : Imagery::kRest;
}

}  // namespace ambula
