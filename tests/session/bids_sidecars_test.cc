#include "ambula/session/bids_sidecars.h"

#include <cmath>
#include <numbers>

#include "ambula/core/random.h"
#include "ambula/io/json_files.h"
#include "study/study_fixture.h"

namespace ambula {
namespace {

class Sidecars : public StudyFolder {
 protected:
  // Returns eeg.json after a run of 30 s with that hum, and with `log` as its last lines.
  Json described(double hum_hz, double rate_hz = 256, const std::string& log = "") {
    const RunFiles run = create_run(
        {study, "A", "1", "free"},
        {.channels = {{"Cz", ChannelKind::kEeg, "uV", rate_hz}}, .sampling_rate_hz = rate_hz});
    Random random(1);
    std::vector<float> samples(static_cast<size_t>(30 * rate_hz));
    for (size_t i = 0; i < samples.size(); ++i)
      samples[i] = static_cast<float>(10 * random.normal() +
                                      5 * std::sin(2 * std::numbers::pi * hum_hz * i / rate_hz));
    write_file(run.raw("eeg.eeg"),
               {reinterpret_cast<const char*>(samples.data()), samples.size() * sizeof(float)});
    write_file(run.raw("eeg.vmrk"), brainvision_marker_head(run.raw("eeg.vhdr")));
    write_file(run.raw("events.tsv"), "onset\tduration\ttrial_type\n");
    write_file(run.extra("log.tsv"), "time_s\twhat\tdetail\n0\tstarted\t1800000000.5\n" + log);
    describe_recorded_run(run, {});
    return read_json_or_null(run.raw("eeg.json"));
  }
};

TEST_F(Sidecars, NameTheMainsOnlyIfItsHumIsClear) {
  EXPECT_EQ(described(50)["PowerLineFrequency"], 50);
  EXPECT_EQ(described(60, 128)["PowerLineFrequency"], 60);
  EXPECT_EQ(described(0)["PowerLineFrequency"], "n/a");
  EXPECT_EQ(described(50, 100)["PowerLineFrequency"], "n/a");
  EXPECT_THAT(read_file(study + "/sub-A/ses-1/sub-A_ses-1_scans.tsv"),
              HasSubstr("run-04_eeg.vhdr\t2027-01-15T08:00:00Z\n"));
}

TEST_F(Sidecars, CallARunDiscontinuousIfSamplesWereLost) {
  for (const char* line : {"3\tgap\tabout 2 samples\n", "3\tfault\tlost_samples: about 90\n",
                           "3\treconnected\tthe amplifier\n"})
    EXPECT_EQ(described(0, 128, line)["RecordingType"], "discontinuous") << line;
  EXPECT_EQ(described(0, 128, "3\treconnected\tthe device\n4\tarmed\t\n")["RecordingType"],
            "continuous");
}

}  // namespace
}  // namespace ambula
