#include "ambula/io/kind_judge.h"

#include <fmt/core.h>

#include <algorithm>

#include "ambula/core/electrodes.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/channel_kinds.h"
#include "ambula/io/name_forms.h"
#include "ambula/io/units.h"

namespace ambula {
namespace {

// A channel is faint if its range is below this share of the median range. An accelerometer in g is
// this much fainter than EEG in microvolts.
constexpr double kFaintShare = 0.02;
constexpr size_t kMaxNamesInWarning = 12;

// This is what a channel's name, type and unit say, before any sample is seen. A kUndecided channel
// is EEG unless its samples show otherwise.
enum class LabelFinding {
  kSettled,
  kElectrode,
  kUndecided,
  kOtherByName,
  kOtherByType,
  kUnknownName
};

bool may_be_voltage(const Channel& channel) {
  return microvolts_per_unit(channel.unit) || is_missing_unit(channel.unit);
}

bool says_eeg(std::string_view text) { return kind_from_words(text) == ChannelKind::kEeg; }

// A type of "EEG" does not outrank a name, since some amplifiers give it to every column.
LabelFinding judge_label(Channel& channel, std::string_view type, bool are_others_typed_eeg) {
  if (channel.kind == ChannelKind::kEeg)
    channel.kind = kind_from_words(type).value_or(ChannelKind::kEeg);
  if (channel.kind != ChannelKind::kEeg) return LabelFinding::kSettled;
  const NameForm form = form_of_name(channel.name);
  if (form == NameForm::kElectrode || electrode_position(channel.name) ||
      type.starts_with(kGivenEegType))
    return LabelFinding::kElectrode;
  channel.kind = kind_from_words(channel.name).value_or(ChannelKind::kEeg);
  if (!may_be_voltage(channel)) return LabelFinding::kSettled;  // Its unit rules it out.
  if (channel.kind != ChannelKind::kEeg)
    return channel.kind == ChannelKind::kOther ? LabelFinding::kOtherByName
                                               : LabelFinding::kSettled;
  if (says_eeg(type)) return LabelFinding::kUndecided;
  if (are_others_typed_eeg && !is_missing_unit(type)) return LabelFinding::kOtherByType;
  return form == NameForm::kNumbered || says_eeg(channel.name) ? LabelFinding::kUndecided
                                                               : LabelFinding::kUnknownName;
}

void warn_not_eeg(std::span<const std::string> names, std::string_view why,
                  std::vector<std::string>& warnings) {
  if (names.empty()) return;
  warnings.push_back(fmt::format(
      "Not taken for EEG, {}: {}. To overrule that, give {}, or add that entry to "
      "the montage.",
      why, name_some(names, kMaxNamesInWarning), setting("kinds", "\"" + names[0] + "=eeg\"")));
}

}  // namespace

KindJudge::KindJudge(std::span<Channel> channels, std::span<const std::string> types,
                     std::span<const GivenKind> given, std::vector<std::string>& warnings)
    : is_given_(channels.size()),
      is_in_doubt_(channels.size()),
      is_undecided_(channels.size()),
      watches_(channels.size()) {
  for (const size_t c : give_kinds(given, channels)) is_given_[c] = true;
  const bool has_eeg_type = std::ranges::any_of(types, says_eeg);
  std::vector<LabelFinding> findings(channels.size(), LabelFinding::kSettled);
  bool has_cap = false;
  for (size_t c = 0; c < channels.size(); ++c) {
    if (!is_given_[c])
      findings[c] = judge_label(channels[c], c < types.size() ? types[c] : "", has_eeg_type);
    is_undecided_[c] = findings[c] == LabelFinding::kUndecided;
    has_cap |= is_undecided_[c] || findings[c] == LabelFinding::kElectrode ||
               (is_given_[c] && channels[c].kind == ChannelKind::kEeg);
  }
  const auto settle = [&](LabelFinding finding, ChannelKind kind) {
    std::vector<std::string> names;
    for (size_t c = 0; c < channels.size(); ++c) {
      if (findings[c] != finding) continue;
      channels[c].kind = kind;
      is_undecided_[c] = kind == ChannelKind::kEeg;
      is_in_doubt_[c] = finding != LabelFinding::kOtherByName;
      names.push_back(channels[c].name);
    }
    return names;
  };
  warn_not_eeg(settle(LabelFinding::kOtherByName, ChannelKind::kOther), "by their names", warnings);
  warn_not_eeg(settle(LabelFinding::kOtherByType, ChannelKind::kOther),
               "since their type is not that of the EEG", warnings);
  // If no channel is recognised as EEG, the lab uses names of its own, so an unknown name is no
  // evidence against EEG.
  const auto unknown =
      settle(LabelFinding::kUnknownName, has_cap ? ChannelKind::kOther : ChannelKind::kEeg);
  if (has_cap) {
    warn_not_eeg(unknown, "since their names are not those of electrodes", warnings);
  } else if (!unknown.empty()) {
    warnings.push_back(fmt::format(
        "No channel has an electrode's name, so only their samples tell whether these are EEG: {}. "
        "{} leaves one out.",
        name_some(unknown), setting("kinds", "\"" + unknown[0] + "=other\"")));
  }
}

bool KindJudge::wants_samples() const {
  for (size_t c = 0; c < watches_.size(); ++c) {
    if (is_undecided_[c] && watches_[c].content() != Content::kSignal) return true;
  }
  return false;
}

double KindJudge::usual_range() const {
  std::vector<double> ranges;
  for (const ContentWatch& watch : watches_) {
    if (watch.content() == Content::kSignal) ranges.push_back(watch.range());
  }
  std::ranges::sort(ranges);
  return ranges.empty() ? 0 : ranges[ranges.size() / 2];
}

void KindJudge::judge_content(std::span<Channel> channels,
                              std::vector<std::string>& warnings) const {
  const double faint_range = kFaintShare * usual_range();
  std::vector<std::string> counters;
  std::vector<std::string> codes;
  const auto rule_out = [&](size_t c, std::vector<std::string>& names) {
    channels[c].kind = ChannelKind::kOther;
    names.push_back(channels[c].name);
  };
  size_t n_up_to_last_live = 0;
  for (size_t c = 0; c < channels.size(); ++c) {
    if (channels[c].kind != ChannelKind::kEeg) continue;
    const Content content = watches_[c].content();
    if (content == Content::kCounter) rule_out(c, counters);
    if (content == Content::kLevels) rule_out(c, codes);
    if (!is_undecided_[c] || (content == Content::kSignal && watches_[c].range() >= faint_range))
      n_up_to_last_live = c + 1;
  }
  // In a table without headings, as BrainFlow writes, faint sensors and unused columns lie between
  // the EEG and a clock. A flat column right after the EEG is still a dead electrode.
  std::vector<std::string> extras;
  size_t end = channels.size();
  while (end > n_up_to_last_live && channels[end - 1].kind == ChannelKind::kEeg) --end;
  bool is_past_cap = false;
  for (size_t c = n_up_to_last_live; c < channels.size() && 0 < n_up_to_last_live; ++c) {
    is_past_cap |= channels[c].kind != ChannelKind::kEeg ||
                   (c < end && watches_[c].content() == Content::kSignal);
    if (is_past_cap && channels[c].kind == ChannelKind::kEeg && channels[c].name.starts_with('#'))
      rule_out(c, extras);
  }
  warn_not_eeg(counters, "since they count or ramp", warnings);
  warn_not_eeg(codes, "since they hold only a few levels", warnings);
  warn_not_eeg(extras, "since they are nameless and faint, and follow the EEG", warnings);
}

}  // namespace ambula
