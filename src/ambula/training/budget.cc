#include "ambula/training/budget.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "ambula/control/long_rest.h"
#include "ambula/core/parallel.h"
#include "ambula/recipe/recipe_limits.h"
#include "ambula/stats/descriptive.h"
#include "ambula/stats/distributions.h"
#include "ambula/training/constants.h"

namespace ambula {
namespace {

// A choice is made with each part left out in turn. The index kParts stands for leaving out none.
constexpr size_t kParts = Rehearsal::kParts;

// A few dozen trials rank policies mostly by luck. So the one that is usually best, which is the
// first integrator with the last window, wins unless another leads it by this much usefulness.
constexpr double kLeadToWin = 0.2;
// These weigh the terms of usefulness().
constexpr double kLatencyDecayS = 6;
constexpr double kBudgetUseWeight = 0.12;
constexpr double kMovingTimeWeight = 0.25;

// These are the candidate integrators' settings, besides kPreferredSmoothingS.
constexpr std::array kOtherLogOddsTimesS{0.3, 0.7};
constexpr std::array kCusumBounds{0.7, 2.0};
constexpr std::array kCusumDrifts{0.0, 1.0};
constexpr double kExponentialTimeS = 0.6;
constexpr double kLinearTimeS = 0.5;
constexpr double kMovingMeanTimeS = 1;

// The stop threshold is raised until at least this share of the evidence in rest lies below it.
constexpr double kRestBelowStop = 0.3;
// Start thresholds go from 0.5 up to kMaxStartThreshold, in steps of 1 / kStartSteps.
constexpr int kStartSteps = 80;
constexpr double kMaxStartThreshold = 0.995;
// Each start threshold is tried with a stop threshold at each of these shares of it.
constexpr std::array kStopShares{0.78, 0.7, 0.5};
// The search tries this many start thresholds that keep the budget, from the lowest upwards.
constexpr int kStartsTried = 12;

// The modelled rest lasts long enough for about sixty false starts at the budget. For that purpose
// the budget is clamped to this range, and the number of decisions is limited.
constexpr double kModelledRestAtOnePerMinS = 3600;
constexpr double kMinModelledBudgetPerMin = 0.1;
constexpr double kMaxModelledBudgetPerMin = 2.0;
constexpr double kMaxModelledDecisions = 1e6;

struct PolicyChoice {
  size_t rehearsal = 0;
  Policy policy;
  double excess_per_min = HUGE_VAL;  // The rate of false starts exceeds the budget by this much.
  double usefulness = 0;
  SelfPacedScore left_out;  // This is the score on the part that was left out.

  bool beats(const PolicyChoice& other) const {
    return excess_per_min != other.excess_per_min ? excess_per_min < other.excess_per_min
                                                  : usefulness > other.usefulness;
  }
};
using PolicyChoices = std::array<PolicyChoice, kParts + 1>;

// An immediate hit is worth 1, and a later one less. The difference between the time spent moving
// in imagery and in rest rewards prompt stopping. The budget is a limit and not a target, so using
// it up has a cost.
double usefulness(const SelfPacedScore& score, double share_of_budget) {
  double hits = 0;
  for (const double latency_s : score.latencies_s) hits += std::exp(-latency_s / kLatencyDecayS);
  hits /= std::max<size_t>(score.move_spans, 1);
  return hits - kBudgetUseWeight * share_of_budget +
         kMovingTimeWeight * (score.move_moving_fraction() - score.rest_moving_fraction());
}

std::vector<IntegratorOptions> candidate_integrators(const ControlRecipe& control) {
  if (control.is_integrator_given) return {control.integrator};
  const double rate_hz = control.integrator.rate_hz;
  std::vector<IntegratorOptions> all;
  const auto add = [&](IntegratorKind kind) -> IntegratorOptions& {
    return all.emplace_back(IntegratorOptions{.kind = kind, .rate_hz = rate_hz});
  };
  const auto alpha = [&](double time_s) {
    return std::min(std::exp(-1 / (time_s * rate_hz)), kMaxSmoothingAlpha);
  };
  add(IntegratorKind::kLogOdds).alpha = alpha(kPreferredSmoothingS);
  for (const double time_s : kOtherLogOddsTimesS)
    add(IntegratorKind::kLogOdds).alpha = alpha(time_s);
  for (const double bound : kCusumBounds) {
    for (const double drift : kCusumDrifts) {
      IntegratorOptions& cusum = add(IntegratorKind::kCusum);
      cusum.bound = bound;
      cusum.drift = drift;
    }
  }
  add(IntegratorKind::kExponential).alpha = alpha(kExponentialTimeS);
  add(IntegratorKind::kLinear).steps = std::max(rate_hz * kLinearTimeS, 1.0);
  add(IntegratorKind::kBuffer).steps = std::ceil(rate_hz);
  add(IntegratorKind::kMovingMean).mean_s = kMovingMeanTimeS;
  // kDynamic is left out: it holds full evidence against all but a very sure decoder.
  return all;
}

// Returns the thresholds to try, as one list (a ladder) for each of kStopShares. The start
// threshold rises along each ladder.
std::vector<std::vector<Thresholds>> threshold_ladders(const ControlRecipe& control) {
  std::vector<std::vector<Thresholds>> ladders;
  for (const double stop_share : kStopShares) {
    std::vector<Thresholds>& ladder = ladders.emplace_back();
    for (int step = kStartSteps / 2; step <= kStartSteps; ++step) {
      const double start = control.start_threshold.value_or(
          std::min(static_cast<double>(step) / kStartSteps, kMaxStartThreshold));
      const double stop = control.stop_threshold.value_or(
          std::max(std::round(100 * stop_share * start) / 100, kStopThresholdRange.min));
      if (stop < start) ladder.push_back({start, stop});
      if (control.start_threshold) break;
    }
    if (control.stop_threshold) break;
  }
  std::erase_if(ladders, [](const auto& ladder) { return ladder.empty(); });
  return ladders;
}

// Returns a long series of synthetic probabilities, modelled on the rest in all parts but
// `left_out`. See long_rest().
std::vector<double> modelled_rest(const Rehearsal& rehearsal, size_t left_out,
                                  const ControlRecipe& control) {
  std::vector<double> measured;
  for (size_t part = 0; part < kParts; ++part) {
    if (part != left_out)
      std::ranges::copy(rehearsal.rest_probabilities(part), std::back_inserter(measured));
  }
  const double rate_hz = control.integrator.rate_hz;
  const double wanted_s =
      kModelledRestAtOnePerMinS / std::clamp(control.max_false_starts_per_min,
                                             kMinModelledBudgetPerMin, kMaxModelledBudgetPerMin);
  return long_rest(measured, {rehearsal.window_s(), rate_hz,
                              std::min(wanted_s, kMaxModelledDecisions / rate_hz)});
}

// Finds the best thresholds for one window and one integrator. It remembers each replay, since the
// same thresholds come up again when another part is left out.
class ThresholdSearch {
 public:
  ThresholdSearch(const Rehearsal& rehearsal, const IntegratorOptions& integrator,
                  const ControlRecipe& control)
      : rehearsal_(rehearsal),
        integrator_(integrator),
        budget_per_min_(control.max_false_starts_per_min),
        is_stop_given_(control.stop_threshold.has_value()) {}

  PolicyChoice best(std::span<const std::vector<Thresholds>> ladders, std::span<const double> rest,
                    size_t left_out) {
    const std::vector<double> evidence = integrate(rest, integrator_);
    // A weak decoder's evidence stays near 0.5, and a stop far below that would never come.
    const double min_stop = is_stop_given_ || evidence.empty()
                                ? 0
                                : std::ceil(100 * quantile(evidence, kRestBelowStop)) / 100;
    const auto with_reachable_stop = [&](Thresholds pair) {
      pair.stop = std::max(pair.stop, std::min(min_stop, pair.start - kMinThresholdGap));
      return pair;
    };
    const auto modelled_rate = [&](const Thresholds& thresholds) {
      return starts_per_min(evidence, with_reachable_stop(thresholds), integrator_.rate_hz);
    };
    PolicyChoice best;
    for (const std::vector<Thresholds>& ladder : ladders) {
      auto rung = std::partition_point(ladder.begin(), ladder.end() - 1, [&](const auto& pair) {
        return modelled_rate(pair) > budget_per_min_;
      });
      for (int n_kept = 0; rung != ladder.end() && n_kept < kStartsTried; ++rung) {
        const PolicyChoice choice =
            judge(with_reachable_stop(*rung), modelled_rate(*rung), left_out);
        n_kept += choice.excess_per_min == 0 ? 1 : 0;
        if (!best.beats(choice)) best = choice;  // A tie goes to the higher start.
      }
    }
    return best;
  }

 private:
  PolicyChoice judge(const Thresholds& thresholds, double modelled_per_min, size_t left_out) {
    PolicyChoice choice{.policy = {integrator_, thresholds}};
    const auto [played, is_new] = played_.try_emplace({thresholds.start, thresholds.stop});
    if (is_new) played->second = rehearsal_.play(choice.policy);
    SelfPacedScore score;
    for (size_t part = 0; part < kParts; ++part)
      (part == left_out ? choice.left_out : score) += played->second[part];
    const double worst_per_min =
        std::max(modelled_per_min, kCountedRateWeight * score.false_starts_per_min());
    choice.excess_per_min = std::max(worst_per_min - budget_per_min_, 0.0);
    choice.usefulness =
        usefulness(score, worst_per_min < budget_per_min_ ? worst_per_min / budget_per_min_ : 1);
    return choice;
  }

  const Rehearsal& rehearsal_;
  IntegratorOptions integrator_;
  double budget_per_min_;
  bool is_stop_given_;
  std::map<std::pair<double, double>, std::array<SelfPacedScore, kParts>> played_;
};

}  // namespace

std::optional<std::array<double, 2>> ExpectedControl::false_starts_interval() const {
  if (score.standing_rest_s <= 0) return {};
  const auto [low, high] = poisson_interval(score.false_starts);
  return std::array{60 * low / score.standing_rest_s, 60 * high / score.standing_rest_s};
}

double ExpectedControl::needed_rest_s() const {
  return 60 * poisson_interval(0)[1] / max_false_starts_per_min;
}

std::string_view ExpectedControl::verdict() const {
  const auto interval = false_starts_interval();
  if (interval && (*interval)[0] > max_false_starts_per_min) return "over";
  if (!interval || score.standing_rest_s < needed_rest_s()) return "too little rest";
  return (*interval)[1] <= max_false_starts_per_min ? "within" : "unsure";
}

PolicyFit fit_policy(std::span<const Rehearsal> rehearsals, const ControlRecipe& control) {
  const std::vector<IntegratorOptions> integrators = candidate_integrators(control);
  const auto ladders = threshold_ladders(control);
  PolicyChoices best;
  for (size_t r = 0; r < rehearsals.size(); ++r) {
    std::array<std::vector<double>, kParts + 1> rests;
    parallel_for(rests.size(),
                 [&](size_t part) { rests[part] = modelled_rest(rehearsals[r], part, control); });
    std::vector<PolicyChoices> found(integrators.size());
    parallel_for(found.size(), [&](size_t i) {
      ThresholdSearch search(rehearsals[r], integrators[i], control);
      for (size_t part = 0; part <= kParts; ++part) {
        found[i][part] = search.best(ladders, rests[part], part);
        found[i][part].rehearsal = r;
        if (i == 0 && r + 1 == rehearsals.size()) found[i][part].usefulness += kLeadToWin;
      }
    });
    for (const PolicyChoices& choices : found) {
      for (size_t part = 0; part <= kParts; ++part) {
        if (choices[part].beats(best[part])) best[part] = choices[part];
      }
    }
  }
  PolicyFit fit{best[kParts].rehearsal, best[kParts].policy};
  fit.keeps_budget = best[kParts].excess_per_min == 0;
  fit.expected.max_false_starts_per_min = control.max_false_starts_per_min;
  for (size_t part = 0; part < kParts; ++part) fit.expected.score += best[part].left_out;
  return fit;
}

}  // namespace ambula
