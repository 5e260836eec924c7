// The simulated person's skill grows from day to day, with therapy whose movements followed their
// own attempts. It is a device for rehearsing a study, and no model of how real people learn.
#pragma once

#include <span>

#include "ambula/io/study.h"
#include "ambula/protocol/record.h"

namespace ambula {

// Returns the number of attempts, times the contingency, times how much likelier a movement was
// after a detected attempt than after a missed one.
double contingent_trials(std::span<const CuedTrialRecord> trials);

// Returns the person's skill after the participant's other sessions in the study. Throws an
// InputError if `person.learning` is out of range.
double skill_today(const PersonOptions& person, const RunName& name);

}  // namespace ambula
