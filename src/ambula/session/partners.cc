#include "ambula/session/partners.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/error.h"
#include "ambula/io/change_log.h"
#include "ambula/loop/step.h"
#include "ambula/protocol/contingency.h"
#include "ambula/session/therapy_log.h"

namespace ambula {
namespace {

constexpr double kDoseTolerance = 0.02;  // As a share of the real arms' dose.
constexpr size_t kMostPartners = 3;
constexpr int kDrawsFromAPartner = 20;

double rate_of(const MovementCount& count) { return count.n_moved / std::max(count.n_cues, 1.0); }

void add(const CuedTrialRecord& trial, MovementCount& count) {
  count.n_moved += trial.has_moved ? 1 : 0;
  count.n_cues += trial.is_catch ? 0 : 1;
}

struct TreatmentRun {
  RunFiles files;
  bool is_sham = false;
  bool is_complete = false;
  bool is_simulated = false;
  std::vector<CuedTrialRecord> trials;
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
    const auto kind = std::ranges::find(log, kTherapyNote, &Note::what);
    if (name == log.end() || kind == log.end() || name->detail != protocol) continue;
    runs.push_back({files, design.arm_in(person.sequence, *visit->period).sham.has_value(),
                    std::ranges::count(log, kCompleteNote, &Note::what) > 0,
                    kind->detail == "simulated", cued_trials_in(log)});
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
    if (p != own &&
        !treatment.trial.design.arm_in(people[p].sequence, *treatment.visit.period).sham)
      others.push_back(p);
  }
  if (!others.empty()) std::ranges::rotate(others, others.begin() + n_before % others.size());
  return others;
}

// Returns by what share the arms' doses would differ after this sham.
double mismatch_after(const Yoke& yoke, const Partners& partners, TherapyOptions::Help help) {
  MovementCount sham = partners.sham;
  for (const ShownTrial& shown : yoke.trials) {
    CuedTrialRecord trial{.is_catch = shown.is_catch, .finding = shown.finding};
    trial.has_moved = earns_movement(trial, help);
    add(trial, sham);
  }
  const double real_rate = rate_of(partners.real);
  return real_rate > 0 ? std::abs(rate_of(sham) / real_rate - 1) : rate_of(sham);
}

}  // namespace

Partners find_partners(const std::string& study, const Treatment& treatment,
                       const std::string& protocol, bool is_simulated) {
  const ControlledTrial& trial = treatment.trial;
  const Exclusions exclusions = read_exclusions(study);
  Partners partners;
  std::vector<std::vector<RunFiles>> at_visit;
  for (const Enrolment& person : trial.people) {
    at_visit.emplace_back();
    for (const TreatmentRun& run :
         treatments_of(study, trial.design, person, protocol, exclusions)) {
      if (run.is_simulated != is_simulated) continue;
      for (const CuedTrialRecord& one : run.trials)
        add(one, run.is_sham ? partners.sham : partners.real);
      if (run.is_complete && run.files.entity("ses") == treatment.visit.name)
        at_visit.back().push_back(run.files);
    }
  }
  const size_t own = trial.find(treatment.person.subject) - trial.people.data();
  for (const size_t other : people_in_turn(treatment, own)) {
    const std::vector<RunFiles>& runs = at_visit[other];
    if (runs.empty() || partners.runs.size() == kMostPartners) continue;
    try {
      partners.runs.push_back(
          read_partners_run(runs[std::min(at_visit[own].size(), runs.size() - 1)]));
    } catch (const InputError&) {
      continue;
    }
  }
  return partners;
}

std::optional<Yoke> resample_yoke(const Partners& partners, const Protocol& protocol, uint64_t seed,
                                  const TherapyModel& model) {
  Random random(seed, kShamStream);
  Yoke yoke = blank_yoke(protocol, seed, model);
  std::optional<Yoke> best;
  double least_mismatch = HUGE_VAL;
  for (const PartnersRun& run : partners.runs) {
    if (run.is_simulated != model.simulated) continue;
    for (int draw = 0; draw < kDrawsFromAPartner; ++draw) {
      if (!resample_findings(run.yoke.trials, random, yoke.trials)) break;
      const double mismatch = mismatch_after(yoke, partners, protocol.therapy.help);
      if (mismatch <= kDoseTolerance) return yoke;
      if (mismatch >= least_mismatch) continue;
      least_mismatch = mismatch;
      best = yoke;
    }
  }
  return best;
}

}  // namespace ambula
