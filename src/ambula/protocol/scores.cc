#include "ambula/protocol/scores.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "ambula/core/text.h"
#include "ambula/recipe/recipe.h"
#include "ambula/stats/descriptive.h"
#include "ambula/stats/distributions.h"

namespace ambula {
namespace {

using Value = std::optional<double>;
using Trials = std::vector<const TrialRecord*>;

Value ratio(double part, double whole) { return whole > 0 ? Value(part / whole) : std::nullopt; }
Value mean_of(std::span<const double> values) {
  return values.empty() ? std::nullopt : Value(mean(values));
}
Score count(std::vector<std::string> path, size_t n) {
  return {std::move(path), static_cast<double>(n), true};
}

// A confusion matrix, as [wanted][given]. The last column is for no class: a time-out, or a
// rejected window.
class Confusion {
 public:
  explicit Confusion(size_t n_classes) : counts_(n_classes, std::vector<size_t>(n_classes + 1)) {}

  void add(size_t wanted, size_t given, size_t n) { counts_[wanted][given] += n; }
  size_t n_right() const {
    return total([](size_t wanted, size_t given) { return wanted == given; });
  }
  size_t n_undecided() const {
    return total([&](size_t, size_t given) { return given == counts_.size(); });
  }
  size_t n_all() const {
    return total([](size_t, size_t) { return true; });
  }
  size_t n_wanted(size_t label) const {
    return total([&](size_t wanted, size_t) { return wanted == label; });
  }

  // Precision, recall and F1 are of the last class.
  void report(const std::string& group, std::span<const std::string> names, const char* no_class,
              Scores& scores) const {
    const size_t last = counts_.size() - 1;
    const double n_found = counts_[last][last];
    const double n_given = total([&](size_t, size_t given) { return given == last; });
    scores.push_back({{group + "_precision"}, ratio(n_found, n_given)});
    scores.push_back({{group + "_recall"}, ratio(n_found, n_wanted(last))});
    scores.push_back({{group + "_f1"}, ratio(2 * n_found, n_given + n_wanted(last))});
    for (size_t wanted = 0; wanted <= last; ++wanted) {
      for (size_t given = 0; given <= last + 1; ++given)
        scores.push_back(
            count({group + "_confusion", names[wanted], given > last ? no_class : names[given]},
                  counts_[wanted][given]));
    }
  }

 private:
  template <typename Chooses>
  size_t total(Chooses chooses) const {
    size_t n = 0;
    for (size_t wanted = 0; wanted < counts_.size(); ++wanted) {
      for (size_t given = 0; given <= counts_.size(); ++given)
        n += chooses(wanted, given) ? counts_[wanted][given] : 0;
    }
    return n;
  }

  std::vector<std::vector<size_t>> counts_;
};

// Returns the phase in which a cue opens the way to an assist: the trial's last choice.
const PhaseRecord* cued_choice(const TrialRecord& trial) {
  const PhaseRecord* last = nullptr;
  for (const PhaseRecord& record : trial.phases) last = record.phase->is_choice() ? &record : last;
  return last;
}

bool has_fired(const PhaseRecord& record) {
  return !record.decision.empty() && record.decision != kRestClass;
}

void score_choices(const Trials& trials, std::span<const std::string> names, Scoring scoring,
                   Scores& scores) {
  if (names.empty()) return;
  const auto index_of = [&](const std::string& name) -> size_t {
    return std::ranges::find(names, name, lower_case) - names.begin();
  };
  Confusion windows(names.size());
  Confusion choices(names.size());
  std::vector<double> command_times_s;
  std::vector<double> time_costs;
  bool is_assisted = false;
  for (const TrialRecord* trial : trials) {
    for (const PhaseRecord& record : trial->phases) {
      if (!record.phase->is_choice() ||
          (scoring == Scoring::kAssists && &record != cued_choice(*trial)))
        continue;
      is_assisted |= record.phase->feedback == Feedback::kAssisted;
      const size_t wanted = index_of(record.phase->wanted);
      for (size_t label = 0; label < record.n_by_class.size(); ++label)
        windows.add(wanted, label, record.n_by_class[label]);
      windows.add(wanted, names.size(), record.n_rejected);
      choices.add(wanted, index_of(record.decision), 1);
      const double taken_s = record.end_s - record.onset_s;
      const bool is_to_hold = record.phase->wanted == record.phase->default_class;
      if (record.outcome == Outcome::kHit && !is_to_hold) command_times_s.push_back(taken_s);
      if (!record.phase->default_class.empty())
        time_costs.push_back((is_to_hold ? record.planned_s - taken_s : taken_s) /
                             record.planned_s / 2);
    }
  }
  // Always giving the commonest class would reach this.
  double chance = 0;
  for (size_t label = 0; label < names.size(); ++label)
    chance = std::max(chance, ratio(choices.n_wanted(label), choices.n_all()).value_or(0));
  // Assisted feedback counts only correct decisions, so a test against chance would mean nothing.
  const bool has_chance = choices.n_all() > 0 && !is_assisted;
  scores.insert(
      scores.end(),
      {count({"hits"}, choices.n_right()),
       {{"trial_accuracy"}, ratio(choices.n_right(), choices.n_all())},
       {{"p_value"},
        has_chance ? Value(binomial_tail(choices.n_right(), choices.n_all(), chance))
                   : std::nullopt},
       {{"command_accuracy"}, ratio(choices.n_right(), choices.n_all() - choices.n_undecided())},
       {{"time_to_command_s"}, mean_of(command_times_s)},
       {{"time_score"}, mean_of(time_costs)},
       {{"sample_accuracy"}, ratio(windows.n_right(), windows.n_all() - windows.n_undecided())},
       {{"rejection_rate"}, ratio(windows.n_undecided(), windows.n_all())}});
  windows.report("sample", names, "rejected", scores);
  choices.report("trial", names, "timeout", scores);
}

// The one-sided p-value of Fisher's exact test: of `n_fired` triggers among all windows, that
// `n_assists` or more fall in the `n_reaches` by chance.
double fisher_exact_p(size_t n_assists, size_t n_reaches, size_t n_fired, size_t n_windows) {
  const auto log_choose = [](size_t n, size_t k) {
    double sum = k > n ? -HUGE_VAL : 0;
    for (size_t i = 0; i < std::min(k, n); ++i) sum += std::log((n - i) / (i + 1.0));
    return sum;
  };
  double p = 0;
  for (size_t k = n_assists; k <= std::min(n_reaches, n_fired); ++k)
    p += std::exp(log_choose(n_reaches, k) + log_choose(n_windows - n_reaches, n_fired - k) -
                  log_choose(n_windows, n_fired));
  return std::min(p, 1.0);
}

// Assists after a cue to move, false assists in catch trials and triggers before the cue are three
// things, which one count of hits would mix.
void score_assists(const Trials& trials, Scores& scores) {
  struct Tally {
    size_t n = 0;
    size_t n_fired = 0;
  };
  Tally reaches;
  Tally catches;
  Tally waits;
  for (const TrialRecord* trial : trials) {
    for (const PhaseRecord& record : trial->phases) {
      if (!record.phase->is_choice()) continue;
      Tally& tally = &record != cued_choice(*trial)       ? waits
                     : record.phase->wanted == kRestClass ? catches
                                                          : reaches;
      ++tally.n;
      tally.n_fired += has_fired(record) ? 1 : 0;
    }
  }
  const size_t n_windows = reaches.n + catches.n + waits.n;
  const size_t n_fired = reaches.n_fired + catches.n_fired + waits.n_fired;
  const Scores own{count({"trials"}, reaches.n),
                   count({"hits"}, reaches.n_fired),
                   {{"trial_accuracy"}, ratio(reaches.n_fired, reaches.n)},
                   {{"p_value"},
                    n_windows > reaches.n && reaches.n > 0
                        ? Value(fisher_exact_p(reaches.n_fired, reaches.n, n_fired, n_windows))
                        : std::nullopt},
                   count({"assists"}, reaches.n_fired),
                   {{"assist_rate"}, ratio(reaches.n_fired, reaches.n)},
                   count({"catch_trials"}, catches.n),
                   count({"false_assists"}, catches.n_fired),
                   {{"false_assist_rate"}, ratio(catches.n_fired, catches.n)},
                   count({"early_triggers"}, waits.n_fired),
                   {{"early_trigger_rate"}, ratio(waits.n_fired, waits.n)}};
  std::erase_if(scores, [&](const Score& score) {
    return std::ranges::count(own, score.path, &Score::path) > 0;
  });
  scores.insert(scores.begin(), own.begin(), own.end());
}

// Counts the STARTs or the STOPs, and the opportunities for them. There is one opportunity if a
// phase begins in the state that allows the command, and one more at each return to that state.
struct CommandCounts {
  // Index 0 is where the command was not wanted, and 1 where it was.
  std::array<double, 2> n_opportunities{};
  std::array<double, 2> n_sent{};

  void add(bool is_wanted, size_t opportunities, size_t sent) {
    n_opportunities[is_wanted ? 1 : 0] += opportunities;
    n_sent[is_wanted ? 1 : 0] += sent;
  }

  void report(const std::string& group, Scores& scores) const {
    const Value tpr = ratio(n_sent[1], n_opportunities[1]);
    const Value fpr = ratio(n_sent[0], n_opportunities[0]);
    const Value accuracy = ratio(n_sent[1], n_sent[0] + n_sent[1]);
    scores.insert(scores.end(),
                  {{{group, "tpr"}, tpr},
                   {{group, "fpr"}, fpr},
                   {{group, "command_accuracy"}, accuracy},
                   {{group, "wd"},
                    tpr || fpr ? Value(weighted_discriminator(tpr.value_or(0), accuracy.value_or(0),
                                                              fpr.value_or(0)))
                               : std::nullopt}});
  }
};

void score_states(const Trials& trials, Scores& scores) {
  double n_windows = 0;
  std::array<double, 3> n_right{};  // Predictions, commands and states.
  size_t n_missing = 0;
  CommandCounts starts;
  CommandCounts stops;
  for (const TrialRecord* trial : trials) {
    bool has_walked = false;
    for (const PhaseRecord& record : trial->phases) {
      if (!record.phase->is_control() || record.phase->wanted.empty()) continue;
      const bool wants_to_move = record.phase->wanted != kRestClass;
      const std::array n_moving{record.n_for_moving, record.n_told_to_move, record.n_moving};
      for (size_t i = 0; i < n_right.size(); ++i)
        n_right[i] += wants_to_move ? n_moving[i] : record.n_windows - n_moving[i];
      n_windows += record.n_windows;
      has_walked |= wants_to_move && (record.began_walking || record.n_starts > 0);
      starts.add(wants_to_move, (record.began_walking ? 0 : 1) + record.n_stops, record.n_starts);
      stops.add(!wants_to_move, (record.began_walking ? 1 : 0) + record.n_starts, record.n_stops);
    }
    n_missing += has_walked ? 0 : 1;
  }
  scores.insert(scores.end(), {{{"sample_accuracy"}, ratio(n_right[0], n_windows)},
                               {{"commands_right"}, ratio(n_right[1], n_windows)},
                               {{"device_right"}, ratio(n_right[2], n_windows)},
                               count({"missing_trials"}, n_missing)});
  starts.report("static", scores);
  stops.report("motion", scores);
}

void score_path(const Trials& trials, Scores& scores) {
  PathRecord all;
  size_t n_timeouts = 0;
  size_t n_failed_starts = 0;
  for (const TrialRecord* trial : trials) {
    for (const PhaseRecord& record : trial->phases) {
      const PathRecord& path = record.path;
      std::ranges::copy(path.times_to_start_s, std::back_inserter(all.times_to_start_s));
      std::ranges::copy(path.times_to_stop_s, std::back_inserter(all.times_to_stop_s));
      all.n_stops += path.n_stops;
      all.n_stop_areas += path.n_stop_areas;
      n_failed_starts += path.failed_to_start ? 1 : 0;
      n_timeouts +=
          record.phase->feedback == Feedback::kPath && record.outcome == Outcome::kTimeout ? 1 : 0;
    }
  }
  const size_t n_starts = all.times_to_start_s.size();
  scores.insert(scores.end(),
                {{{"time_to_start_s"}, mean_of(all.times_to_start_s)},
                 {{"time_to_stop_s"}, mean_of(all.times_to_stop_s)},
                 count({"timeouts"}, n_timeouts),
                 {{"accuracy_to_start"}, ratio(n_starts, n_starts + n_failed_starts)},
                 {{"accuracy_to_stop"}, ratio(all.times_to_stop_s.size(), all.n_stop_areas)},
                 count({"stop_areas"}, all.n_stop_areas),
                 {{"ratio_of_stops"}, ratio(all.times_to_stop_s.size(), all.n_stops)}});
}

}  // namespace

Scores score_trials(const Protocol& protocol, std::span<const std::string> class_names,
                    std::span<const TrialRecord> trials) {
  Trials scored;
  for (const TrialRecord& trial : trials) {
    if (trial.kind->is_scored && !trial.kind->name.empty()) scored.push_back(&trial);
  }
  Scores scores{count({"trials"}, scored.size())};
  if (protocol.scoring == Scoring::kTrials || protocol.scoring == Scoring::kAssists)
    score_choices(scored, class_names, protocol.scoring, scores);
  if (protocol.scoring == Scoring::kAssists) score_assists(scored, scores);
  if (protocol.scoring == Scoring::kStates) score_states(scored, scores);
  if (protocol.scoring == Scoring::kPath) score_path(scored, scores);
  return scores;
}

SelfPacedScore control_in_choices(std::span<const TrialRecord> trials) {
  SelfPacedScore score;
  for (const TrialRecord& trial : trials) {
    for (const PhaseRecord& record : trial.phases) {
      if (!trial.kind->is_scored || !record.phase->is_choice()) continue;
      const double taken_s = record.end_s - record.onset_s;
      if (record.phase->wanted == kRestClass) {
        score.standing_rest_s += taken_s;
        score.false_starts += has_fired(record) ? 1 : 0;
        continue;
      }
      ++score.move_spans;
      if (record.outcome == Outcome::kHit) score.latencies_s.push_back(taken_s);
    }
  }
  return score;
}

}  // namespace ambula
