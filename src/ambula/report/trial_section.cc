#include "ambula/report/trial_section.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/protocol/contingency.h"
#include "ambula/report/plots.h"
#include "ambula/stats/descriptive.h"
#include "ambula/study/trial_progress.h"

namespace ambula::report {
namespace {

constexpr double kOutcomePanelHeight = 200;

struct Member {
  Enrolment enrolment;
  PersonsProgress progress;

  PersonsOutcome outcome() const { return {enrolment.sequence, progress.outcomes}; }
};

// A column of a table: its heading, and the people or their spells that it sums up.
template <typename Item>
using TrialColumn = std::pair<std::string, std::vector<Item>>;

template <typename Item>
using TrialRow = std::pair<const char*, std::function<Cell(const std::vector<Item>&)>>;

template <typename Item>
Table tabulate(const std::vector<TrialColumn<Item>>& columns,
               const std::vector<TrialRow<Item>>& rows) {
  Table table{{"measure"}};
  for (const auto& [heading, items] : columns) table.columns.push_back(heading);
  for (const auto& [name, cell_of] : rows) {
    table.rows.push_back({name});
    for (const auto& [heading, items] : columns) table.rows.back().push_back(cell_of(items));
  }
  return table;
}

template <typename Item, typename Value>
double total(const std::vector<Item>& items, const Value& value_of) {
  double sum = 0;
  for (const Item& item : items) sum += std::invoke(value_of, item);
  return sum;
}

size_t n_planned_treatments(const TrialDesign& design) {
  return std::ranges::count_if(design.visits,
                               [](const Visit& one) { return one.period.has_value(); });
}

void add_flow(const ControlledTrial& trial, const std::vector<Member>& members,
              Document& document) {
  const TrialDesign& design = trial.design;
  std::vector<TrialColumn<Member>> columns;
  for (size_t sequence = 0; sequence < design.arms.size() && !trial.is_blinded; ++sequence) {
    columns.push_back({design.name_of_sequence(sequence), members});
    std::erase_if(columns.back().second,
                  [&](const Member& member) { return member.enrolment.sequence != sequence; });
  }
  columns.emplace_back("all", members);
  const auto count = [](const std::function<bool(const Member&)>& holds) {
    return [holds](const std::vector<Member>& some) { return Cell(total(some, holds)); };
  };
  const auto n_treatments = [](const Member& member) {
    return total(member.progress.spells, &Spell::n_treatments);
  };
  const std::vector<TrialRow<Member>> rows{
      {"Enrolled", count([](const Member&) { return true; })},
      {"Began treatment", count([&](const Member& one) { return n_treatments(one) > 0; })},
      {"Had every treatment",
       count([&](const Member& one) { return n_treatments(one) == n_planned_treatments(design); })},
      {"Withdrew", count([](const Member& one) { return one.enrolment.withdrawal.has_value(); })},
      {"Have the outcome, and are analysed",
       count([](const Member& one) { return one.outcome().is_analysed(); })}};
  document.table("trial-flow", "The flow of participants.", tabulate(columns, rows));
  std::vector<std::string> withdrawals;
  for (const Member& member : members) {
    if (const Enrolment& person = member.enrolment; person.withdrawal)
      withdrawals.push_back(fmt::format("{} ({})", person.subject, *person.withdrawal));
  }
  if (!withdrawals.empty()) document.paragraph("Withdrawals", join(withdrawals) + ".");
}

std::string outcome_name(const std::string& study, const TrialDesign& design) {
  const std::string unit = unit_of_outcome(study, design);
  return design.outcome_source + " " + design.outcome_score + (unit.empty() ? "" : " in " + unit);
}

bool has_baselines(const TrialDesign& design) {
  return std::ranges::none_of(design.outcome_visits,
                              [](const OutcomeVisits& visits) { return visits.baseline.empty(); });
}

std::string describe_effect(const TrialDesign& design, const std::string& measure, size_t arm,
                            const std::optional<AdjustedDifference>& effect, size_t n_analysed) {
  const std::string& name = design.arms[arm].name;
  const std::string& control = design.arms.back().name;
  if (!effect)
    return fmt::format(
        "The primary outcome, {}, cannot yet be compared between {} and {}. Too few "
        "people have it, or it does not vary.",
        measure, name, control);
  const char* verdict = effect->low > 0    ? "It is higher with {}."
                        : effect->high < 0 ? "It is lower with {}."
                                           : "The trial does not show an effect of {}.";
  return fmt::format(
      "The primary outcome is {}. {} The difference from {}{} is {} ({:.3g}% interval "
      "{} to {}, {} people).",
      measure, fmt::format(fmt::runtime(verdict), name), control,
      has_baselines(design) ? ", adjusted for the baseline," : "", rounded(effect->value),
      100 * confidence_of(design), rounded(effect->low), rounded(effect->high), n_analysed);
}

void add_outcome_figure(const TrialDesign& design, const std::string& measure,
                        const std::vector<Member>& members, Document& document) {
  Table numbers{{"participant", "period", "arm", "baseline", "outcome", "treatments"}};
  std::vector<Series> series = each(design.arms, [](const Arm& arm) {
    return Series{arm.name, {}, {}, Series::Style::kLineAndDots};
  });
  for (const auto& [person, progress] : members) {
    for (size_t period = 0; period < progress.outcomes.size(); ++period) {
      const Arm& arm = design.arm_in(person.sequence, period);
      const double baseline = progress.outcomes[period].baseline.value_or(NAN);
      const double outcome = progress.outcomes[period].outcome.value_or(NAN);
      numbers.rows.push_back({person.subject, period + 1.0, arm.name, baseline, outcome,
                              static_cast<double>(progress.spells[period].n_treatments)});
      // The arms stand side by side, and each person is a line from their baseline to their
      // outcome.
      const size_t place = &arm - design.arms.data();
      series[place].x.insert(series[place].x.end(),
                             {2.0 * place, 2.0 * place + 1, 2.0 * place + 1});
      series[place].y.insert(series[place].y.end(), {baseline, outcome, NAN});
    }
  }
  Axis moments;
  for (const Arm& arm : design.arms)
    moments.names.insert(moments.names.end(), {"before " + arm.name, "after " + arm.name});
  Panels panels;
  panels.lines({"", moments, {measure}, kPageWidth, kOutcomePanelHeight}, series);
  document.figure("trial-outcomes", "Each person's outcome.", panels.svgs, numbers);
}

std::vector<std::string> add_outcome(const TrialDesign& design, const std::string& measure,
                                     const std::vector<Member>& members, Document& document) {
  const std::vector<PersonsOutcome> people = each(members, &Member::outcome);
  const size_t n_analysed = std::ranges::count_if(people, &PersonsOutcome::is_analysed);
  Table effects{{"arm", "control", "difference", "low", "high", "confidence", "p", "people"}};
  std::vector<std::string> sentences;
  for (size_t arm = 0; arm + 1 < design.arms.size(); ++arm) {
    const std::optional<AdjustedDifference> effect = effect_of(arm, design, people);
    sentences.push_back(describe_effect(design, measure, arm, effect, n_analysed));
    document.paragraph("Result", sentences.back());
    if (effect)
      effects.rows.push_back({design.arms[arm].name, design.arms.back().name, effect->value,
                              effect->low, effect->high, confidence_of(design), effect->p_value,
                              static_cast<double>(n_analysed)});
  }
  if (n_analysed == 0) return sentences;
  add_outcome_figure(design, measure, members, document);
  document.numbers("trial-effect", effects);
  return sentences;
}

// People differ far more than trials do, so each counts once.
Cell mean_over_people(const std::vector<Spell>& spells,
                      const std::function<std::optional<double>(const Spell&)>& value_of) {
  std::vector<double> values;
  for (const Spell& spell : spells) {
    if (const std::optional<double> value = value_of(spell)) values.push_back(*value);
  }
  return values.empty() ? NAN : mean(values);
}

void add_arms(const ControlledTrial& trial, const std::vector<Member>& members,
              Document& document) {
  std::vector<TrialColumn<Spell>> columns{{"all", {}}};
  if (!trial.is_blinded)
    columns =
        each(trial.design.arms, [](const Arm& arm) { return TrialColumn<Spell>{arm.name, {}}; });
  for (const auto& [person, progress] : members) {
    for (size_t period = 0; period < progress.spells.size(); ++period) {
      const size_t arm = &trial.design.arm_in(person.sequence, period) - trial.design.arms.data();
      columns[trial.is_blinded ? 0 : arm].second.push_back(progress.spells[period]);
    }
  }
  using Spells = std::vector<Spell>;
  const auto sum = [](auto member) {
    return [member](const Spells& spells) { return Cell(total(spells, member)); };
  };
  const auto in_a_visit = [](auto member) {
    return [member](const Spells& spells) {
      return Cell(total(spells, member) / total(spells, &Spell::n_treatments));
    };
  };
  std::vector<TrialRow<Spell>> rows{{"Visits of treatment", sum(&Spell::n_treatments)},
                                    {"Movements in a visit", in_a_visit(&Spell::n_movements)},
                                    {"Seconds moving in a visit", in_a_visit(&Spell::moving_s)}};
  if (!trial.is_blinded) {
    rows.emplace_back("Contingency of the movements", [](const Spells& spells) {
      return mean_over_people(spells,
                              [](const Spell& one) { return feedback_contingency(one.trials); });
    });
    rows.emplace_back("Contingency of the person's own decoder", [](const Spells& spells) {
      return mean_over_people(spells, [](const Spell& one) {
        const std::optional<Contingency> own = contingency_of(count_trials(one.trials));
        return own ? std::optional(own->value) : std::nullopt;
      });
    });
  }
  rows.emplace_back("Adverse events", sum(&Spell::n_adverse_events));
  rows.emplace_back("Serious adverse events", sum(&Spell::n_serious_events));
  rows.emplace_back("People with an adverse event",
                    sum([](const Spell& spell) { return spell.n_adverse_events > 0; }));
  document.table("trial-arms",
                 trial.is_blinded
                     ? "Dose and adverse events."
                     : "Dose, contingency and adverse events by arm. The movements' contingency is "
                       "the share of detected attempts that moved the device, minus that of missed "
                       "ones. It is 1 in therapy, and 0 or less in a sham. There the movements "
                       "also cut the decoder's time short, which lowers its own.",
                 tabulate(columns, rows));
}

}  // namespace

Table table_of_enrolments(const ControlledTrial& trial) {
  Table table{{"participant", "arm", "blinded", "strata", "withdrawal"}};
  for (const Enrolment& person : trial.people)
    table.rows.push_back(
        {person.subject, person.is_blinded ? "n/a" : trial.design.name_of_sequence(person.sequence),
         person.is_blinded ? "yes" : "no", person.levels.empty() ? "n/a" : join(person.levels),
         person.withdrawal.value_or("n/a")});
  return table;
}

bool is_blinded(const Person& person) {
  const std::optional<RunFiles>& files = person.runs[0].input.files;
  const std::optional<ControlledTrial> trial = files ? read_trial(files->study) : std::nullopt;
  const Enrolment* enrolment = trial ? trial->find(person.code) : nullptr;
  return enrolment != nullptr && enrolment->is_blinded;
}

std::vector<std::string> add_trial(const std::string& study, const ControlledTrial& trial,
                                   Document& document) {
  const std::vector<PersonsProgress> progress =
      read_progress(study, trial.design, each(trial.people, &Enrolment::subject), 0);
  std::vector<Member> members;
  members.reserve(progress.size());
  for (size_t p = 0; p < progress.size(); ++p) members.push_back({trial.people[p], progress[p]});
  document.heading(2, "The trial");
  if (trial.is_amended)
    document.warning(
        "The design has changed since the first enrolment. Compare it with "
        "derivatives/ambula/trial-at-first-enrolment.toml before you rely on this result.");
  add_flow(trial, members, document);
  const std::string measure = outcome_name(study, trial.design);
  std::vector<std::string> sentences{fmt::format(
      "The trial is blinded, so its outcome, {}, is not yet compared between the arms.", measure)};
  if (trial.is_blinded) {
    document.paragraph("Result", sentences[0]);
  } else {
    sentences = add_outcome(trial.design, measure, members, document);
  }
  add_arms(trial, members, document);
  return sentences;
}

}  // namespace ambula::report
