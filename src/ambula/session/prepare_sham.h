// The steps of prepare_run() that make therapy a sham. In a controlled trial both arms take the
// same steps, and none of them fails or warns in only one.
#pragma once

#include "ambula/session/partners.h"

namespace ambula {

// Reads the run that `request.yoke` names, if any, and adds its options to the request's.
std::optional<Yoke> take_partners_run(RunRequest& request);

// Returns nothing unless this is a treatment of therapy in a trial that has a sham.
Partners look_for_partners(const RunRequest& request, const std::optional<Treatment>& treatment,
                           const Protocol& protocol, bool is_simulated);

// `given` is the result of take_partners_run(), or the yoke of the run that is resumed. The plan
// must have its therapy by now.
void prepare_sham(const RunRequest& request, const std::optional<Treatment>& treatment,
                  const Partners& partners, std::optional<Yoke> given, PreparedRun& plan);

}  // namespace ambula
