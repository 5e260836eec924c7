#include "ambula/session/prepared_run.h"

#include <algorithm>

namespace ambula {

bool has_short_walks(const PreparedRun& plan) {
  return plan.model && !plan.model->motion && plan.has_device && !plan.allows_long_walks &&
         std::ranges::any_of(plan.protocol.phases(), &Phase::is_free_control);
}

}  // namespace ambula
