// The console's routes, in five groups over one state. docs/http.md describes each route. All throw
// InputError for what cannot be done now.
#pragma once

#include <atomic>

#include "ambula/server/activities.h"
#include "ambula/server/left_out_electrodes.h"
#include "ambula/server/router.h"
#include "ambula/server/sitting.h"
#include "ambula/server/station.h"

namespace ambula::server {

// The state behind the operator's pages, which outlives any page.
struct ConsoleState {
  // Creates the study's folder if need be. Once `interrupt` is set, it ends any run.
  ConsoleState(std::string folder, uint64_t first_seed, const std::atomic<bool>& ending,
               uint16_t port = 0)
      : study(std::move(folder)),
        station(study, port),
        seed(first_seed),
        interrupt(ending),
        sitting(study) {}

  // Changes the set-up, and forgets what belonged to the last one. Hold the activities' turn.
  void choose(const std::optional<Setup>& setup);

  std::string study;
  Station station;
  std::string operator_name;  // See ServeOptions.
  uint64_t seed;
  const std::atomic<bool>& interrupt;
  std::atomic<double> operator_seen_s = 0;  // When /api/state was last asked for.
  Sitting sitting;
  LeftOutElectrodes left_out{study};
  Activities activities;
};

// Makes an operator's route of handle(console, body). If that returns nothing, the answer is {}.
template <typename Handle>
Route route(ConsoleState& console, Handle handle) {
  return {Role::kOperator, [&console, handle](const Json& body) {
            if constexpr (std::is_void_v<decltype(handle(console, body))>) {
              handle(console, body);
              return Json::object();
            } else {
              return handle(console, body);
            }
          }};
}

// `console` must outlive the routes.
Routes view_routes(ConsoleState& console);     // What the pages show.
Routes setup_routes(ConsoleState& console);    // The participant, the signal check and training.
Routes run_routes(ConsoleState& console);      // Starting, steering and stopping a run.
Routes record_routes(ConsoleState& console);   // What the study remembers, and its reports.
Routes trial_routes(ConsoleState& console);    // Its controlled trial.
Routes console_routes(ConsoleState& console);  // All five groups.

}  // namespace ambula::server
