#include <cmath>

#include "ambula/core/files.h"
#include "ambula/io/block_reader.h"
#include "ambula/io/memory_recording.h"
#include "ambula/io/summary.h"
#include "ambula/io/writer.h"
#include "support/support.h"

namespace ambula {
namespace {

using test::refuses;
using test::scratch_path;

// Cz and an eye channel, 3 s at 10 Hz. The EDF has a header of 1024 bytes and three records.
std::string small_edf(float fifth_sample = 5) {
  const RecordingInfo info{
      .channels = {{"Cz", ChannelKind::kEeg, "uV", 10}, {"up", ChannelKind::kEog, "uV", 10}},
      .sampling_rate_hz = 10,
      .n_samples = 30,
      .segments = {{0, 30}},
      .events = {{1.5, 0.25, "µ cue"}}};
  std::vector<float> ramp(30);
  for (size_t s = 0; s < ramp.size(); ++s) ramp[s] = s == 5 ? fifth_sample : s;
  write_recording(scratch_path("small.edf"), [&] { return read_from_memory(info, {ramp, ramp}); });
  return read_file(scratch_path("small.edf"));
}

std::unique_ptr<RecordingReader> open_bytes(const std::string& bytes,
                                            const ReadOptions& options = {}) {
  write_file(scratch_path("edited"), bytes);
  return open_recording(scratch_path("edited"), options);
}

std::string with(std::string bytes, size_t offset, std::string_view text) {
  return bytes.replace(offset, text.size(), text);
}

constexpr size_t kFirstUnit = 256 + 96 * 3;
constexpr size_t kFirstSample = 1024;

TEST(Edf, AgreesWithMneOnPhysioNet) {
  SKIP_WITHOUT_DATA();
  const Tensors& mne = test::reference("io/edf_reference.py");
  const auto reader = open_recording(test::data_path("eegmmidb/S004/S004R06.edf"));
  BlockReader blocks(*reader, 777);
  std::vector<double> samples;
  for (Block block; blocks.next(block);)
    samples.insert(samples.end(), block.samples.begin(), block.samples.end());
  EXPECT_TRUE(test::all_near(samples, mne.at("samples_uv").values, 1e-4));
  std::vector<double> times;
  std::string labels;
  for (const Event& event : reader->info().events) {
    times.insert(times.end(), {event.onset_s, event.duration_s});
    labels += event.label;
  }
  EXPECT_TRUE(test::all_near(times, mne.at("event_times_s").values, 1e-9));
  EXPECT_EQ(labels, mne.metadata.at("labels"));
}

TEST(Edf, KeepsKindsAndEvents) {
  const RecordingInfo info = open_bytes(small_edf())->info();
  EXPECT_EQ(info.format, "EDF+C");
  EXPECT_EQ(info.channels[1].kind, ChannelKind::kEog);
  EXPECT_EQ(info.events, (std::vector<Event>{{1.5, 0.25, "µ cue"}}));
  EXPECT_TRUE(info.warnings.empty());
}

TEST(Edf, AnUnfinishedFileGivesEveryWholeRecordAndAWarning) {
  const std::string bytes = small_edf();
  for (const auto& [edited, n_samples] : {std::pair{with(bytes, 236, "-1"), 30},
                                          {with(bytes, 236, "1"), 30},
                                          {bytes.substr(0, bytes.size() - 1), 20}}) {
    const RecordingInfo info = open_bytes(edited)->info();
    EXPECT_EQ(info.n_samples, n_samples);
    EXPECT_EQ(info.warnings.size(), 1);
  }
}

TEST(Edf, ADamagedHeaderIsRefusedWithItsCause) {
  const std::string bytes = small_edf();
  EXPECT_TRUE(refuses([&] { open_bytes(with(bytes, 252, "4000")); }, {"edited", "cut short"}));
  EXPECT_TRUE(refuses([&] { open_bytes(with(bytes, 252, "x")); }, {"number of signals"}));
  EXPECT_TRUE(refuses([&] { open_bytes(with(bytes, 244, "0")); }, {"duration of a record"}));
  EXPECT_TRUE(refuses([&] { open_bytes(with(bytes, 256 + 216 * 3, "99999999")); }, {"not one"}));
}

TEST(Conventions, EverySpellingOfAUnitGivesMicrovolts) {
  for (const auto& [unit, scale] : {std::pair{"nV", 1e-3},
                                    {"\xB5V", 1},
                                    {"µV", 1},
                                    {"μV", 1},
                                    {"UV", 1},
                                    {"mV", 1e3},
                                    {"V ", 1e6},
                                    {"  ", 1}}) {
    const RecordingSummary summary = summarise(*open_bytes(with(small_edf(), kFirstUnit, unit)));
    EXPECT_NEAR(summary.channels[0].mean / scale, 14.5, 1e-3) << unit;
  }
  EXPECT_NEAR(summarise(*open_bytes(small_edf(), {.unit = "mV"})).channels[0].mean, 14500, 1);
}

TEST(Conventions, ARunAtARailIsSaturationAndATouchOfAFittedRangeIsNot) {
  const auto n_saturated = [](const std::string& bytes) {
    return summarise(*open_bytes(bytes)).channels[0].n_saturated;
  };
  EXPECT_EQ(n_saturated(with(small_edf(), kFirstSample, "\xFF\x7F")), 0);
  EXPECT_EQ(n_saturated(with(small_edf(), kFirstSample, "\xFF\x7F\xFF\x7F\xFF\x7F")), 2);
  EXPECT_EQ(n_saturated(small_edf(NAN)), 1);
}

}  // namespace
}  // namespace ambula
