// The opening of a report on a controlled trial: the flow of its people, its one declared outcome,
// and what each arm got. While the trial is blinded, the arms are pooled.
#pragma once

#include "ambula/analysis/learning.h"
#include "ambula/design/controlled_trial.h"
#include "ambula/report/document.h"

namespace ambula::report {

// Returns the sentences on the outcome, with which the report's findings begin.
std::vector<std::string> add_trial(const std::string& study, const ControlledTrial& trial,
                                   Document& document);

// Returns a row for each enrolled person, for the export. A blinded person's arm is missing.
Table table_of_enrolments(const ControlledTrial& trial);

bool is_blinded(const Person& person);
// A blinded person's pages need this warning.
inline constexpr const char* kBlindedNotice =
    "The trial is blinded. Detections and contingency are given as they were shown to the person, "
    "and in a sham they are not that person's own.";

}  // namespace ambula::report
