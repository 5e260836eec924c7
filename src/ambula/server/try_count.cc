#include "ambula/server/try_count.h"

#include <algorithm>
#include <set>
#include <string>

namespace ambula::server {
namespace {

// A model's file may have been edited, so a field may hold anything.
std::set<std::string> members(const Json& model, const char* field) {
  std::set<std::string> found;
  for (const Json& item : model.value(field, Json::array())) found.insert(to_text(item));
  return found;
}

// The budget of false starts is left out, since it does not change the test of chance.
std::string identity(const Json& model) {
  return to_text(Json::array({members(model, "runs"), members(model, "picked_features"),
                              model.value("recipe", Json()), model.value("decoder", Json()),
                              model.value("from", Json("")), model.value("tune", Json("all"))}));
}

}  // namespace

size_t count_tries(std::span<const Json> earlier, std::span<const Json> planned) {
  std::set<std::string> tries;
  for (const Json& plan : planned) {
    tries.insert(identity(plan));
    for (const Json& model : earlier) {
      if (std::ranges::includes(members(model, "runs"), members(plan, "runs")))
        tries.insert(identity(model));
    }
  }
  return tries.size();
}

}  // namespace ambula::server
