// Who asks, and about whom: the fields `by` and `subject`, which any request may have.
#pragma once

#include "ambula/server/console_routes.h"

namespace ambula::server {

// Returns the set-up in force if the request names nobody, or that participant. For another, it has
// the study's recipe and today's date.
Setup setup_named(const ConsoleState& console, const Json& body);
// Also throws an InputError if the study lacks that participant, so that nothing is filed under a
// code that has been corrected.
Setup setup_for(const ConsoleState& console, const Json& body);

// Makes each ordinary route log its changes under the operator's name, and refuse once the study's
// folder has moved. Those that act on the person in the lab refuse a request that names another.
// Nothing that stops, pauses or ends a run is affected.
void add_request_context(ConsoleState& console, Routes& routes);

}  // namespace ambula::server
