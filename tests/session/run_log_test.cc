#include "ambula/session/run_log.h"

#include "ambula/core/files.h"
#include "support/support.h"

namespace ambula {
namespace {

TEST(RunLog, ARunWhoseLogIsStillEmptyComesLast) {
  const std::string study = test::scratch_path("study-with-a-new-run");
  const RecordingInfo info{.channels = {{"Cz", ChannelKind::kEeg, "uV", 128}},
                           .sampling_rate_hz = 128};
  const auto add_run = [&](const std::string& session, const std::string& log) {
    const RunFiles files =
        create_run({.study = study, .subject = "A", .session = session, .task = "free"}, info);
    write_file(files.raw("eeg.vhdr"), "");
    write_file(files.extra("log.tsv"), log);
  };
  add_subject(study, "A");
  add_run("new", "");
  add_run("old", "0\tstarted\t1000\n");
  const std::vector<LoggedRun> runs = runs_in_order(study, "A");
  ASSERT_EQ(runs.size(), 2);
  EXPECT_EQ(runs[1].files.entity("ses"), "new");
}

}  // namespace
}  // namespace ambula
