// Compares a person's runs and days with one another, to show whether they are learning.
#pragma once

#include "ambula/analysis/questionnaires.h"
#include "ambula/analysis/run_analysis.h"

namespace ambula {

struct Day {
  std::string label;
  Measures measures;               // These are the means over the day's runs and questionnaires.
  std::optional<Rhythms> rhythms;  // They are pooled over the day's comparable runs, if any.
  std::optional<Rhythms> motion_rhythms;  // These are of the trials in which the person walked.
  std::string group;                      // The report sets it. It is empty if it is not known.
  std::optional<size_t> visit;            // This says which of the study's visits it was, from 0.
};

struct PersonMaps;

inline constexpr const char* kFisherChange = "fisher_map_change";

struct Person {
  std::string code;
  std::vector<RunAnalysis> runs;
  // These are the indices of the runs that have the person's commonest set of classes. Only those
  // runs get measures of rhythms, which are taken on the channels that all of them have.
  std::vector<size_t> comparable;
  std::vector<Day> days;
  std::vector<ScoredAnswers> answers;
  bool is_mirrored = false;  // Maps of groups show this person with left and right exchanged.
  // A report on several people keeps this in place of the rhythms of their runs and days.
  std::shared_ptr<const PersonMaps> maps;
};

// Takes one person's runs in order, of which there must be at least one. It sets each run's
// `measures` to its scores, kAccuracy, between_classes(), within_classes() against the first
// comparable run, and kFisherChange. That is the norm of the change in the Fisher map since the
// previous comparable run, divided by the mean norm of the maps. Each band of kBands has
// such a change too. The scores of a run with assisted feedback get names that begin "assisted.".
// Unless `channels` is empty, rhythms are measured on only those of them that the runs have.
Person analyse_person(std::vector<RunAnalysis> runs, std::span<const std::string> channels);

enum class Advice { kKeep, kFineTune, kRecalibrate };

struct Advised {
  Advice advice = Advice::kKeep;
  std::string evidence;  // This is a sentence with the figures behind the advice.
};

// Advises on the newest model from its runs on the last day it was used. Returns nothing if they
// decoded too few trials. docs/reports.md has the rules.
std::optional<Advised> advise(const Person& person);

}  // namespace ambula
