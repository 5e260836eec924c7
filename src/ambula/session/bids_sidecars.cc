#include "ambula/session/bids_sidecars.h"

#include <algorithm>
#include <cmath>
#include <ctime>

#include "ambula/control/fault.h"
#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/dsp/welch.h"
#include "ambula/io/block_reader.h"
#include "ambula/io/json_files.h"
#include "ambula/io/named_rows.h"
#include "ambula/io/study_layout.h"
#include "ambula/platform/calendar.h"
#include "ambula/platform/filesystem.h"
#include "ambula/session/run_log.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

// The hum is sought in this much signal, and needs at least the shorter time.
constexpr double kMainsSearchS = 20;
constexpr double kLeastMainsSearchS = 4;
// It is clear if its power is this many times that 3 Hz to either side, in the median channel.
constexpr double kClearHumRatio = 4;
constexpr size_t kBesideHumHz = 3;
constexpr double kHeadRadiusM = 0.095;
// The table of events rounds its times to less than this.
constexpr double kEventRoundingS = 1e-5;

void write_electrodes(const RunFiles& files, const RecordingInfo& info) {
  const std::vector<std::string> rows = split(read_file(files.raw("channels.tsv")), '\n');
  std::string table = "name\tx\ty\tz\n";
  bool has_position = false;
  for (size_t c = 0; c < info.channels.size() && c + 1 < rows.size(); ++c) {
    if (info.channels[c].kind != ChannelKind::kEeg) continue;
    const std::optional<Position> at = electrode_position(info.channels[c].name);
    has_position |= at.has_value();
    table += split_once(rows[c + 1], '\t').first +
             (at ? fmt::format("\t{:.5f}\t{:.5f}\t{:.5f}\n", kHeadRadiusM * at->x,
                               kHeadRadiusM * at->y, kHeadRadiusM * at->z)
                 : "\tn/a\tn/a\tn/a\n");
  }
  if (has_position) write_file(files.raw("space-CapTrak_electrodes.tsv"), table);
}

// Returns the cells for outcome and decision.
std::string cells_of_trial(double onset_s, double end_s, std::span<const TrialRecord> trials) {
  for (const TrialRecord& trial : trials) {
    if (trial.phases.empty() || trial.outcome == Outcome::kNone) continue;
    const double first_s = trial.phases[0].onset_s + kEventRoundingS;
    if (first_s >= onset_s && first_s < end_s)
      return fmt::format("{}\t{}", kOutcomeNames[static_cast<size_t>(trial.outcome)],
                         trial.decision.empty() ? "n/a" : tsv_cell(trial.decision));
  }
  return "n/a\tn/a";
}

// A device that takes no arguments is sent none, but they still say what the movement was for. Of a
// trial that was given up, only the log has them.
std::string arguments_at(double time_s, std::span<const TrialRecord> trials,
                         std::span<const Note> log) {
  for (const TrialRecord& trial : trials) {
    for (const PhaseRecord& record : trial.phases) {
      if (!record.phase->arguments.empty() && time_s + kEventRoundingS >= record.onset_s &&
          time_s - kEventRoundingS <= record.end_s)
        return record.phase->arguments;
    }
  }
  for (const Note& note : log) {
    if (note.what == "arguments" && std::abs(note.time_s - time_s) < 10 * kEventRoundingS)
      return note.detail;
  }
  return "n/a";
}

// A new segment also begins at each arming, so the markers cannot tell.
bool is_break(const Note& note) {
  return note.what == "gap" || (note.what == "reconnected" && note.detail == "the amplifier") ||
         (note.what == "fault" && note.detail.starts_with(to_string(Fault::kLostSamples)));
}

void enter_start(const RunFiles& files) {
  const auto started = static_cast<std::time_t>(logged_run(files).started_s);
  if (started <= 0) return;
  const std::tm utc = platform::utc_date(started);
  StudyChange change(files.study);
  NamedRows(change, scans_table(files), "filename")
      .set(scan_name(files), "acq_time",
           fmt::format("{}-{:02}-{:02}T{:02}:{:02}:{:02}Z", utc.tm_year + 1900, utc.tm_mon + 1,
                       utc.tm_mday, utc.tm_hour, utc.tm_min, utc.tm_sec));
  change.commit();
}

void extend_events(const RunFiles& files, std::span<const TrialRecord> trials) {
  const std::vector<Note> log = read_log(files);
  const std::vector<std::string> rows = split(trim(read_file(files.raw("events.tsv"))), '\n');
  std::string table = rows[0] + "\toutcome\tdecision\targuments\n";
  for (const std::string& row : std::span(rows).subspan(1)) {
    std::vector<std::string> cells = split(row, '\t');
    cells.resize(3);
    const double onset_s = parse_number(cells[0]).value_or(NAN);
    const double end_s = onset_s + parse_number(cells[1]).value_or(NAN);
    const bool is_movement_sent = cells[2].starts_with("command ") && cells[2] != "command STOP";
    table +=
        fmt::format("{}\t{}\t{}\n", row,
                    cells[2].starts_with(kTrialEventPrefix) ? cells_of_trial(onset_s, end_s, trials)
                                                            : "n/a\tn/a",
                    is_movement_sent ? arguments_at(onset_s, trials, log) : "n/a");
  }
  const auto described = [](const char* text) { return Json{{"Description", text}}; };
  write_file(
      files.raw("events.json"),
      to_text({{"trial_type", described("A trial, a cue's class, a marker, a command or a state.")},
               {"outcome", described("How a trial's last feedback ended: hit, wrong, timeout, "
                                     "artefact or unjudged.")},
               {"decision", described("The class that this feedback decided for.")},
               {"arguments", described("A command's arguments. They are sent only to a device "
                                       "that takes them.")}}));
  write_file(files.raw("events.tsv"), table);
}

}  // namespace

std::optional<double> find_mains_hz(RecordingReader& reader) {
  const double rate_hz = reader.info().sampling_rate_hz;
  BlockReader blocks(reader, static_cast<size_t>(kMainsSearchS * rate_hz) + 1);
  Block block;
  // A block ends with its segment, and a run's first may be short.
  while (block.samples.empty() || block.n_samples() < kLeastMainsSearchS * rate_hz) {
    if (!blocks.next(block)) return {};
  }
  std::vector<double> clear_hz;
  for (const size_t mains_hz : {50, 60}) {
    if (rate_hz <= 2 * (mains_hz + kBesideHumHz)) continue;
    // A segment of one second gives a bin for each hertz.
    Welch welch(std::llround(rate_hz), rate_hz, /*removes_mean=*/true);
    std::vector<double> ratios;
    for (size_t c = 0; c < blocks.channels().size(); ++c) {
      if (blocks.channels()[c].kind != ChannelKind::kEeg) continue;
      const auto density = welch.density(&block.samples[c], block.n_samples(), block.n_channels);
      ratios.push_back(density[mains_hz] / std::max(density[mains_hz - kBesideHumHz],
                                                    density[mains_hz + kBesideHumHz]));
    }
    if (quantile(ratios, 0.5) > kClearHumRatio) clear_hz.push_back(mains_hz);
  }
  return clear_hz.size() == 1 ? std::optional(clear_hz[0]) : std::nullopt;
}

// CapTrak's axes run through the ears and the nasion, as those of a Position do. BIDS allows no
// such file for a single run, and one for the whole study stays right wherever a run is filed.
void describe_coordinates(const std::string& study) {
  const auto path = filesystem::path(study) / "space-CapTrak_coordsystem.json";
  if (is_taken(path)) return;
  write_file(path,
             to_text({{"EEGCoordinateSystem", "CapTrak"},
                      {"EEGCoordinateUnits", "m"},
                      {"EEGCoordinateSystemDescription",
                       "Standard 10-10 positions on a sphere, found from the channels' names. They "
                       "were not measured on anybody."},
                      {"AnatomicalLandmarkCoordinates",
                       {{"NAS", {0, kHeadRadiusM, 0}},
                        {"LPA", {-kHeadRadiusM, 0, 0}},
                        {"RPA", {kHeadRadiusM, 0, 0}}}},
                      {"AnatomicalLandmarkCoordinateSystem", "CapTrak"},
                      {"AnatomicalLandmarkCoordinateUnits", "m"}}));
}

void describe_signal(const RunFiles& files, bool has_breaks) {
  const auto reader = open_recording(files.raw("eeg.vhdr"));
  write_electrodes(files, reader->info());
  Json sidecar = read_json_or_null(files.raw("eeg.json"));
  if (!sidecar.is_object()) return;
  if (has_breaks) sidecar["RecordingType"] = "discontinuous";
  if (const auto mains_hz = find_mains_hz(*reader)) sidecar["PowerLineFrequency"] = *mains_hz;
  write_file(files.raw("eeg.json"), to_text(sidecar));
}

void describe_recorded_run(const RunFiles& files, std::span<const TrialRecord> trials) {
  extend_events(files, trials);
  describe_coordinates(files.study);
  describe_signal(files, std::ranges::any_of(read_log(files), is_break));
  enter_start(files);
}

}  // namespace ambula
