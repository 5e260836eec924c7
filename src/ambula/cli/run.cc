#include <memory>

#include "ambula/cli/code_flags.h"
#include "ambula/cli/json.h"
#include "ambula/cli/source_flags.h"
#include "ambula/cli/terminal.h"
#include "ambula/cli/terminal_run.h"
#include "ambula/cli/text_output.h"
#include "ambula/core/clock.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/decode/python_code.h"
#include "ambula/device/open_device.h"
#include "ambula/io/writer.h"
#include "ambula/platform/filesystem.h"
#include "ambula/protocol/protocol_file.h"
#include "ambula/server/run_display.h"
#include "ambula/session/run_json.h"
#include "ambula/session/run_outlets.h"
#include "ambula/session/run_request.h"
#include "ambula/study/groups.h"

namespace ambula::cli {
namespace {

struct RunFlags {
  RunRequest request;
  SourceFlags source;
  std::string speed = "real";
  bool wants_gdf = false;
  std::string without;
  std::string group;
  std::string display;
  std::string language = "en";
  bool speaks = false;
  std::optional<double> countdown_s;
  std::optional<double> max_walk_s;
  std::optional<double> max_false_assists;
  bool allow_code = false;
  std::string lsl_out;
};

constexpr double kDisplayCountdownS = 3;
constexpr double kDisplayPollS = 0.05;

// Returns once the page is open, so that no cue goes unseen.
std::unique_ptr<server::RunDisplay> open_display(const RunFlags& flags, RunRequest& request) {
  request.countdown_s = flags.countdown_s.value_or(flags.display.empty() ? 0 : kDisplayCountdownS);
  if (flags.display.empty()) {
    if (flags.speaks || flags.language != RunFlags{}.language)
      throw BadUsage("--language and --speak are for the display. Give --display PORT too.");
    return nullptr;
  }
  if (!request.is_real_time) throw BadUsage("Nobody can follow --display at --speed max.");
  const server::DisplayOptions options{server::load_language(request.name.study, flags.language),
                                       flags.speaks, !device_type(request.device).is_absent};
  const Protocol protocol = load_protocol(request.protocol, request.settings);
  auto display = with_context("--display " + flags.display, [&] {
    return std::make_unique<server::RunDisplay>(parse_endpoint(flags.display), protocol, options);
  });
  request.notes = server::notes_on(options);
  if (options.language.is_machine_made)
    print_warnings(std::array{"The " + options.language.name + " texts are machine-made."});
  fmt::print(stderr,
             "Participant:  {}\nOpen it on their screen. The run begins at the click there.\n",
             display->url());
  while (!display->is_ready()) sleep_s(kDisplayPollS);
  return display;
}

// BIDS allows a run one format, so the copy goes with Ambula's own files.
void copy_to_gdf(const RunFiles& files, RunSummary& summary) {
  try {
    for (const std::string& warning :
         write_recording(files.extra("eeg.gdf"), [&] { return open_recording(summary.recording); }))
      summary.warnings.push_back(warning);
  } catch (const InputError& error) {
    summary.warnings.push_back(fmt::format("There is no GDF copy: {}", error.what()));
  }
}

void run(const RunFlags& flags, const Common& common) {
  RunRequest request = flags.request;
  request.source_options = flags.source.options(common.seed);
  request.seed = common.seed;
  request.max_walk_s = flags.max_walk_s.value_or(request.max_walk_s);
  request.may_lengthen_max_walk = !flags.max_walk_s;
  if (flags.max_false_assists)
    request.settings.push_back(fmt::format("max_false_assists={}", *flags.max_false_assists));
  request.rehearses_short_walks = true;
  if (!flags.without.empty()) request.left_out_channels = split(flags.without, ',');
  request.is_real_time =
      choose("--speed", flags.speed, std::to_array<std::string_view>({"real", "max"})) == 0;
  request.has_operator = request.is_real_time && has_keyboard();
  require_group_name(flags.group);
  if (flags.allow_code) allow_all_code();
  if (!request.decoder.empty()) allow_code(decoder_name(request.decoder));
  if (!flags.lsl_out.empty()) publish_runs_on_lsl(flags.lsl_out);
  const std::unique_ptr<server::RunDisplay> display = open_display(flags, request);
  PreparedRun plan = prepare_run(request);
  const RunFiles files = plan.files;
  if (!flags.group.empty())
    set_session_group(files.study, files.entity("sub"), files.entity("ses"), flags.group);
  const size_t n_printed = plan.warnings.size();
  RunSummary summary =
      run_in_terminal(std::move(plan), !common.json, [&](const std::shared_ptr<LiveRun>& started) {
        if (display) display->show(started);
      });
  if (flags.wants_gdf) copy_to_gdf(files, summary);
  if (common.json) {
    print(to_json(summary));
  } else {
    print_warnings(std::span(summary.warnings).subspan(n_printed));
    print_text(summary);
    print_notice_if_simulated(summary.simulated);
  }
  end_if_faulted(summary);
}

}  // namespace

Subcommand run_subcommand() {
  const auto flags = std::make_shared<RunFlags>();
  RunRequest& request = flags->request;
  std::vector<std::string> names;
  for (const EmbeddedFile& file : shipped_protocols()) names.emplace_back(file.name);
  return {
      "run", "Run and record a protocol, with a source and a device",
      "ambula run --protocol free --source lsl:EEG --device tcp:127.0.0.1:5000 --model p01.model "
      "--out study --subject P01 --arm",
      flags->source.after(
          {{"--protocol", "NAME|FILE", &request.protocol, "A TOML file, or one of: " + join(names),
            true},
           {"--source", "SOURCE", &request.source, source_help(), true},
           {"--device", "DEVICE", &request.device, "One of: " + list_schemes(device_types()), true},
           {"--out", "STUDY", &request.name.study, "The study's folder", true},
           {"--subject", "ID", &request.name.subject, "The participant's code", true},
           {"--session", "ID", &request.name.session, "Default: today's date"},
           {"--model", "MODEL", &request.model,
            "For a protocol that follows a decoder; therapy needs none"},
           allow_code_flag(flags->allow_code),
           {"--decoder", "python:FILE.py", &request.decoder,
            "For therapy: a classifier of your own, which is refitted between trials"},
           {"--no-adapt", "", &request.no_adapt, "Do not let the model follow the signal's drift"},
           {"--set", "OPTION=VALUE", &request.settings,
            "Changes one of the protocol's options; give it for each"},
           {"--max-false-assists", "SHARE", &flags->max_false_assists,
            "Therapy's budget of false detections in catch trials (default 0.2)"},
           {"--yoke", "RECORDING", &request.yoke,
            "A sham of therapy, with that run's cues, bar and movements"},
           {"--sham-rate", "SHARE", &request.sham_rate,
            "A sham without a partner, which shows this share of attempts as detected"},
           {"--sham-delay", "S", &request.sham_delay_s,
            "The usual time from a cue to such a detection (default 2.25)"},
           {"--threshold", "NAME=VALUE", &request.thresholds,
            "Sets start, stop, speed or a class's threshold; give it for each"},
           {"--keep-thresholds", "", &request.keeps_thresholds,
            "Use this run's thresholds in the person's later runs with this model"},
           {"--model-thresholds", "", &request.uses_models_thresholds,
            "Begin from the model's thresholds, and not from those that were kept"},
           {"--group", "NAME", &flags->group,
            "The person's group in this session, for a crossover design"},
           {"--arm", "", &request.arm, "Let a real device move, as soon as the signal has settled"},
           {"--ignore-chance", "", &request.ignore_chance,
            "Allow arming with a model that was not above chance; it is recorded"},
           {"--allow-simulated-model", "", &request.allow_simulated_model,
            "Allow a model of the simulated person with a real source; it is recorded"},
           {"--enabling-switch", "gamepad:PATH|marker:HELD[,RELEASED]", &request.enabling_switch,
            "The device moves only while this is held"},
           {"--without", "A,B", &flags->without, "Go on without these failed electrodes"},
           {"--resume", "", &request.resumes,
            "Go on from the trial at which the last run of this protocol was cut off"},
           {"--duration", "S", &request.duration_s, "End after this much signal"},
           {"--speed", "real|max", &flags->speed,
            "max needs a source and a device that are simulated or recorded"},
           {"--max-silence", "S", &request.max_silence_s,
            "STOP after this long without samples (default 0.25)"},
           {"--max-walk", "S", &flags->max_walk_s,
            "STOP after this long a walk (default 120, or 600 after a passed test of stopping)"},
           {"--device-config", "FILE", &request.device_config,
            "The device's kind, baud rate, words and timing, in TOML; or the profile rex"},
           {"--ros-output", "TOPIC", &request.ros_output,
            fmt::format(
                "Publish predictions there; ros2:TOPIC is on ROS 2 (default for a run on ROS: {})",
                kRosOutputTopic)},
           {"--ros-events", "TOPIC", &request.ros_events,
            fmt::format("Publish events there (default for a run on ROS: {})", kRosEventTopic)},
           lsl_out_flag(flags->lsl_out),
           {"--display", "[HOST:]PORT", &flags->display,
            "Serve the participant's display there; port 0 takes a free one"},
           {"--language", "CODE", &flags->language,
            "Of the display: en, es, it, de, or a file's name in the study's code/languages"},
           {"--speak", "", &flags->speaks, "The display reads each cue aloud"},
           {"--countdown", "S", &flags->countdown_s,
            "Wait this long after each arming and pause (default 3 with a display, else 0)"},
           {"--gdf", "", &flags->wants_gdf, "Also keep a GDF copy"}}),
      [flags](const Common& common) { run(*flags, common); }};
}

}  // namespace ambula::cli
