#pragma once

#include "ambula/server/console.h"
#include "ambula/server/router.h"

namespace ambula::server {

// Returns the routes that read and change what a study remembers. `console` must outlive them.
Routes record_routes(const std::string& study, Console& console);

}  // namespace ambula::server
