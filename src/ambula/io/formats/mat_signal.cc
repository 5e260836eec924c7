#include "ambula/io/formats/mat_signal.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <tuple>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/name_forms.h"

namespace ambula {
namespace {

// An array with such a name may be as large as the signal, and is not it.
constexpr std::array<std::string_view, 7> kWordsAboutSignal{"time",  "mark", "trig", "stim",
                                                            "label", "code", "info"};
constexpr size_t kMaxNamesInMessage = 8;
// The signal lies within at most so many structs, and so many arrays of runs or trials.
constexpr int kMaxStructs = 2;
constexpr int kMaxArrays = 2;
// A continuous matrix is preferred to trials or runs that hold up to this many times as much.
constexpr double kMostCutToContinuous = 10;
// Another matrix may be a signal if it has this share of the values, and a side as long as this.
constexpr double kLeastRivalShare = 0.05;
constexpr size_t kLeastRivalSamples = 64;

// In an array of runs, the first element stands for all.
struct Candidate : MatEntry {
  double n_values = 0;
  bool is_in_array = false;

  size_t n_long_sides() const {
    return std::ranges::count_if(value.shape(), [](size_t side) { return side > 1; });
  }
  bool is_about_signal() const {
    const std::string key = lower_case(name());
    return key == "t" || std::ranges::any_of(kWordsAboutSignal, [&](std::string_view word) {
             return key.find(word) != std::string::npos;
           });
  }
};

void add_candidates(const MatScope& scope, double n_elements, int n_arrays,
                    const std::string& within, std::vector<Candidate>& found) {
  for (const MatEntry& entry : scope.entries()) {
    if (std::ranges::count(within + entry.path, '.') > kMaxStructs) continue;
    const MatEntry whole{within + entry.path, entry.value};
    if (entry.value.size() > 1 && entry.value.numbers())
      found.push_back({whole, n_elements * entry.value.size(), n_arrays > 0});
    if (!entry.is_array() || n_arrays == kMaxArrays) continue;
    size_t first = 0;
    while (first + 1 < entry.value.size() && element_of(entry.value, first).size() == 0) ++first;
    add_candidates(MatScope({{"", element_of(entry.value, first)}}),
                   n_elements * entry.value.size(), n_arrays + 1, whole.path, found);
  }
}

// Of equal sets of trials, the one for training has the labels. BNCI Horizon names its signals X,
// and the first is the one for training.
const Candidate* likeliest(std::span<const Candidate> candidates) {
  const auto rank = [](const Candidate& one) {
    const bool is_continuous = one.n_long_sides() == 2 && !one.is_in_array &&
                               !one.is_about_signal() &&
                               std::ranges::max(one.value.shape()) >= kLeastRivalSamples;
    return std::tuple(
        one.n_values * (is_continuous ? kMostCutToContinuous : 1), one.n_long_sides() > 1,
        !one.is_about_signal(),
        one.n_long_sides() > 2 && lower_case(one.path).find("train") != std::string::npos);
  };
  if (candidates.empty()) return nullptr;
  const Candidate* best = &*std::ranges::max_element(candidates, {}, rank);
  // A small matrix must not outweigh the one long vector of a single channel.
  const Candidate* largest = &*std::ranges::max_element(candidates, {}, [](const Candidate& one) {
    return std::pair(one.n_values, !one.is_about_signal());
  });
  if (largest->n_long_sides() == 1 && !largest->is_in_array && largest->n_values > best->n_values)
    best = largest;
  const auto is_x = [](const Candidate& one) { return one.path.ends_with(".X"); };
  return is_x(*best) ? &*std::ranges::find_if(candidates, is_x) : best;
}

bool could_be_signal(const Candidate& other, const Candidate& signal) {
  if (other.path == signal.path || other.is_about_signal()) return false;
  return other.name() == signal.name() || other.n_values == signal.n_values ||
         ((other.n_long_sides() > 1 || signal.n_long_sides() == 1) &&
          other.n_values >= kLeastRivalShare * signal.n_values &&
          std::ranges::max(other.value.shape()) >= kLeastRivalSamples);
}

// Returns the paths of the structs whose rate and events are another signal's. An array of the same
// size further inside the signal's own struct is taken for a copy, or for a code at each sample.
std::vector<std::string> foreign_paths(std::span<const Candidate> candidates,
                                       const Candidate& signal) {
  std::vector<std::string> paths;
  for (const Candidate& other : candidates) {
    const bool is_copy = other.n_values == signal.n_values && other.name() != signal.name() &&
                         other.path.starts_with(signal.parent());
    if (is_copy || !could_be_signal(other, signal)) continue;
    const size_t n_shared =
        std::ranges::mismatch(other.path, signal.parent()).in1 - other.path.begin();
    if (const size_t end = other.path.find('.', n_shared); end != std::string::npos)
      paths.push_back(other.path.substr(0, end));
  }
  return paths;
}

// Vectors beside each other that are named as electrodes, or as ch1, ch2 and so on, are channels.
std::vector<MatEntry> channels_beside(const MatScope& scope, const MatEntry& signal) {
  const auto is_numbered = [](const MatEntry& one) {
    return lower_case(one.name()).starts_with("ch") &&
           form_of_name(one.name()) == NameForm::kNumbered;
  };
  std::vector<MatEntry> channels;
  for (const MatEntry& entry : scope.entries()) {
    if (entry.parent() == signal.parent() && entry.value.numbers() &&
        entry.value.size() == std::ranges::max(signal.value.shape()) &&
        entry.value.shape() == signal.value.shape() &&
        (is_numbered(entry) || form_of_name(entry.name()) == NameForm::kElectrode))
      channels.push_back(entry);
  }
  if (std::ranges::all_of(channels, is_numbered))
    std::ranges::sort(channels, precedes_naturally, &MatEntry::path);
  return channels.size() > 1 ? channels : std::vector{signal};
}

// Steps into each array of runs on the way to the signal.
struct RunWalker {
  const std::string& path;
  std::vector<std::string> foreign;
  bool joins_vectors = true;
  const std::function<void(const MatRun&)>& take;
  size_t n_without_signal = 0;
  std::vector<std::string> read_paths;

  void walk(const MatScope& scope, size_t index, size_t count, int n_arrays) {
    for (const MatEntry& entry : scope.entries()) {
      if (entry.path == path && entry.value.size() > 1 && entry.value.numbers()) {
        const MatRun run{joins_vectors ? channels_beside(scope, entry) : std::vector{entry},
                         scope.seen_from(path, foreign), index, count};
        read_paths = each(run.arrays, &MatEntry::path);
        return take(run);
      }
      if (n_arrays == kMaxArrays || !MatEntry{path}.is_within(entry.path) || !entry.is_array())
        continue;
      for (size_t i = 0; i < entry.value.size(); ++i) {
        if (element_of(entry.value, i).size() > 0)
          walk(scope.with_element(entry, i), i, entry.value.size(), n_arrays + 1);
      }
      return;
    }
    ++n_without_signal;
  }
};

[[noreturn]] void refuse_without_signal(const MatScope& file, const std::string& wanted) {
  std::vector<std::string> variables;
  for (const MatEntry& entry : file.entries()) {
    if (entry.parent().empty()) variables.push_back(entry.path);
  }
  const std::string names = variables.empty() ? "none" : name_some(variables, kMaxNamesInMessage);
  if (!wanted.empty())
    fail("{} names no matrix. Its variables are: {}.", setting("stream", wanted), names);
  fail(
      "it is a MATLAB file without a matrix of samples. Its variables are: {}. Save the signal as "
      "a matrix, with its rate as 'fs'.",
      names);
}

// A name is the end of an array's path, or else that of a struct which holds it.
std::vector<Candidate> named_by(const std::string& name, std::span<const Candidate> candidates) {
  std::vector<Candidate> arrays;
  std::vector<Candidate> in_structs;
  for (const Candidate& one : candidates) {
    if (one.ends_with(name)) arrays.push_back(one);
    if (name.empty() ||
        lower_case("." + one.path).find(lower_case("." + name + ".")) != std::string::npos)
      in_structs.push_back(one);
  }
  return arrays.empty() || name.empty() ? in_structs : arrays;
}

}  // namespace

void for_each_mat_run(const MatScope& file, const std::string& wanted,
                      std::vector<std::string>& warnings,
                      const std::function<void(const MatRun&)>& take) {
  std::vector<Candidate> candidates;
  add_candidates(file, 1, 0, "", candidates);
  for (const std::string& name : distinct(split(wanted, ','))) {
    const std::vector<Candidate> named = named_by(name, candidates);
    const Candidate* signal = likeliest(named);
    if (signal == nullptr) refuse_without_signal(file, name);
    RunWalker walker{signal->path, foreign_paths(candidates, *signal), !signal->ends_with(name),
                     take};
    walker.walk(file, 0, 1, 0);
    if (walker.read_paths.empty()) refuse_without_signal(file, name);
    if (walker.n_without_signal > 0)
      warnings.push_back(fmt::format("{} of its runs have no matrix '{}', and are left out.",
                                     walker.n_without_signal, signal->path));
    std::vector<std::string> rivals;
    for (const Candidate& other : named) {
      if (could_be_signal(other, *signal) && std::ranges::count(walker.read_paths, other.path) == 0)
        rivals.push_back(other.path);
    }
    if (!rivals.empty())
      warnings.push_back(fmt::format(
          "'{}' is read as the signal, and not {}. {} chooses another, and {} reads both as runs.",
          name_some(walker.read_paths), name_some(rivals, kMaxNamesInMessage), setting("stream"),
          setting("stream", signal->path + "," + rivals[0])));
  }
}

}  // namespace ambula
