#include "ambula/session/prepared_run.h"

#include <algorithm>

namespace ambula {

std::vector<std::string> class_names(const PreparedRun& plan) {
  if (plan.therapy) return Recipe().class_names();
  return plan.model ? plan.model->recipe.class_names() : std::vector<std::string>();
}

bool has_short_walks(const PreparedRun& plan) {
  return plan.model && !plan.model->motion && plan.has_device && !plan.allows_long_walks &&
         std::ranges::any_of(plan.protocol.phases(), &Phase::is_free_control);
}

}  // namespace ambula
