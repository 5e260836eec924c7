#include <cstdio>
#include <memory>

#include "ambula/cli/code_flags.h"
#include "ambula/cli/json.h"
#include "ambula/cli/subcommand.h"
#include "ambula/cli/terminal_run.h"
#include "ambula/core/error.h"
#include "ambula/decode/python_code.h"
#include "ambula/server/routes.h"
#include "ambula/session/run_outlets.h"

namespace ambula::cli {
namespace {

struct ServeFlags {
  std::string study;
  std::string host = "127.0.0.1";
  uint64_t port = 8765;
  std::string operator_name;
  bool allow_code = false;
  std::string lsl_out;
};

void run_serve(const ServeFlags& flags, const Common& common) {
  if (flags.port > UINT16_MAX)
    fail("--port is {}. Give one up to {}, or 0 for a free one.", flags.port, UINT16_MAX);
  const auto announce = [&](const std::string& operator_url, const std::string& participant_url) {
    if (common.json) {
      print({{"operator", operator_url}, {"participant", participant_url}});
    } else {
      fmt::print(
          "Operator:     {}\nParticipant:  {}\nWhoever has the first address can move the device. "
          "Ctrl-C ends.\n",
          operator_url, participant_url);
    }
    std::fflush(stdout);
  };
  if (flags.allow_code) allow_all_code(flags.study + "/code/decoders");
  if (!flags.lsl_out.empty()) publish_runs_on_lsl(flags.lsl_out);
  const SignalsEndTheRun signals;
  server::serve({flags.study,
                 {flags.host, static_cast<uint16_t>(flags.port)},
                 common.seed,
                 announce,
                 flags.operator_name},
                signals.interrupt());
}

}  // namespace

Subcommand serve_subcommand() {
  const auto flags = std::make_shared<ServeFlags>();
  return {
      "serve",
      "The operator's console and the participant's display, in a browser",
      "ambula serve --study study",
      {{"--study", "STUDY", &flags->study, "The study's folder; it is created if need be", true},
       {"--port", "N", &flags->port, "Default 8765; 0 takes a free one"},
       {"--host", "ADDRESS", &flags->host,
        "Where to listen (default 127.0.0.1, this machine only). Nothing is encrypted"},
       {"--operator", "NAME", &flags->operator_name,
        "Who makes the changes, for the study's log (default: the login name)"},
       {"--allow-code", "", &flags->allow_code,
        "Run the Python code of models, and offer the decoders in the study's code/decoders"},
       lsl_out_flag(flags->lsl_out)},
      [flags](const Common& common) { run_serve(*flags, common); }};
}

}  // namespace ambula::cli
