#include <memory>

#include "ambula/cli/json.h"
#include "ambula/cli/source_flags.h"
#include "ambula/cli/terminal.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/source/stream_out.h"

namespace ambula::cli {
namespace {

struct StreamFlags {
  std::string what;
  SourceFlags source;
  StreamOptions stream;
  bool is_once = false;
};

void run_stream(StreamFlags flags, const Common& common) {
  if (!(flags.stream.duration_s > 0))
    fail("--duration is {}. Give seconds above 0.", flags.stream.duration_s);
  const SourceOptions options = flags.source.options(common.seed);
  if (flags.is_once && flags.stream.loops) throw BadUsage("Give --once or --loop, and not both.");
  const auto open = [&] {
    return open_source(is_live_source(flags.what) ? "file:" + flags.what : flags.what, options);
  };
  if (!flags.is_once) flags.stream.reopen = open;
  const auto source = open();
  const RecordingInfo& info = source->info();
  print_warnings(info.warnings);
  flags.stream.nic = options.nic;
  flags.stream.on_ready = [&](const std::string& address) {
    std::vector<std::string> names;
    names.reserve(info.channels.size());
    for (const Channel& channel : info.channels) names.push_back(channel.name);
    fmt::print(stderr, "Ready at {}\nIt has {} channels at {:g} Hz: {}\n", address, names.size(),
               info.sampling_rate_hz, printable(join(names, ",")));
  };
  const size_t n_sent = stream_out(*source, flags.stream);
  if (common.json)
    return print({{"n_samples", n_sent}, {"sampling_rate_hz", info.sampling_rate_hz}});
  fmt::print("Sent {:.1f} s.\n", n_sent / info.sampling_rate_hz);
}

}  // namespace

Subcommand stream_subcommand() {
  const auto flags = std::make_shared<StreamFlags>();
  return {"stream", "Play a recording or the simulated person out as an amplifier would",
          "ambula stream S004R14.edf --to rda:51244",
          flags->source.after(
              {{"FILE", "", &flags->what, "A recording, or sim", true},
               {"--to", "ADDRESS", &flags->stream.address,
                "lsl:NAME, rda:[HOST:]PORT or nic:[HOST:]PORT. Port 0 takes a free one", true},
               {"--duration", "S", &flags->stream.duration_s, "End after this much signal"},
               {"--loop", "", &flags->stream.loops, "Begin the recording again at its end"},
               {"--once", "", &flags->is_once, "End when the first client leaves"}}),
          [flags](const Common& common) { run_stream(*flags, common); }};
}

}  // namespace ambula::cli
