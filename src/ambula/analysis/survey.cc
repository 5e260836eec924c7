#include "ambula/analysis/survey.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/lists.h"
#include "ambula/dsp/quality.h"
#include "ambula/io/block_reader.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

// Quality is judged on this many excerpts at most, evenly spread over the recording.
constexpr size_t kMaxExcerpts = 8;
constexpr double kExcerptS = 4;
constexpr double kMaxExcerptSamples = 1e6;
// A usable channel has at most the first share of invalid samples, and is flat in less than the
// second share of the excerpts.
constexpr double kMaxInvalidShare = 0.2;
constexpr double kMaxFlatShare = 0.5;

}  // namespace

std::vector<ChannelSurvey> survey_channels(RecordingReader& reader) {
  const RecordingInfo& info = reader.info();
  const auto excerpt_samples =
      static_cast<size_t>(std::clamp(kExcerptS * info.sampling_rate_hz, 1.0, kMaxExcerptSamples));
  BlockReader blocks(reader, excerpt_samples);
  const std::vector<Channel>& channels = blocks.channels();
  const size_t blocks_per_excerpt = info.n_samples / excerpt_samples / kMaxExcerpts + 1;
  std::vector<size_t> n_invalid(channels.size());
  std::vector<Quality> excerpts;
  size_t n_blocks = 0;
  for (Block block; blocks.next(block);) {
    for (size_t s = 0; s < block.n_samples(); ++s) {
      for (size_t c = 0; c < channels.size(); ++c)
        n_invalid[c] += channels[c].is_valid(block.frame(s)[c]) ? 0 : 1;
    }
    if (block.n_samples() > std::max(info.sampling_rate_hz, 4.0) &&
        n_blocks++ % blocks_per_excerpt == 0)
      excerpts.push_back(assess_quality(channels, block));
  }
  std::vector<ChannelSurvey> surveys;
  for (size_t c = 0; c < channels.size(); ++c) {
    if (channels[c].kind != ChannelKind::kEeg && channels[c].kind != ChannelKind::kEog) continue;
    const auto over_excerpts = [&](const auto& member) {
      return each(excerpts, [&](const Quality& excerpt) -> double {
        return std::invoke(member, excerpt.channels[surveys.size()]);
      });
    };
    ChannelSurvey survey{channels[c].name, channels[c].kind == ChannelKind::kEeg};
    survey.invalid_share = n_invalid[c] / std::max<double>(info.n_samples, 1);
    survey.amplitude_uv = quantile(over_excerpts(&ChannelQuality::amplitude_uv), 0.5);
    survey.mains_uv = quantile(over_excerpts(&ChannelQuality::mains_uv), 0.5);
    survey.bad_share = mean(over_excerpts(
        [](const ChannelQuality& excerpt) { return excerpt.verdict == Verdict::kBad; }));
    const bool is_marked_bad = std::ranges::any_of(
        info.bad_channels, [&](size_t bad) { return info.channels[bad].name == survey.name; });
    survey.is_usable = !is_marked_bad && survey.invalid_share <= kMaxInvalidShare &&
                       mean(over_excerpts(&ChannelQuality::is_flat)) < kMaxFlatShare;
    surveys.push_back(survey);
  }
  return surveys;
}

}  // namespace ambula
