#include "ambula/session/partners.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/lists.h"
#include "ambula/io/change_log.h"
#include "ambula/loop/step.h"
#include "ambula/session/run_log.h"
#include "ambula/session/therapy_log.h"

namespace ambula {
namespace {

// Pairs are kept for as long as the arms' doses differ by no more than this share.
constexpr double kDoseTolerance = 0.02;

struct MovementCount {
  double n_moved = 0;
  double n_cues = 0;

  void add(const MovementCount& other) {
    n_moved += other.n_moved;
    n_cues += other.n_cues;
  }
  double rate() const { return n_moved / std::max(n_cues, 1.0); }
};

struct TreatmentRun {
  RunFiles files;
  bool is_sham = false;
  bool is_complete = false;
  MovementCount count;
};

// Returns the person's runs of the protocol that count, at any visit of treatment.
std::vector<TreatmentRun> treatments_of(const std::string& study, const TrialDesign& design,
                                        const Enrolment& person, const std::string& protocol,
                                        const Exclusions& exclusions) {
  std::vector<TreatmentRun> runs;
  for (const RunFiles& files : find_runs(study, person.subject)) {
    const Visit* visit = design.find_visit(files.entity("ses"));
    if (visit == nullptr || !visit->period || exclusions.contains(files.stem.filename())) continue;
    const std::vector<Note> log = read_whole_log(files);
    const auto name = std::ranges::find(log, "protocol", &Note::what);
    if (name == log.end() || name->detail != protocol) continue;
    TreatmentRun run{files, design.arm_in(person.sequence, *visit->period).sham.has_value(),
                     std::ranges::count(log, kCompleteNote, &Note::what) > 0};
    for (const CuedTrialRecord& trial : cued_trials_in(log))
      run.count.add({trial.has_moved ? 1.0 : 0.0, trial.is_catch ? 0.0 : 1.0});
    runs.push_back(run);
  }
  return runs;
}

// The n-th person of an arm is paired with the n-th who has real therapy, and the others follow.
std::vector<size_t> people_in_turn(const Treatment& treatment, size_t own) {
  const std::vector<Enrolment>& people = treatment.trial.people;
  std::vector<size_t> others;
  size_t n_before = 0;
  for (size_t p = 0; p < people.size(); ++p) {
    if (p < own && people[p].sequence == people[own].sequence) ++n_before;
    if (p != own && !treatment.trial.design.arm_in(people[p].sequence, *treatment.visit.period).sham)
      others.push_back(p);
  }
  if (!others.empty()) std::ranges::rotate(others, others.begin() + n_before % others.size());
  return others;
}

}  // namespace

std::vector<RunFiles> rank_partners(const std::string& study, const Treatment& treatment,
                                    const std::string& protocol) {
  const ControlledTrial& trial = treatment.trial;
  const Exclusions exclusions = read_exclusions(study);
  MovementCount real;
  MovementCount sham;
  std::vector<std::vector<TreatmentRun>> at_visit;
  for (const Enrolment& person : trial.people) {
    at_visit.emplace_back();
    for (const TreatmentRun& run : treatments_of(study, trial.design, person, protocol, exclusions)) {
      (run.is_sham ? sham : real).add(run.count);
      if (run.is_complete && run.files.entity("ses") == treatment.visit.name)
        at_visit.back().push_back(run);
    }
  }
  const size_t own = trial.find(treatment.person.subject) - trial.people.data();
  const size_t place = at_visit[own].size();
  std::vector<TreatmentRun> candidates;
  for (const size_t other : people_in_turn(treatment, own)) {
    if (place < at_visit[other].size()) candidates.push_back(at_visit[other][place]);
  }
  std::ranges::stable_sort(candidates, {}, [&](const TreatmentRun& run) {
    MovementCount after = sham;
    after.add(run.count);
    return std::max(std::abs(after.rate() - real.rate()), kDoseTolerance * real.rate());
  });
  return each(candidates, &TreatmentRun::files);
}

}  // namespace ambula
