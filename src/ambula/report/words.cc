#include "ambula/report/words.h"

#include <algorithm>
#include <array>
#include <map>

#include "ambula/core/lists.h"
#include "ambula/core/text.h"

namespace ambula::report {
namespace {

// A name with dots is worded part by part. A part whose wording is empty is dropped.
std::string part_in_words(std::string part) {
  static const std::map<std::string_view, std::string_view> kWords{
      {"accuracy_to_start", "share of walks that started"},
      {"accuracy_to_stop", "share of stop areas stopped in"},
      {"amplitude_uv", "amplitude (µV)"},
      {"auc", "area under the ROC curve"},
      {"assisted", "with assisted feedback"},
      {"calibration_standing", "accuracy while standing"},
      {"calibration_walking", "accuracy while walking"},
      {"commands_right", "share of time with the right command"},
      {"control", ""},
      {"d", "Cohen's d"},
      {"decision_ms", "time for a decision (ms)"},
      {"device_right", "share of time with the device right"},
      {"df", "degrees of freedom"},
      {"dose", ""},
      {"f1", "F1 score"},
      {"false_starts", "starts in rest"},
      {"false_starts_per_min", "false starts a minute"},
      {"fisher_beta", "Fisher score in beta"},
      {"fisher_map_change", "change of the Fisher map"},
      {"fisher_map_change_beta", "change of the Fisher map in beta"},
      {"fisher_map_change_mu", "change of the Fisher map in mu"},
      {"fisher_map_change_slow", "change of the Fisher map in the slow band"},
      {"fisher_mu", "Fisher score in mu"},
      {"fpr", "false positive rate"},
      {"hit_fraction", "share of attempts that started"},
      {"latency_ms", "time from samples to command (ms)"},
      {"max", "longest"},
      {"motion", "while walking"},
      {"motion_accuracy", "accuracy of the model for walking"},
      {"move_moving_fraction", "share of imagery with the device moving"},
      {"move_spans", "attempts"},
      {"moving_move_s", "time moving during imagery (s)"},
      {"moving_rest_s", "time moving during rest (s)"},
      {"of", "what"},
      {"ci_low", "95% interval from"},
      {"ci_high", "95% interval to"},
      {"moving_s", "time moving (s)"},
      {"n", "number"},
      {"p", "p-value"},
      {"p50", "median"},
      {"p99", "99th percentile"},
      {"p_fdr", "corrected p-value"},
      {"p_holm", "p-value after Holm"},
      {"p_rank_sum", "p-value of rank-sum test"},
      {"p_welch", "p-value of Welch's test"},
      {"p_value", "p-value"},
      {"ratio_of_stops", "share of stops that were right"},
      {"r", "correlation"},
      {"relative_standing", "relative change while standing"},
      {"relative_walking", "relative change while walking"},
      {"repeated_starts", "further starts within an attempt"},
      {"rest_moving_fraction", "share of rest with the device moving"},
      {"riemann_beta", "Riemannian distance in beta"},
      {"riemann_mu", "Riemannian distance in mu"},
      {"sample_confusion", "decisions, as asked and decoded"},
      {"sample_f1", "F1 score of decisions"},
      {"sd", "standard deviation"},
      {"seconds", "length (s)"},
      {"standing_rest_s", "time standing during rest (s)"},
      {"static", "while standing"},
      {"timeouts", "time-outs"},
      {"tpr", "true positive rate"},
      {"trial_confusion", "trials, as asked and decoded"},
      {"trial_f1", "F1 score of trials"},
      {"unlabelled_starts", "starts between the cues"},
      {"unwanted_moving_s", "time moving after unwanted starts (s)"},
      {"wd", "weighted discriminator"}};
  if (const auto found = kWords.find(part); found != kWords.end())
    return std::string(found->second);
  constexpr auto kUnits = std::to_array<std::pair<std::string_view, std::string_view>>(
      {{"_s", " (s)"}, {"_ms", " (ms)"}, {"_m", " (m)"}, {"_hz", " (Hz)"}, {"_uv", " (µV)"}});
  for (const auto& [ending, unit] : kUnits) {
    if (part.ends_with(ending)) part.replace(part.size() - ending.size(), ending.size(), unit);
  }
  std::ranges::replace(part, '_', ' ');
  return part;
}

}  // namespace

std::string in_words_within_sentence(std::string_view name) {
  // A name with a space is in words already, and its dots may be those of a number.
  if (name.find(' ') != std::string_view::npos) return std::string(name);
  std::vector<std::string> parts = each(split(name, '.'), part_in_words);
  std::erase(parts, "");
  return parts.empty() ? std::string(name) : join(parts);
}

std::string in_words(std::string_view name) {
  std::string words = in_words_within_sentence(name);
  if (!words.empty() && !words.starts_with("p-"))
    words[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(words[0])));
  return words;
}

}  // namespace ambula::report
