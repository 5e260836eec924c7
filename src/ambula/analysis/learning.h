// A person's runs and days, measured against one another.
#pragma once

#include "ambula/analysis/questionnaires.h"
#include "ambula/analysis/run_analysis.h"

namespace ambula {

struct Day {
  std::string label;
  Measures measures;               // The means over its runs and questionnaires.
  std::optional<Rhythms> rhythms;  // Pooled.
};

inline constexpr const char* kFisherChange = "fisher_map_change";

struct Person {
  std::string code;
  std::vector<RunAnalysis> runs;
  // The runs that have the person's commonest classes. Only they keep the measures of rhythms,
  // which are then of the channels that all of them have.
  std::vector<size_t> comparable;
  std::vector<Day> days;
  std::vector<ScoredAnswers> answers;
};

// Of one person's runs, in order. Each run's measures become its scores, kAccuracy,
// between_classes(), within_classes() from the first run, and kFisherChange: the distance from the
// last run's Fisher map, over the maps' mean norm.
Person follow_person(std::vector<RunAnalysis> runs);

enum class Advice { kKeep, kFineTune, kRecalibrate };

struct Advised {
  Advice advice = Advice::kKeep;
  std::string evidence;
};

// From the newest model's runs on its last day. None if they decoded too few trials.
std::optional<Advised> advise(const Person& person);

}  // namespace ambula
