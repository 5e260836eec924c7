#include "ambula/server/request_context.h"

#include <algorithm>
#include <array>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/change_log.h"
#include "ambula/study/records.h"

namespace ambula::server {
namespace {

constexpr size_t kMaxOperatorBytes = 80;
constexpr auto kRoutesThatStart =
    std::to_array<std::string_view>({"POST /api/run", "POST /api/train"});
constexpr auto kRoutesOfTheSitting = std::to_array<std::string_view>(
    {"POST /api/check", "POST /api/check/test", "POST /api/check/model", "POST /api/without",
     "POST /api/with", "POST /api/brief", "POST /api/tune", "POST /api/thresholds"});
constexpr auto kRoutesThatSteer = std::to_array<std::string_view>(
    {"GET /api/signal", "POST /api/end", "POST /api/pause", "POST /api/resume", "POST /api/go-on",
     "POST /api/mark", "POST /api/unwanted"});

// Another console may have corrected the code.
void require_in_study(const std::string& study, const std::string& subject) {
  if (std::ranges::count(list_subjects(study), subject) == 0)
    fail("The study has no participant '{}'. If that code was corrected, use the right one.",
         subject);
}

std::string subject_named(const Json& body) {
  const std::string subject(trim(text_in(body, "subject")));
  return subject.empty() ? "" : bids_label(subject, "sub", "The participant's code");
}

void require_in_the_lab(const ConsoleState& console, const Json& body) {
  const std::string named = subject_named(body);
  if (named.empty()) return;
  if (const std::string present = console.sitting.setup().subject; named != present)
    fail("This was meant for {}, but {} has been set up since. Check who is in the lab.", named,
         present);
}

std::string operator_named(const ConsoleState& console, const Json& body) {
  const std::string name(trim(text_in(body, "by")));
  if (name.size() > kMaxOperatorBytes)
    fail("The operator's name is too long. Use at most {} characters.", kMaxOperatorBytes);
  return name.empty() ? console.operator_name : name;
}

}  // namespace

Setup setup_named(const ConsoleState& console, const Json& body) {
  const std::string named = subject_named(body);
  const std::optional<Setup> chosen = console.sitting.chosen();
  Setup setup = named.empty() ? console.sitting.setup() : chosen.value_or(Setup{});
  if (!named.empty() && named != setup.subject) {
    if (!chosen) setup.recipe = read_records(console.study).setup.value("recipe", setup.recipe);
    setup.subject = named;
    setup.session = today();
  }
  return setup;
}

Setup setup_for(const ConsoleState& console, const Json& body) {
  Setup setup = setup_named(console, body);
  require_in_study(console.study, setup.subject);
  return setup;
}

void add_request_context(ConsoleState& console, Routes& routes) {
  for (auto& [name, route] : routes) {
    if (route.lane != Lane::kOrdinary || std::ranges::count(kRoutesThatSteer, name) > 0) continue;
    const bool starts = std::ranges::count(kRoutesThatStart, name) > 0;
    const bool is_of_sitting = starts || std::ranges::count(kRoutesOfTheSitting, name) > 0;
    route.answer = [&console, starts, is_of_sitting, answer = route.answer](const Json& body) {
      const ActingAs author({operator_named(console, body), console.station.name()});
      // A run that is under way keeps its open files, and can still be tuned.
      if (starts || !is_of_sitting) require_study_in_place(console.study);
      if (is_of_sitting) require_in_the_lab(console, body);
      if (starts) require_in_study(console.study, console.sitting.setup().subject);
      return answer(body);
    };
  }
}

}  // namespace ambula::server
