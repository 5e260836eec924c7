// A study folder of each test's own, whose runs are written as a recorder would leave them.
#pragma once

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <map>
#include <string>

#include "ambula/core/files.h"
#include "ambula/io/change_log.h"
#include "ambula/io/formats/brainvision.h"
#include "ambula/io/pending_work.h"
#include "ambula/io/study.h"
#include "ambula/platform/filesystem.h"
#include "support/support.h"

namespace ambula {

using test::refuses;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::Pair;

class StudyFolder : public testing::Test {
 protected:
  StudyFolder() { add_subject(study, "A"); }

  // Adds a run of two samples, which began later than every earlier one. `log` has further lines.
  RunFiles add_run(const std::string& subject, const std::string& session,
                   const std::string& log = "", const std::string& task = "free") {
    add_subject(study, subject);
    const RecordingInfo info{.channels = {{"Cz", ChannelKind::kEeg, "uV", 100}},
                             .sampling_rate_hz = 100};
    PendingWork under_way(study);
    RunFiles files = under_way.begin_run({study, subject, session, task}, info);
    const std::vector<float> samples(2, ++n_runs);
    write_file(files.raw("eeg.eeg"),
               {reinterpret_cast<const char*>(samples.data()), samples.size() * sizeof(float)});
    write_file(files.raw("eeg.vmrk"), brainvision_marker_head(files.raw("eeg.vhdr")));
    write_file(files.raw("events.tsv"), "onset\tduration\ttrial_type\n");
    write_file(files.extra("log.tsv"),
               fmt::format("time_s\twhat\tdetail\n0\tprotocol\t{}\n0\tstarted\t{}\n{}", task,
                           1000 * n_runs, log));
    return files;
  }

  // Returns each file's content by its path, to show that nothing changed.
  std::map<std::string, std::string> contents() const {
    std::map<std::string, std::string> files;
    for (const auto& entry : filesystem::recursive_directory_iterator(study)) {
      if (entry.is_regular_file()) files[entry.path()] = read_file(entry.path());
    }
    return files;
  }

  size_t n_changes() const { return read_changes(study).size(); }

  static std::string new_folder() {
    static size_t n_folders = 0;
    return test::scratch_path(fmt::format("study{}", ++n_folders));
  }

  const std::string study = new_folder();
  int n_runs = 0;
};

}  // namespace ambula
