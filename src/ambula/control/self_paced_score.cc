#include "ambula/control/self_paced_score.h"

#include <algorithm>
#include <utility>

#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

double ratio(double part, double whole) { return whole > 0 ? part / whole : 0; }

}  // namespace

double SelfPacedScore::hit_fraction() const { return ratio(hits(), move_spans); }

double SelfPacedScore::false_starts_per_min() const {
  return ratio(false_starts, standing_rest_s / 60);
}

double SelfPacedScore::rest_moving_fraction() const {
  return ratio(moving_rest_s, moving_rest_s + standing_rest_s);
}

double SelfPacedScore::move_moving_fraction() const {
  return ratio(moving_move_s, moving_move_s + standing_move_s);
}

std::optional<double> SelfPacedScore::median_latency_s() const {
  if (latencies_s.empty()) return {};
  return quantile(latencies_s, 0.5);
}

SelfPacedScore& SelfPacedScore::operator+=(const SelfPacedScore& other) {
  move_spans += other.move_spans;
  latencies_s.insert(latencies_s.end(), other.latencies_s.begin(), other.latencies_s.end());
  false_starts += other.false_starts;
  unlabelled_starts += other.unlabelled_starts;
  standing_rest_s += other.standing_rest_s;
  moving_rest_s += other.moving_rest_s;
  standing_move_s += other.standing_move_s;
  moving_move_s += other.moving_move_s;
  repeated_starts += other.repeated_starts;
  return *this;
}

SelfPacedScorer::SelfPacedScorer(std::vector<IntentSpan> spans)
    : spans_(std::move(spans)), is_hit_(spans_.size()) {
  std::ranges::stable_sort(spans_, {}, &IntentSpan::onset_s);
  score_.move_spans = std::ranges::count(spans_, true, &IntentSpan::move);
  score_.latencies_s.reserve(score_.move_spans);
}

void SelfPacedScorer::observe(double time_s, Command command, DeviceState state) {
  advance_to(time_s);
  if (command == Command::kStart) count_start(time_s);
  moving_ = state != DeviceState::kStanding;
}

void SelfPacedScorer::advance_to(double time_s) {
  while (first_open_ < spans_.size() && spans_[first_open_].end_s + kGraceS < now_s_) ++first_open_;
  // Spans of one kind may overlap, and their common time counts once.
  double rest_counted_to_s = now_s_;
  double move_counted_to_s = now_s_;
  for (size_t i = first_open_; i < spans_.size() && spans_[i].onset_s < time_s; ++i) {
    const IntentSpan& span = spans_[i];
    double& counted_to_s = span.move ? move_counted_to_s : rest_counted_to_s;
    const double end_s = std::min(span.end_s, time_s);
    const double overlap_s = end_s - std::max(span.onset_s, counted_to_s);
    if (overlap_s <= 0) continue;
    counted_to_s = end_s;
    if (span.move) {
      (moving_ ? score_.moving_move_s : score_.standing_move_s) += overlap_s;
    } else {
      (moving_ ? score_.moving_rest_s : score_.standing_rest_s) += overlap_s;
    }
  }
  now_s_ = time_s;
}

void SelfPacedScorer::count_start(double time_s) {
  bool in_rest = false;
  std::optional<size_t> move_span;  // One START hits one span: the latest that holds it.
  for (size_t i = first_open_; i < spans_.size() && spans_[i].onset_s <= time_s; ++i) {
    if (!spans_[i].move) {
      in_rest |= time_s < spans_[i].end_s;
    } else if (time_s <= spans_[i].end_s + kGraceS) {
      move_span = i;
    }
  }
  if (!move_span) {
    ++(in_rest ? score_.false_starts : score_.unlabelled_starts);
  } else if (!is_hit_[*move_span]) {
    is_hit_[*move_span] = true;
    score_.latencies_s.push_back(time_s - spans_[*move_span].onset_s);
  } else {
    ++score_.repeated_starts;
  }
}

}  // namespace ambula
