#include <ctime>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/server/catalogue.h"
#include "ambula/server/console_routes.h"
#include "ambula/session/treatment.h"
#include "ambula/study/enrolment.h"
#include "ambula/study/trial_json.h"

namespace ambula::server {
namespace {

Json prescription_json(const std::string& study, const Prescription& prescription) {
  Json json = protocol_json(study, prescription.protocol, prescription.settings);
  json["prescribed"] = Json::object();
  for (const std::string& setting : prescription.settings) {
    const auto [name, value] = split_once(setting, '=');
    json["prescribed"][name] = value;
  }
  return json;
}

// Says what the design means for the person who is set up.
Json present_visit(ConsoleState& console, const Json& /*body*/) {
  const std::optional<ControlledTrial> trial = read_trial(console.study);
  Json json{{"has_trial", trial.has_value()},
            {"blinded", trial && trial->is_blinded && !trial->people.empty()},
            {"protocols", Json()}};
  const std::optional<Setup> setup = console.sitting.chosen();
  if (!trial || !setup) return json;
  const Visit* visit = trial->design.find_visit(setup->session);
  if (visit == nullptr && trial->find(setup->subject) == nullptr) return json;
  json["protocols"] = list(
      visit == nullptr ? std::vector<Prescription>() : prescribed(*trial, setup->subject, *visit),
      [&](const Prescription& one) { return prescription_json(console.study, one); });
  return json;
}

Json whole_trial(ConsoleState& console, const Json& /*body*/) {
  return trial_json(console.study, read_checked_trial(console.study), std::time(nullptr));
}

std::string subject_in(const Json& body) {
  return bids_label(body.at("subject"), "sub", "The participant's code");
}

void enrol_person(ConsoleState& console, const Json& body) {
  enrol(console.study,
        {subject_in(body), body.value("strata", std::map<std::string, std::string>()),
         body.value("affected_side", "")});
}

void withdraw_person(ConsoleState& console, const Json& body) {
  withdraw_from_trial(console.study, subject_in(body), body.at("reason"));
}

// A page adds its participant to every request, so only `all` can mean everybody.
void unblind_people(ConsoleState& console, const Json& body) {
  unblind(console.study, body.value("all", false) ? "" : subject_in(body), body.at("reason"));
}

}  // namespace

Routes trial_routes(ConsoleState& console) {
  return {{"GET /api/visit", route(console, present_visit)},
          {"POST /api/trial", route(console, whole_trial)},
          {"POST /api/trial/enrol", route(console, enrol_person)},
          {"POST /api/trial/withdraw", route(console, withdraw_person)},
          {"POST /api/trial/unblind", route(console, unblind_people)}};
}

}  // namespace ambula::server
