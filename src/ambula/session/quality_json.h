#pragma once

#include "ambula/core/json.h"
#include "ambula/dsp/quality.h"
#include "ambula/session/signal_judgement.h"

namespace ambula {

inline Json to_json(const Quality& quality) {
  const auto name_of = [](Verdict verdict) { return kVerdictNames[static_cast<size_t>(verdict)]; };
  const auto channel_json = [&](const ChannelQuality& channel) {
    return Json{{"name", channel.name},
                {"flat", channel.is_flat},
                {"railed", channel.is_railed},
                {"noisy", channel.is_noisy},
                {"amplitude_uv", channel.amplitude_uv},
                {"mains_uv", channel.mains_uv},
                {"verdict", name_of(channel.verdict)},
                {"advice", channel.advice}};
  };
  return {{"verdict", name_of(quality.verdict)},
          {"mains_hz", or_null(quality.mains_hz)},
          {"channels", list(quality.channels, channel_json)}};
}

inline Json to_json(const SignalJudgement& judgement) {
  Json json = to_json(judgement.quality);
  json["doubt"] = or_null(judgement.doubt);
  json["against_model"] = judgement.is_against_model;
  return json;
}

}  // namespace ambula
