#include <cmath>
#include <cstdio>
#include <memory>

#include "ambula/cli/json.h"
#include "ambula/cli/subcommand.h"
#include "ambula/cli/terminal_run.h"
#include "ambula/core/clock.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/device/device_server.h"
#include "ambula/platform/terminal.h"

namespace ambula::cli {
namespace {

struct DeviceSimFlags {
  std::string address = "tcp:5000";
  std::string kind;
  std::string config;
  std::string profile;
  std::string fault = "none";
  double fault_after_s = 1;
  double duration_s = HUGE_VAL;
};

Misbehaviour misbehaviour_named(std::string_view name) {
  return static_cast<Misbehaviour>(choose("--fault", name, kMisbehaviourNames));
}

// Returns the fault whose name has been typed on standard input, if any. It does not wait.
std::optional<Misbehaviour> typed_fault() {
  if (platform::is_input_a_terminal() && !has_keyboard()) return {};
  const std::string line = platform::read_input(0).value_or("");
  if (line.empty()) return {};
  try {
    return misbehaviour_named(line);
  } catch (const InputError& error) {
    fmt::print(stderr, "{}\n", error.what());
    return {};
  }
}

void run_device_sim(const DeviceSimFlags& flags, const Common& common) {
  const DeviceConfig config = load_device_config(flags.config);
  const DeviceKind kind =
      flags.kind.empty() ? config.kind.value_or(DeviceKind::kExoskeleton)
                         : static_cast<DeviceKind>(choose("--kind", flags.kind, kDeviceKindNames));
  const DeviceProfile* profile =
      device_profile(flags.profile.empty() ? config.profile : flags.profile);
  const Misbehaviour fault = misbehaviour_named(flags.fault);
  std::optional<Listener> listener;
  std::optional<Connection> link;
  if (flags.address == "pty") {
    std::string path;
    link = Connection::pseudo_terminal(path);
    fmt::print(stderr, "Ready at serial:{}\n", path);
  } else if (flags.address.starts_with("tcp:")) {
    fmt::print(stderr, "Ready at tcp:{}\n",
               listener.emplace(parse_endpoint(split_once(flags.address, ':').second)).address());
  } else {
    fail("--listen cannot be '{}'. Give tcp:[HOST:]PORT or pty.", flags.address);
  }

  const double began_s = steady_s();
  const auto now_s = [&] { return steady_s() - began_s; };
  Json log = Json::array();
  std::optional<double> fault_at_s;
  DeviceServer server(
      {.kind = kind, .profile = profile, .seed = common.seed}, config.words,
      [&](double time_s, std::string_view what) {
        if (!fault_at_s && is_movement(Words().command_of(what).value_or(Command::kNone)))
          fault_at_s = time_s + flags.fault_after_s;
        if (common.json) return log.push_back({{"time_s", time_s}, {"what", what}});
        fmt::print("{:9.3f} s  {}\n", time_s, what);
        std::fflush(stdout);
      });
  server.claim_simulation();
  while (now_s() < flags.duration_s) {
    if (!link && listener) link = listener->accept(0);
    if (fault_at_s && now_s() >= *fault_at_s && fault != Misbehaviour::kNone) {
      server.misbehave(now_s(), fault);
      fault_at_s = HUGE_VAL;
    }
    if (const auto typed = typed_fault()) server.misbehave(now_s(), *typed);
    server.serve(link, now_s);
  }
  if (common.json) print({{"log", log}});
}

}  // namespace

Subcommand device_sim_subcommand() {
  const auto flags = std::make_shared<DeviceSimFlags>();
  const std::vector<std::string> faults(kMisbehaviourNames.begin(), kMisbehaviourNames.end());
  return {
      "device-sim",
      "Serve a simulated device, with faults on demand",
      "ambula device-sim --listen tcp:5000 --fault silent",
      {{"--listen", "tcp:[HOST:]PORT|pty", &flags->address,
        "Default tcp:5000, on this machine only. Port 0 takes a free one"},
       {"--kind", "KIND", &flags->kind, "exoskeleton (default), wheelchair or arm"},
       {"--device-config", "FILE", &flags->config, "Its words and its profile, in TOML"},
       {"--profile", "rex", &flags->profile, "Start and stop with the delays of this real device"},
       {"--fault", "NAME", &flags->fault,
        "One of: " + join(faults) + ". Typing a name also gives it"},
       {"--fault-after", "S", &flags->fault_after_s, "From the first movement command (default 1)"},
       {"--duration", "S", &flags->duration_s, "End after this long"}},
      [flags](const Common& common) { run_device_sim(*flags, common); }};
}

}  // namespace ambula::cli
