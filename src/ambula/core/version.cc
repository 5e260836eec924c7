#include "ambula/core/version.h"

namespace ambula {

std::string_view version() { return AMBULA_VERSION; }

}  // namespace ambula
