// The thresholds of a run, which the operator can set before it, change during it, and keep.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "ambula/loop/state.h"

namespace ambula {

// Throws InputError for values out of range, or if the person could then not stop the device.
void validate(const Tuning& tuning, const Model& model, const Protocol& protocol);
// Applies settings such as "start=0.7". A name is `start`, `stop`, `speed` or one of the model's
// classes. Throws InputError for any other.
Tuning with_settings(Tuning tuning, std::span<const std::string> settings, const Model& model);
// Gives the model these thresholds. The speed is no part of a model.
void set_thresholds(const Tuning& tuning, Model& model);

// The study keeps one tuning for each participant and model, in its log of changes.
void keep_tuning(const std::string& study, const std::string& subject, const Model& model,
                 const Tuning& tuning);
std::optional<Tuning> kept_tuning(const std::string& study, const std::string& subject,
                                  const Model& model);

}  // namespace ambula
