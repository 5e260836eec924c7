#include <algorithm>
#include <memory>

#include "ambula/cli/json.h"
#include "ambula/cli/source_flags.h"
#include "ambula/cli/terminal.h"
#include "ambula/cli/text_output.h"
#include "ambula/core/clock.h"
#include "ambula/core/error.h"
#include "ambula/recipe/spans.h"
#include "ambula/session/quality_json.h"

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
};

// Collects `duration_s` of signal, or less if the source ends or falls silent. Adds the markers and
// any warnings to `info`.
Block gather(Source& source, double duration_s, RecordingInfo& info) {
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

void print_text(const SignalJudgement& judgement) {
  const Quality& quality = judgement.quality;
  fmt::print("{:<14} {:>12} {:>9}  Verdict\n", "Channel", "1-40 Hz, uV", "Mains, uV");
  for (const ChannelQuality& channel : quality.channels) {
    fmt::print("{:<14} {:12.1f} {:9.1f}  {}  {}\n", printable(channel.name), channel.amplitude_uv,
               channel.mains_uv, kVerdictNames[static_cast<size_t>(channel.verdict)],
               channel.advice);
  }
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
  if (!(flags.duration_s >= 1 && flags.duration_s <= kLongestCheckS))
    fail("--duration is {}. Give 1 to 600 seconds.", flags.duration_s);
  std::optional<Model> model;
  if (!flags.model.empty()) model = load_model(flags.model);
  SourceOptions options = flags.source.options(common.seed);
  options.is_real_time = false;
  const auto source = open_source(flags.address, options);
  RecordingInfo info = source->info();
  const SignalJudgement judgement = with_context("--source " + flags.address, [&] {
    const Block signal = gather(*source, flags.duration_s, info);
    return judge_signal(info.channels, signal, model ? &*model : nullptr);
  });
  if (judgement.quality.channels.empty())
    fail(
        "--source {}: no channel is EEG. Name the channels with --montage, and their unit with "
        "--unit.",
        flags.address);
  if (common.json) {
    Json json = to_json(judgement);
    json.update({{"sampling_rate_hz", info.sampling_rate_hz},
                 {"simulated", is_simulated(info)},
                 {"warnings", info.warnings}});
    return print(json);
  }
  print_warnings(info.warnings);
  print_text(judgement);
  print_notice_if_simulated(is_simulated(info));
}

}  // namespace

Subcommand check_subcommand() {
  const auto flags = std::make_shared<CheckFlags>();
  return {"check", "Judge the signal of each channel", "ambula check --source lsl:EEG",
          flags->source.after(
              {{"--source", "SOURCE", &flags->address, source_help(), true},
               {"--model", "MODEL", &flags->model, "Also compare the signal with its calibration"},
               {"--duration", "S", &flags->duration_s, "How long to listen (default 10)"}}),
          [flags](const Common& common) { run_check(*flags, common); }};
}

}  // namespace ambula::cli
