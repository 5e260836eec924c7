// The one place where a channel's kind is decided, for files, streams and arrays.
// See docs/formats.md.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "ambula/core/signal.h"
#include "ambula/io/content_watch.h"
#include "ambula/io/montage.h"

namespace ambula {

class KindJudge {
 public:
  // Sets kinds by the user's word, the declared types and the names. `types` has the source's own
  // text for each channel, or is empty. A kind other than kEeg counts as declared.
  KindJudge(std::span<Channel> channels, std::span<const std::string> types,
            std::span<const GivenKind> given, std::vector<std::string>& warnings);

  bool is_given(size_t c) const { return is_given_[c]; }
  // Ruled out only for want of a sign that it is EEG.
  bool is_in_doubt(size_t c) const { return is_in_doubt_[c]; }

  // Whether more samples could change a kind.
  bool wants_samples() const;
  // `sample` is in the channel's unit.
  void add(size_t c, const Channel& channel, float sample) {
    if (is_open_[c] && channel.is_valid(sample)) watches_[c].add(sample);
  }
  // Rules out the channels whose name says nothing, and whose samples are not an electrode's.
  void judge_content(std::span<Channel> channels, std::vector<std::string>& warnings) const;

 private:
  double usual_range() const;

  std::vector<bool> is_given_;
  std::vector<bool> is_in_doubt_;
  std::vector<bool> is_open_;  // Its samples have the last word.
  std::vector<ContentWatch> watches_;
};

}  // namespace ambula
