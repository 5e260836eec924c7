#include <ctime>
#include <memory>

#include "ambula/cli/json.h"
#include "ambula/cli/subcommand.h"
#include "ambula/cli/terminal.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/study.h"
#include "ambula/study/enrolment.h"
#include "ambula/study/trial_json.h"

namespace ambula::cli {
namespace {

struct TrialFlags {
  std::string study;
  EnrolmentRequest enrolment;
  std::vector<std::string> strata;
  std::string withdrawn;
  std::string unblinded;
  bool unblinds_all = false;
  std::string reason;
};

void change_trial(const TrialFlags& flags) {
  const bool enrols = !flags.enrolment.subject.empty();
  const int n_with_reason = static_cast<int>(!flags.withdrawn.empty()) +
                            static_cast<int>(!flags.unblinded.empty()) +
                            static_cast<int>(flags.unblinds_all);
  if (n_with_reason > (enrols ? 0 : 1))
    throw BadUsage("Give one of --enrol, --withdraw, --unblind and --unblind-all at a time.");
  if (!enrols && (!flags.strata.empty() || !flags.enrolment.affected_side.empty()))
    throw BadUsage("--stratum and --affected-side are for --enrol.");
  if (flags.reason.empty() != (n_with_reason == 0))
    throw BadUsage(
        "--withdraw, --unblind and --unblind-all need a --reason, and nothing else does.");
  EnrolmentRequest enrolment = flags.enrolment;
  for (const std::string& stratum : flags.strata) enrolment.strata.insert(split_once(stratum, '='));
  if (enrols) enrol(flags.study, enrolment);
  if (!flags.withdrawn.empty())
    withdraw_from_trial(flags.study, bids_label(flags.withdrawn, "sub", "--withdraw"),
                        flags.reason);
  if (!flags.unblinded.empty())
    unblind(flags.study, bids_label(flags.unblinded, "sub", "--unblind"), flags.reason);
  if (flags.unblinds_all) unblind(flags.study, "", flags.reason);
}

void print_trial(const Json& trial) {
  fmt::print("A {} trial of {}, {}. Its outcome is {}.\n", trial["layout"].get<std::string>(),
             printable(join(trial["arms"].get<std::vector<std::string>>(), " against ")),
             trial["blinded"] == true ? "blinded" : "not blinded",
             printable(trial["outcome"].get<std::string>()));
  if (trial["people"].empty()) return fmt::print("Nobody is enrolled yet.\n");
  constexpr const char* kRow = "{:<10} {:<20} {:<10} {:<10} {}\n";
  fmt::print("\n");
  fmt::print(kRow, "Code", "Arm", "Visits", "Next", "Strata");
  for (const Json& person : trial["people"]) {
    const std::string arm = person["enrolled"] == false ? "not enrolled"
                            : person["arm"].is_null()   ? "blinded"
                                                        : person["arm"].get<std::string>();
    fmt::print(
        kRow, person["code"].get<std::string>(), printable(arm),
        fmt::format("{} of {}", person["attended"].size(), trial["visits"].size()),
        person["withdrawal"].is_null() ? person["next_visit"].get<std::string>() : "withdrew",
        printable(join(person["levels"].get<std::vector<std::string>>())));
  }
}

void run_trial(const TrialFlags& flags, const Common& common) {
  change_trial(flags);
  const Json trial = trial_json(flags.study, read_checked_trial(flags.study), std::time(nullptr));
  common.json ? print(trial) : print_trial(trial);
}

}  // namespace

Subcommand trial_subcommand() {
  const auto flags = std::make_shared<TrialFlags>();
  return {"trial",
          "Check a controlled trial's design, list its people, and enrol or unblind them",
          "ambula trial study --enrol P01 --stratum severity=mild --affected-side left",
          {{"STUDY", "", &flags->study, "The study's folder, which has code/trial.toml", true},
           {"--enrol", "ID", &flags->enrolment.subject, "Allocate this person to an arm, for good"},
           {"--stratum", "NAME=LEVEL", &flags->strata, "Their level; give it for each stratum"},
           {"--affected-side", "left|right|both", &flags->enrolment.affected_side,
            "The side of their body that is affected"},
           {"--withdraw", "ID", &flags->withdrawn, "Record that this person has left the trial"},
           {"--unblind", "ID", &flags->unblinded, "Reveal this person's arm"},
           {"--unblind-all", "", &flags->unblinds_all, "Reveal every arm, and end the enrolment"},
           {"--reason", "TEXT", &flags->reason, "Why somebody withdraws or is unblinded"}},
          [flags](const Common& common) { run_trial(*flags, common); }};
}

}  // namespace ambula::cli
