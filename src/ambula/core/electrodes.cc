#include "ambula/core/electrodes.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>

#include "ambula/core/error.h"
#include "ambula/core/text.h"

namespace ambula {
namespace {

constexpr size_t kNeighbours = 4;
// Distances that differ by less than this count as equal.
constexpr double kRoundingRad = 1e-9;

Position operator+(const Position& a, const Position& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
Position operator*(double scale, const Position& a) {
  return {scale * a.x, scale * a.y, scale * a.z};
}
Position operator-(const Position& a, const Position& b) { return a + -1 * b; }
double dot(const Position& a, const Position& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
double length(const Position& a) { return std::sqrt(dot(a, a)); }
Position cross(const Position& a, const Position& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
Position mirrored(const Position& a) { return {-a.x, a.y, a.z}; }

// Returns a position on the left hemisphere from its polar angle and its azimuth. Both are in steps
// of 18 degrees, which is a tenth of the arc from nasion to inion.
Position on_left(double steps_from_vertex, double steps_from_nose) {
  const double down = steps_from_vertex * std::numbers::pi / 10;
  const double around = steps_from_nose * std::numbers::pi / 10;
  return {-std::sin(down) * std::sin(around), std::sin(down) * std::cos(around), std::cos(down)};
}

// Returns the point at `fraction` of the arc from `middle` to `end`, on the circle through those
// two and the mirror image of `end`.
Position along_row(const Position& middle, const Position& end, double fraction) {
  const Position normal = cross(end - middle, mirrored(end) - middle);
  const Position centre = (dot(normal, middle) / dot(normal, normal)) * normal;
  const Position from = middle - centre;
  const Position to = end - centre;
  const double angle = arc_distance_rad(from, to);
  return centre + (std::sin((1 - fraction) * angle) / std::sin(angle)) * from +
         (std::sin(fraction * angle) / std::sin(angle)) * to;
}

struct Electrode {
  std::string name;
  Position position;
};
using Electrodes = std::map<std::string, Electrode>;  // The key is the name in lower case.

// This follows Oostenveld and Praamstra (2001), with nasion and inion on the equator.
Electrodes construct_electrodes() {
  Electrodes all;
  const auto add = [&](const std::string& name, const Position& position) {
    all[lower_case(name)] = {name, position};
  };
  const auto add_pair = [&](const std::string& row, int odd, const Position& left) {
    add(row + std::to_string(odd), left);
    add(row + std::to_string(odd + 1), mirrored(left));
  };
  const std::array<std::string, 11> rows{"N",  "Fp", "AF", "F", "FC", "C",
                                         "CP", "P",  "PO", "O", "I"};
  const std::array<std::string, 11> ends{"N",  "Fp", "AF", "F", "FT", "T",
                                         "TP", "P",  "PO", "O", "I"};
  for (int row = 0; row <= 10; ++row) {
    const Position middle = on_left(std::abs(row - 5), row < 5 ? 0 : 10);
    add(rows[row] + "z", middle);
    if (row == 0 || row == 10) continue;
    const Position end = on_left(4, row);
    const bool is_short = row == 1 || row == 9;
    add_pair(ends[row], is_short ? 1 : 7, end);
    add_pair(ends[row], 9, on_left(5, row));
    if (is_short) continue;
    for (int i = 1; i <= 3; ++i) add_pair(rows[row], 2 * i - 1, along_row(middle, end, i / 4.0));
  }
  add_pair("N", 1, on_left(5, 1));
  add_pair("I", 1, on_left(5, 9));
  // That construction does not cover ear lobes and mastoids, so their positions are approximate.
  add_pair("A", 1, on_left(6, 5));
  add_pair("M", 1, on_left(6, 6));
  for (const auto& [old_name, name] :
       {std::pair{"t3", "t7"}, {"t4", "t8"}, {"t5", "p7"}, {"t6", "p8"}}) {
    all[old_name] = all.at(name);
  }
  return all;
}

const Electrode* find_electrode(std::string_view name) {
  static const Electrodes electrodes = construct_electrodes();
  const auto found = electrodes.find(lower_case(trim(name)));
  return found == electrodes.end() ? nullptr : &found->second;
}

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, trim(word)) != words.end();
}

// EDF+ labels start with the type. In "EMG 1" the type is the only thing that names the channel.
std::string_view without_type(std::string_view name) {
  const size_t end = name.find_first_of(" _:-");
  if (end == std::string_view::npos) return name;
  const std::string_view rest = trim(name.substr(end + 1));
  if (rest.find_first_not_of("0123456789") == std::string_view::npos) return name;
  const std::string_view type = name.substr(0, end);
  if (type == "eeg") return rest;
  return name[end] == ' ' && is_one_of(type, {"eog", "emg", "ecg", "ekg"}) ? rest : name;
}

// "c3-a2" measures C3; "fp1-f7" is a bipolar pair and measures neither.
std::string_view without_reference(std::string_view name) {
  const size_t end = name.find_first_of("-_:");
  const bool has_reference =
      end != std::string_view::npos &&
      is_one_of(name.substr(end + 1), {"ref", "le", "ar", "av", "avg", "car", "a1", "a2", "a12",
                                       "a1a2", "m1", "m2", "m1m2"});
  return has_reference ? name.substr(0, end) : name;
}

// sensorimotor27 is from Ferrero et al. (2023). The central sets have the sizes of Lo Faro (2025)
// and lack that study's reference, CPz; their members are our choice, nested and symmetric.
constexpr std::array<std::pair<std::string_view, std::string_view>, 6> kPresets{{
    {"central10", "FC1 FCz FC2 C3 C1 Cz C2 C4 CP1 CP2"},
    {"central16", "Fz FC3 FC1 FCz FC2 FC4 C3 C1 Cz C2 C4 CP3 CP1 CP2 CP4 Pz"},
    {"central22", "F1 Fz F2 FC3 FC1 FCz FC2 FC4 C5 C3 C1 Cz C2 C4 C6 CP3 CP1 CP2 CP4 P1 Pz P2"},
    {"central32",
     "F3 F1 Fz F2 F4 FC5 FC3 FC1 FCz FC2 FC4 FC6 C5 C3 C1 Cz C2 C4 C6 CP5 CP3 CP1 CP2 CP4 CP6 "
     "P5 P3 P1 Pz P2 P4 P6"},
    {"inner38",
     "AF3 AFz AF4 F5 F3 F1 Fz F2 F4 F6 FC5 FC3 FC1 FCz FC2 FC4 FC6 C5 C3 C1 Cz C2 C4 C6 CP5 CP3 "
     "CP1 CPz CP2 CP4 CP6 P5 P3 P1 Pz P2 P4 P6"},
    {"sensorimotor27",
     "F3 Fz F4 FC5 FC3 FC1 FCz FC2 FC4 FC6 C5 C3 C1 Cz C2 C4 C6 CP5 CP3 CP1 CPz CP2 CP4 CP6 P3 Pz "
     "P4"},
}};

}  // namespace

std::string normalise_channel_name(std::string_view name) {
  std::string lower = lower_case(name);
  std::erase(lower, '.');
  std::string bare(without_type(trim(lower)));
  if (const Electrode* electrode = find_electrode(without_reference(bare))) return electrode->name;
  // Mind Monitor writes "RAW_TP9", and Emotiv "EEG.AF3", whose dot is gone by now.
  for (const std::string_view prefix : {"raw_", "eeg"}) {
    if (!bare.starts_with(prefix)) continue;
    if (const Electrode* electrode = find_electrode(bare.substr(prefix.size())))
      return electrode->name;
  }
  for (char& letter : bare) {
    if (letter >= 'a' && letter <= 'z') letter += 'A' - 'a';
  }
  return bare;
}

std::optional<Position> electrode_position(std::string_view name) {
  const Electrode* electrode = find_electrode(normalise_channel_name(name));
  return electrode ? std::optional(electrode->position) : std::nullopt;
}

double arc_distance_rad(const Position& a, const Position& b) {
  return std::atan2(length(cross(a, b)), dot(a, b));
}

std::array<double, 2> on_map(const Position& position) {
  const double level = std::hypot(position.x, position.y);
  const double scale = level > 0 ? std::atan2(level, position.z) / std::acos(0.0) / level : 0;
  return {scale * position.x, scale * position.y};
}

std::vector<std::vector<Neighbour>> nearest_neighbours(std::span<const std::string> channels) {
  std::vector<Position> positions;
  std::vector<std::string> unknown;
  for (const std::string& name : channels) {
    const auto position = electrode_position(name);
    if (!position) unknown.push_back("'" + name + "'");
    positions.push_back(position.value_or(Position{}));
  }
  if (!unknown.empty())
    fail("no 10-10 position is known for {}; pick only channels with names such as Cz",
         join(unknown));
  const size_t n = channels.size();
  std::vector<std::vector<Neighbour>> neighbours(n);
  std::vector<double> distances(n);
  for (size_t c = 0; c < n; ++c) {
    for (size_t i = 0; i < n; ++i) distances[i] = arc_distance_rad(positions[c], positions[i]);
    std::vector<double> sorted = distances;
    std::ranges::sort(sorted);
    const double reach = sorted[std::min(kNeighbours, n - 1)] + kRoundingRad;
    for (size_t i = 0; i < n; ++i) {
      if (i == c || distances[i] > reach) continue;
      if (distances[i] < kRoundingRad)
        fail("'{}' and '{}' are at the same position; pick only one of them", channels[c],
             channels[i]);
      neighbours[c].push_back({i, distances[i]});
    }
  }
  return neighbours;
}

std::optional<std::vector<std::string>> channel_preset(std::string_view name) {
  for (const auto& [preset, members] : kPresets) {
    if (preset == name) return split(members, ' ');
  }
  return std::nullopt;
}

std::vector<std::string> channel_preset_names() {
  std::vector<std::string> names;
  names.reserve(kPresets.size());
  for (const auto& preset : kPresets) names.emplace_back(preset.first);
  return names;
}

std::vector<size_t> find_channels(std::span<const Channel> available,
                                  std::span<const std::string> wanted) {
  std::map<std::string, std::vector<size_t>> by_name;
  std::vector<std::string> spellings;
  for (size_t c = 0; c < available.size(); ++c) {
    by_name[normalise_channel_name(available[c].name)].push_back(c);
    spellings.push_back(available[c].name);
  }
  std::vector<size_t> indices;
  std::vector<std::string> problems;
  std::vector<std::string> missing;
  for (const std::string& name : wanted) {
    std::vector<size_t> matches = by_name[normalise_channel_name(name)];
    if (matches.empty()) {
      missing.push_back("'" + name + "'");
      continue;
    }
    // The exact spelling tells "C3-A1" from "C3-A2".
    if (matches.size() > 1) std::erase_if(matches, [&](size_t c) { return spellings[c] != name; });
    if (matches.size() == 1) {
      indices.push_back(matches[0]);
    } else {
      problems.push_back(fmt::format("'{}' is ambiguous: several channels have that name", name));
    }
  }
  if (!missing.empty()) {
    problems.push_back(
        fmt::format("missing channel{} {}", missing.size() > 1 ? "s" : "", join(missing)));
  }
  if (!problems.empty()) fail("{}; the channels are: {}", join(problems, "; "), join(spellings));
  return indices;
}

}  // namespace ambula
