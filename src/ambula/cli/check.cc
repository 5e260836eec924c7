#include <algorithm>
#include <memory>

#include "ambula/cli/check_device.h"
#include "ambula/cli/json.h"
#include "ambula/cli/source_flags.h"
#include "ambula/cli/terminal.h"
#include "ambula/cli/text_output.h"
#include "ambula/core/clock.h"
#include "ambula/core/error.h"
#include "ambula/recipe/spans.h"
#include "ambula/session/quality_json.h"
#include "ambula/session/stream_timing.h"

namespace ambula::cli {
namespace {

constexpr double kLongestSilenceS = 5;
constexpr double kPullTimeoutS = 0.1;
constexpr double kLongestCheckS = 600;

struct CheckFlags {
  std::string address;
  SourceFlags source;
  std::string model;
  double duration_s = 10;
  CheckDeviceFlags device;
};

// Collects `duration_s` of signal, or less if the source ends or falls silent. Adds the markers and
// any warnings to `info`, and each block's time to `arrivals`.
Block gather(Source& source, double duration_s, RecordingInfo& info,
             std::vector<TimedArrival>& arrivals) {
  const double n_wanted = duration_s * info.sampling_rate_hz;
  Block signal{info.channels.size()};
  Arrival arrival;
  for (double last_s = steady_s();
       signal.n_samples() < n_wanted && steady_s() - last_s < kLongestSilenceS;) {
    show_progress("Listening", signal.n_samples() / n_wanted);
    Pull result = Pull::kEnded;
    try {
      result = source.pull(arrival, kPullTimeoutS);
    } catch (const LinkLost& error) {
      info.warnings.push_back(fmt::format("The stream ended: {}.", error.what()));
    }
    if (result == Pull::kEnded) break;
    if (result == Pull::kNothing) continue;
    last_s = steady_s();
    arrivals.emplace_back(last_s, arrival);
    if (arrival.n_lost > 0)
      info.warnings.push_back(fmt::format("About {} samples were lost.", arrival.n_lost));
    std::ranges::copy(arrival.block.samples, std::back_inserter(signal.samples));
    std::ranges::copy(arrival.markers, std::back_inserter(info.events));
  }
  if (signal.n_samples() < std::max(info.sampling_rate_hz, 2.0))
    fail("it gave under a second of signal. Check that the amplifier is streaming.");
  if (signal.n_samples() < n_wanted)
    info.warnings.push_back(
        fmt::format("Only {:.1f} s came.", signal.n_samples() / info.sampling_rate_hz));
  return signal;
}

Json timing_json(const StreamTiming& timing) {
  return {{"verdict", kVerdictNames[static_cast<size_t>(timing.verdict)]},
          {"measured_rate_hz", timing.measured_rate_hz},
          {"jitter_s", timing.jitter_s},
          {"longest_silence_s", timing.longest_silence_s},
          {"lost_samples", timing.n_lost},
          {"age_s", or_null(timing.age_s)},
          {"other_clock", timing.has_other_clock},
          {"max_silence_s", timing.needed_max_silence_s},
          {"findings", timing.findings}};
}

void print_timing(const StreamTiming& timing, double stated_rate_hz) {
  fmt::print(
      "Timing: {:.1f} samples a second of {:g} stated, {:.0f} ms of jitter, silences of up to "
      "{:.0f} ms, {} samples lost, {}.\n",
      timing.measured_rate_hz, stated_rate_hz, 1000 * timing.jitter_s,
      1000 * timing.longest_silence_s, timing.n_lost,
      timing.age_s ? fmt::format("time stamps {:.0f} ms old", 1000 * *timing.age_s)
                   : "no time stamps");
  for (const std::string& finding : timing.findings) fmt::print("{}\n", finding);
  fmt::print("\n");
}

void print_judgement(const SignalJudgement& judgement, bool keeps_time) {
  const Quality& quality = judgement.quality;
  fmt::print("{:<14} {:>12} {:>9}  Verdict\n", "Channel", "1-40 Hz, uV", "Mains, uV");
  for (const ChannelQuality& channel : quality.channels) {
    fmt::print("{:<14} {:12.1f} {:9.1f}  {}  {}\n", printable(channel.name), channel.amplitude_uv,
               channel.mains_uv, kVerdictNames[static_cast<size_t>(channel.verdict)],
               channel.advice);
  }
  if (!keeps_time) return fmt::print("\nNot ready: the stream does not keep time.\n");
  if (judgement.doubt) return fmt::print("\nNot ready: {}\n", printable(*judgement.doubt));
  const auto n_bad = std::ranges::count(quality.channels, Verdict::kBad, &ChannelQuality::verdict);
  if (n_bad > 0)
    return fmt::print(
        "\nNot ready: {} of {} channels are bad. Mend them, or leave them out of the model.\n",
        n_bad, quality.channels.size());
  fmt::print("\n{}\n", quality.verdict == Verdict::kGood
                           ? "Ready: every channel is good."
                           : "Ready, though some channels could be better.");
  if (judgement.is_against_model) fmt::print("The signal is like the model's calibration.\n");
}

void run_check(const CheckFlags& flags, const Common& common) {
  if (flags.address.empty() == flags.device.address.empty())
    throw BadUsage("Either --source or --device is required. Check one at a time.");
  if (flags.address.empty()) return run_device_check(flags.device, common);
  if (!(flags.duration_s >= 1 && flags.duration_s <= kLongestCheckS))
    fail("--duration is {}. Give 1 to 600 seconds.", flags.duration_s);
  std::optional<Model> model;
  if (!flags.model.empty()) model = load_model(flags.model);
  SourceOptions options = flags.source.options(common.seed);
  options.is_real_time = false;
  const auto source = open_source(flags.address, options);
  RecordingInfo info = source->info();
  std::vector<TimedArrival> arrivals;
  const SignalJudgement judgement = with_context("--source " + flags.address, [&] {
    const Block signal = gather(*source, flags.duration_s, info, arrivals);
    return judge_signal(info.channels, signal, model ? &*model : nullptr);
  });
  if (judgement.quality.channels.empty())
    fail(
        "--source {}: no channel is EEG. Name the channels with --montage, and their unit with "
        "--unit.",
        flags.address);
  const std::optional<StreamTiming> timing =
      is_live_source(flags.address) ? judge_timing(arrivals, info) : std::nullopt;
  const bool keeps_time = !timing || timing->verdict != Verdict::kBad;
  if (common.json) {
    Json json = ambula::to_json(judgement);
    json["timing"] = timing ? timing_json(*timing) : Json();
    if (!keeps_time) json["verdict"] = json["timing"]["verdict"];
    json.update({{"sampling_rate_hz", info.sampling_rate_hz},
                 {"simulated", is_simulated(info)},
                 {"warnings", info.warnings}});
    print(json);
  } else {
    print_warnings(info.warnings);
    if (timing) print_timing(*timing, info.sampling_rate_hz);
    print_judgement(judgement, keeps_time);
    print_notice_if_simulated(is_simulated(info));
  }
  if (!keeps_time || judgement.quality.verdict == Verdict::kBad) throw EndedByFault();
}

}  // namespace

Subcommand check_subcommand() {
  const auto flags = std::make_shared<CheckFlags>();
  return {"check", "Judge a source's signal and timing, or try a device",
          "ambula check --source lsl:EEG",
          flags->source.after(
              {{"--source", "SOURCE", &flags->address, source_help()},
               {"--model", "MODEL", &flags->model, "Also compare the signal with its calibration"},
               {"--duration", "S", &flags->duration_s, "How long to listen (default 10)"},
               {"--device", "DEVICE", &flags->device.address,
                "Try this device, with nobody in it. It asks before anything moves"},
               {"--device-config", "FILE", &flags->device.config, "The device's file"},
               {"--arm", "", &flags->device.arm, "Move the device without asking"}}),
          [flags](const Common& common) { run_check(*flags, common); }};
}

}  // namespace ambula::cli
