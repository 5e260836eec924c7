#include "ambula/report/dictionary.h"

#include <map>

namespace ambula::report {
namespace {

struct Meaning {
  std::string_view description;
  std::string_view unit = "n/a";
};

// A key is a column's name, or "TABLE/COLUMN" where that table means something else by it.
const std::map<std::string_view, Meaning>& meanings() {
  static const std::map<std::string_view, Meaning> kMeanings{
      {"participant", {"The participant's code."}},
      {"group", {"The group in that session, or else the participant's own."}},
      {"participants.tsv/group", {"The participant's own group. A session's may differ."}},
      {"session", {"The session's label."}},
      {"visit", {"Which of the study's visits the session was, from 1."}},
      {"sessions", {"The number of sessions that have a run that counts."}},
      {"date", {"The session's date, as YYYY-MM-DD."}},
      {"time", {"When it was entered."}},
      {"run", {"The name of the run's files."}},
      {"runs", {"The number of runs that count."}},
      {"protocol", {"The name of the run's protocol."}},
      {"model", {"The name of the model that decoded the run."}},
      {"simulated", {"Whether the EEG is the simulated person's: yes or no."}},
      {"real_device", {"Whether a device ran that is not a simulator: yes or no."}},
      {"excluded_for", {"Why the run is excluded, or n/a if it counts."}},
      {"duration_s", {"How long it lasted.", "s"}},
      {"starts", {"The number of movements of the device."}},
      {"unwanted_starts", {"The number of starts that the operator marked as unwanted."}},
      {"moving_s", {"How long the device did not stand.", "s"}},
      {"distance_m", {"How far the device went, if it reports its position.", "m"}},
      {"longest_walk_s", {"The longest single movement.", "s"}},
      {"successes", {"Starts on an attempt, right choices, or stops in a stop area."}},
      {"attempts", {"The number of chances of a success."}},
      {"false_starts_per_min", {"Starts in each minute of standing rest.", "1/min"}},
      {"therapy.tsv/attempts", {"The number of attempts that were judged, and had no artefact."}},
      {"detections", {"How many of those attempts were detected."}},
      {"catch_trials", {"The number of catch trials that were judged, and had no artefact."}},
      {"false_detections", {"How many of those catch trials were detected."}},
      {"helped", {"The number of movements that were given without a detection."}},
      {"artefacts", {"The number of trials that an artefact spoiled."}},
      {"contingency", {"The share of attempts detected, minus that of catch trials."}},
      {"ci_low", {"The lower end of the contingency's 95% confidence interval."}},
      {"ci_high", {"The upper end of that interval."}},
      {"moment", {"When in the session it was answered."}},
      {"questionnaire", {"The name of the questionnaire, test or form."}},
      {"scale", {"The name of the score."}},
      {"score", {"The score's value."}},
      {"ratings", {"Each item's answer in order, with spaces between them."}},
      {"corrected", {"Whether the answers replace earlier ones: yes or no."}},
      {"unit", {"The score's unit."}},
      {"remarks", {"The answers that are choices or free text, each after its item's label."}},
      {"note", {"The operator's text."}},
      {"by", {"Who entered it, as they named themselves in the console."}},
      {"change", {"What was changed in the study."}},
      {"measure", {"The name of a measure. See \"Measures\" in the manual's page on reports."}},
      {"value", {"The measure's mean over the session's runs or answers."}},
      {"trial", {"The trial's number in its run, from 1. A repeated trial has a new one."}},
      {"kind", {"The protocol's name for this kind of trial, or an imported trial's class."}},
      {"onset_s", {"When the trial began, from the start of its recording.", "s"}},
      {"asked", {"The classes that its cues asked for, with spaces between them."}},
      {"outcome",
       {"How its last feedback ended: hit, wrong, timeout, artefact or unjudged. It is n/a "
        "without such feedback, and for a run that release 0.2 or earlier recorded."}},
      {"decision", {"The class that its last feedback decided for."}},
      {"finding",
       {"In therapy, what the decoder found: detected, not_detected, artefact or unjudged."}},
      {"arm", {"The arm that the person was allocated to, or in a crossover both in their order."}},
      {"blinded",
       {"If yes, the person's findings of therapy in all tables are those that they were shown."}},
      {"strata", {"The person's level in each stratum, in the order of the trial's design."}},
      {"withdrawal", {"Why the person left the trial."}},
      {"finding_s", {"The time from the cue to that finding.", "s"}},
      {"given_up", {"Whether a pause or a fault cut it short: yes or no."}},
      {"command", {"The first command in it that moves the device."}},
      {"command_s", {"The time from the trial's onset to that command.", "s"}},
      {"arguments", {"That command's arguments, such as angle_deg=45."}}};
  return kMeanings;
}

}  // namespace

Table table_of_meanings() { return {{"table", "column", "unit", "description"}}; }

void describe_columns(const std::string& table, std::span<const std::string> columns,
                      Table& dictionary) {
  for (const std::string& column : columns) {
    auto found = meanings().find(table + "/" + column);
    if (found == meanings().end()) found = meanings().find(column);
    const Meaning meaning = found == meanings().end() ? Meaning{} : found->second;
    dictionary.rows.push_back(
        {table, column, std::string(meaning.unit), std::string(meaning.description)});
  }
}

}  // namespace ambula::report
