// libFuzzer's entry. AMBULA_FUZZ_TARGET picks the parser; run.py makes the seeds and runs each.
// A parser may refuse its input with an InputError, and do nothing else wrong.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <string>

#include "ambula/core/error.h"
#include "ambula/io/block_reader.h"
#include "ambula/io/events_table.h"
#include "ambula/io/montage.h"
#include "ambula/io/settle_events.h"
#include "ambula/io/summary.h"
#include "ambula/io/tap.h"
#include "ambula/model/model.h"
#include "ambula/protocol/protocol_file.h"
#include "ambula/recipe/recipe_file.h"
#include "target.h"

namespace ambula {
namespace {

// Writes the input into the working folder. "\n@@next file@@\n" separates a format's files.
std::string write_files(std::string_view bytes,
                        std::initializer_list<std::string_view> extensions) {
  constexpr std::string_view kSeparator = "\n@@next file@@\n";
  for (const std::string_view extension : extensions) {
    const std::string path = "case" + std::string(extension);
    std::filesystem::remove(path);
    const size_t end = std::min(bytes.find(kSeparator), bytes.size());
    if (end > 0) std::ofstream(path, std::ios::binary) << bytes.substr(0, end);
    bytes.remove_prefix(std::min(end + kSeparator.size(), bytes.size()));
  }
  return "case" + std::string(*extensions.begin());
}

// What is read must be what was announced.
void read_recording(std::string_view bytes, std::initializer_list<std::string_view> extensions) {
  const auto reader = open_recording(write_files(bytes, extensions),
                                     {.sampling_rate_hz = bytes.size() % 2 == 0 ? 0.0 : 250.0});
  const RecordingInfo& info = reader->info();
  Summariser summariser(info.channels);
  Tap tap(*reader, [&](const SampleChunk& chunk) {
    require(chunk.segment < info.segments.size() && chunk.samples.size() == info.channels.size());
    summariser.add(chunk);
  });
  BlockReader blocks(tap, 100);
  size_t n_samples = 0;
  for (Block block; blocks.next(block);) n_samples += block.n_samples();
  require(n_samples == info.n_samples);
  for (const Event& event : info.events) require(std::isfinite(event.onset_s + event.duration_s));
}

// The recording has cues, a gap, a date, and stamps or else numbered samples, so that every way to
// read a table is reached.
void read_events(std::string_view bytes) {
  RecordingInfo info{.sampling_rate_hz = 10,
                     .n_samples = 100,
                     .segments = {{0, 50}, {6, 50}},
                     .events = {{1, 0, "783"}, {2, 0, "783"}, {7, 0, "783"}},
                     .clock = {1.7e9, 4}};
  if (bytes.size() % 2 == 0)
    info.clock.time_at_stamp_s = [](double stamp_s) { return stamp_s - 4; };
  take_events_from_table({.events_path = write_files(bytes, {".tsv"})}, info);
  settle_events(info);
}

void read_recipe(std::string_view bytes) {
  const Recipe recipe = parse_recipe(bytes, "case");
  require(parse_recipe(to_toml(recipe), "again") == recipe);
}

constexpr std::array kTargets{
    Target{"edf", [](std::string_view bytes) { read_recording(bytes, {".edf"}); }},
    Target{"gdf", [](std::string_view bytes) { read_recording(bytes, {".gdf"}); }},
    Target{"brainvision",
           [](std::string_view bytes) { read_recording(bytes, {".vhdr", ".vmrk", ".eeg"}); }},
    Target{"xdf", [](std::string_view bytes) { read_recording(bytes, {".xdf"}); }},
    Target{"eeglab", [](std::string_view bytes) { read_recording(bytes, {".set", ".fdt"}); }},
    Target{"fif", [](std::string_view bytes) { read_recording(bytes, {".fif"}); }},
    Target{"bci2000", [](std::string_view bytes) { read_recording(bytes, {".dat"}); }},
    Target{"openvibe", [](std::string_view bytes) { read_recording(bytes, {".ov"}); }},
    Target{"matlab", [](std::string_view bytes) { read_recording(bytes, {".mat"}); }},
    Target{"matlab73", [](std::string_view bytes) { read_recording(bytes, {".mat"}); }},
    Target{"easy", [](std::string_view bytes) { read_recording(bytes, {".easy", ".info"}); }},
    Target{"openbci", [](std::string_view bytes) { read_recording(bytes, {".txt"}); }},
    Target{"csv", [](std::string_view bytes) { read_recording(bytes, {".csv"}); }},
    Target{"events", read_events},
    Target{"montage", [](std::string_view bytes) { load_montage(write_files(bytes, {".tsv"})); }},
    Target{"recipe", read_recipe},
    Target{"protocol", [](std::string_view bytes) { parse_protocol(bytes, "case"); }},
    Target{"model", [](std::string_view bytes) { parse_model(bytes); }},
};

}  // namespace
}  // namespace ambula

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const ambula::Target& target = ambula::chosen_target(ambula::kTargets);
  try {
    target.run({reinterpret_cast<const char*>(data), size});
  } catch (const ambula::InputError& error) {
    ambula::require(*error.what() != '\0');
  }
  return 0;
}
