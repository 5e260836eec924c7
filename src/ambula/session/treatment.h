// Makes a run follow the design of its study's controlled trial, whichever front end asked for it.
#pragma once

#include "ambula/design/controlled_trial.h"
#include "ambula/session/run_request.h"

namespace ambula {

// An enrolled person at a visit of treatment.
struct Treatment {
  ControlledTrial trial;
  Enrolment person;
  Visit visit;

  const Arm& arm() const { return trial.design.arm_in(person.sequence, *visit.period); }
};

// Returns the protocols that the person may run at this visit, which are none at a treatment unless
// they are enrolled and have not withdrawn.
std::vector<Prescription> prescribed(const ControlledTrial& trial, const std::string& subject,
                                     const Visit& visit);

// Gives the request the design's options, and returns the treatment if it is one. It does nothing
// in a study without a trial, or for a session that is no visit of a person who is not enrolled.
// Throws an InputError if the design does not allow the run.
std::optional<Treatment> follow_design(RunRequest& request);

}  // namespace ambula
