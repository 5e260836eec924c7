#include "ambula/simulation/self_paced.h"

#include <cmath>

namespace ambula {
namespace {

constexpr int kShortestRestS = 8;
constexpr int kLongestRestS = 16;
constexpr int kShortestMoveS = 6;
constexpr int kLongestMoveS = 10;

}  // namespace

double draw_duration_s(Random& random, double shortest_s, double longest_s) {
  return std::round(8 * random.uniform(shortest_s, longest_s)) / 8;
}

std::array<Event, 2> draw_free_trial(double onset_s, Random& random) {
  const Event rest{onset_s, draw_duration_s(random, kShortestRestS, kLongestRestS), "rest"};
  return {rest,
          {rest.onset_s + rest.duration_s, draw_duration_s(random, kShortestMoveS, kLongestMoveS),
           "move"}};
}

Imagery imagery_for(std::string_view label) {
  if (label == "move" || label == "feet") return Imagery::kFeet;
  return label == "hands" ? Imagery::kHands : Imagery::kRest;
}

}  // namespace ambula
