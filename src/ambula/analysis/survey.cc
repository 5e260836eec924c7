#include "ambula/analysis/survey.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/lists.h"
#include "ambula/dsp/quality.h"
#include "ambula/io/block_reader.h"
#include "ambula/stats/descriptive.h"

namespace ambula {

std::vector<ChannelSurvey> survey_channels(RecordingReader& reader) {
  constexpr size_t kMaxLooks = 8;
  constexpr double kMaxInvalidShare = 0.2;
  const RecordingInfo& info = reader.info();
  const auto look_samples = static_cast<size_t>(std::clamp(4 * info.sampling_rate_hz, 1.0, 1e6));
  BlockReader blocks(reader, look_samples);
  const std::vector<Channel>& channels = blocks.channels();
  const size_t blocks_per_look = info.n_samples / look_samples / kMaxLooks + 1;
  std::vector<size_t> n_invalid(channels.size());
  std::vector<Quality> looks;
  size_t n_blocks = 0;
  for (Block block; blocks.next(block);) {
    for (size_t s = 0; s < block.n_samples(); ++s) {
      for (size_t c = 0; c < channels.size(); ++c)
        n_invalid[c] += channels[c].is_valid(block.frame(s)[c]) ? 0 : 1;
    }
    if (block.n_samples() > std::max(info.sampling_rate_hz, 4.0) &&
        n_blocks++ % blocks_per_look == 0)
      looks.push_back(assess_quality(channels, block));
  }
  std::vector<ChannelSurvey> surveys;
  for (size_t c = 0; c < channels.size(); ++c) {
    if (channels[c].kind != ChannelKind::kEeg && channels[c].kind != ChannelKind::kEog) continue;
    const auto over_looks = [&](const auto& member) {
      return each(looks, [&](const Quality& look) -> double {
        return std::invoke(member, look.channels[surveys.size()]);
      });
    };
    ChannelSurvey survey{channels[c].name, channels[c].kind == ChannelKind::kEeg};
    survey.invalid_share = n_invalid[c] / std::max<double>(info.n_samples, 1);
    survey.amplitude_uv = quantile(over_looks(&ChannelQuality::amplitude_uv), 0.5);
    survey.mains_uv = quantile(over_looks(&ChannelQuality::mains_uv), 0.5);
    survey.bad_share =
        mean(over_looks([](const ChannelQuality& look) { return look.verdict == Verdict::kBad; }));
    survey.is_usable = survey.invalid_share <= kMaxInvalidShare &&
                       mean(over_looks(&ChannelQuality::is_flat)) < 0.5;
    surveys.push_back(survey);
  }
  return surveys;
}

}  // namespace ambula
