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
  // Sets the kinds of `channels` from what the user gave, the declared types and the names, and
  // appends to `warnings`. `types` has the source's own text for each channel, or is empty. A
  // channel that arrives with a kind other than kEeg counts as declared. Throws an InputError if
  // `given` names a channel that is not there.
  //
  // To judge by content too, call add() while wants_samples() is true, and then judge_content().
  KindJudge(std::span<Channel> channels, std::span<const std::string> types,
            std::span<const GivenKind> given, std::vector<std::string>& warnings);

  // Returns whether the user gave the kind of channel `c`.
  bool is_given(size_t c) const { return is_given_[c]; }
  // Returns whether the channel has an unknown name or type, so that its kind is only a guess.
  bool is_in_doubt(size_t c) const { return is_in_doubt_[c]; }

  // Returns whether more samples could change a kind.
  bool wants_samples() const;
  // `sample` is in the channel's unit.
  void add(size_t c, const Channel& channel, float sample) {
    if (is_undecided_[c] && channel.is_valid(sample)) watches_[c].add(sample);
  }
  // Changes to kOther the channels whose names say nothing and whose samples are not an
  // electrode's.
  void judge_content(std::span<Channel> channels, std::vector<std::string>& warnings) const;

 private:
  double usual_range() const;

  std::vector<bool> is_given_;
  std::vector<bool> is_in_doubt_;
  std::vector<bool> is_undecided_;  // The samples of these channels decide their kind.
  std::vector<ContentWatch> watches_;
};

}  // namespace ambula
