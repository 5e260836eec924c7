// What the pages are shown of a run, as a function of what is in force in it.
#pragma once

#include "ambula/server/views.h"

namespace ambula::server {

Json run_view(const PreparedRun& plan, const RunState& state);
Json scene_view(const PreparedRun& plan, const RunState& state);
Json answer_view(const Answer& answer);

}  // namespace ambula::server
