#include "ambula/study/verify.h"

#include "ambula/analysis/questionnaires.h"
#include "ambula/core/lists.h"
#include "ambula/io/bids.h"
#include "ambula/io/run_manifest.h"
#include "ambula/io/study_layout.h"
#include "ambula/platform/filesystem.h"
#include "ambula/study/copy_study.h"
#include "ambula/study/groups.h"
#include "ambula/study/records.h"
#include "ambula/study/refile.h"
#include "ambula/study/stored_models.h"
#include "study/crashes.h"
#include "study/study_fixture.h"
#include "support/checkout.h"

namespace ambula {
namespace {

namespace fs = filesystem;

class Verify : public StudyFolder {
 protected:
  Verify() {
    store_model(study, "A", "a model", {{"decoder", "auto"}});
    store_answers(study, "A", {"Borg", "1", "", {11}});
    add_note(study, {.subject = "A", .session = "1", .text = "first site"});
  }

  static std::vector<std::string> problems(const std::string& folder) {
    return each(verify_study(folder).problems, &Flaw::text);
  }

  static std::string copy_of_release(const std::string& release) {
    std::string folder = new_folder();
    fs::copy(test::checkout_path("tests/cli/stored/" + release + "/study"), folder,
             fs::copy_options::recursive);
    return folder;
  }

  const RunFiles run = add_run("A", "1");
};

TEST_F(Verify, NamesEachRecordThatIsDeletedCutShortOrChanged) {
  EXPECT_THAT(problems(study), IsEmpty());
  size_t n_tried = 0;
  for (const auto& [path, content] : contents()) {
    const std::string name = fs::path(path).lexically_relative(study);
    // The inventory is the list itself, and the others are the lab's to edit.
    if (name == ".ambula.lock" || name.ends_with("_scans.tsv") || name == kInventoryFile ||
        name == "derivatives/ambula/dataset_description.json")
      continue;
    ++n_tried;
    fs::remove(path);
    EXPECT_THAT(problems(study), ElementsAre(name + " is missing."));
    if (name.find('/') != std::string::npos) {
      write_file(path, content.substr(0, content.size() - 3));
      EXPECT_THAT(problems(study), ElementsAre(testing::StartsWith(name)));
      write_file(path, "?" + content.substr(1));
      const Verification found = verify_study(study);
      EXPECT_EQ(found.problems.size() + found.edited.size(), 1) << name;
    }
    write_file(path, content);
  }
  EXPECT_EQ(n_tried, 14);
}

TEST_F(Verify, MissesARunOfWhichNothingIsLeftUntilThatIsAccepted) {
  fs::remove_all(study + "/sub-A");
  fs::remove_all(subject_extras(study, "A") / "ses-1");
  EXPECT_THAT(problems(study), ElementsAre(HasSubstr("run-01_manifest.json is missing")));
  accept_study(study);
  EXPECT_THAT(problems(study), IsEmpty());
  EXPECT_THAT(describe_change(read_changes(study).back()), HasSubstr("run-01_manifest.json"));
}

TEST_F(Verify, LetsALabEditItsTables) {
  mark_bad_channel(run, "Cz");
  set_group(study, "A", "sham");
  EXPECT_THAT(problems(study), IsEmpty());
  EXPECT_THAT(each(verify_study(study).edited, &Flaw::path), ElementsAre(HasSubstr("channels")));
}

TEST_F(Verify, IsNotFooledByALaterChangeToADamagedFile) {
  write_file(run.raw("eeg.vhdr"), read_file(run.raw("eeg.vhdr")) + "; changed\n");
  write_file(fs::path(study) / kChangeLogFile, "");
  refile(study, {.subject = "A", .to_subject = "B"});
  EXPECT_THAT(problems(study), ElementsAre(HasSubstr("changes.jsonl"), HasSubstr("sub-B_ses-1")));
}

TEST_F(Verify, ChecksEarlierReleasesRunsAsFarAsItCan) {
  for (const char* release : {"0.1", "0.2", "0.2-records"}) {
    const std::string old = copy_of_release(release);
    const Verification found = verify_study(old);
    EXPECT_THAT(problems(old), IsEmpty()) << release;
    EXPECT_EQ(found.without_checksums.size(), find_runs(old).size());
    for (const RunFiles& one : find_runs(old)) {
      const std::string samples = read_file(one.raw("eeg.eeg"));
      write_file(one.raw("eeg.eeg"), samples.substr(0, samples.size() - 1));
      EXPECT_THAT(problems(old), ElementsAre(HasSubstr("eeg.eeg is cut short")));
      write_file(one.raw("eeg.eeg"), samples);
    }
    accept_study(old);
    EXPECT_THAT(verify_study(old).without_checksums, IsEmpty());
    const std::string other = copy_of_release(release);
    fs::remove(find_runs(other)[0].raw("eeg.vhdr"));
    EXPECT_THAT(problems(other), ElementsAre(HasSubstr("eeg.vhdr is missing")));
  }
}

TEST_F(Verify, WarnsAReportOnlyOfWhatItIsGiven) {
  const RunFiles other = add_run("A1", "1");
  fs::resize_file(other.raw("eeg.eeg"), 4);
  const auto warnings_for = [](const std::string& path) { return damage_warnings({&path, 1}); };
  for (const std::string& path : {study, study + "/sub-A1/", other.raw("eeg.vhdr")})
    EXPECT_THAT(warnings_for(path), ElementsAre(HasSubstr("4 of 8 bytes"))) << path;
  for (const std::string& path : {study + "/sub-A", run.raw("eeg.vhdr"), study + ".edf"})
    EXPECT_THAT(warnings_for(path), IsEmpty()) << path;
}

TEST_F(Verify, FindsARunThatWasCutOffSealedOrGone) {
  test::cut_off_everywhere(
      study, [&] { add_run("A", "2"); },
      [&] {
        for (const std::string& path : find_recordings(study + "/sub-A", {}))
          EXPECT_EQ(open_recording(path)->info().n_samples, 2);
        EXPECT_THAT(problems(study), IsEmpty());
        EXPECT_THAT(verify_study(study).without_checksums, IsEmpty());
        EXPECT_EQ(fs::exists(study + "/sub-A/ses-2"), find_runs(study).size() == 2);
        return find_runs(study).size() == 2;
      });
}

TEST_F(Verify, KeepsARunWhoseSourceGaveNothingOutOfTrainingButNotOneThatLostItsSamples) {
  {
    PendingWork under_way(study);
    const RunFiles mute = under_way.begin_run({study, "A", "1", "free"}, {.sampling_rate_hz = 100});
    write_file(mute.raw("eeg.eeg"), "");
    write_file(mute.extra("summary.json"), "{}");
  }
  EXPECT_EQ(find_runs(study).size(), 2);
  EXPECT_THAT(problems(study), IsEmpty());
  write_file(run.raw("eeg.eeg"), "");
  EXPECT_THAT(find_recordings(study, {}), ElementsAre(run.raw("eeg.vhdr")));
}

using CopyStudy = Verify;

TEST_F(CopyStudy, BacksUpEveryFileAndOverwritesNothing) {
  write_file(study + "/consent.pdf", "signed");
  const std::string backup = new_folder();
  EXPECT_EQ(back_up_study(study, backup).n_runs, 1);
  for (const auto& [path, content] : contents()) {
    if (path.ends_with(".lock")) continue;
    EXPECT_EQ(read_file(backup + path.substr(study.size())), content);
  }
  EXPECT_TRUE(refuses([&] { back_up_study(study, backup); }, {"nothing is overwritten"}));
  EXPECT_TRUE(refuses([&] { back_up_study(study, study + "/copy"); }, {"inside the study"}));
}

TEST_F(CopyStudy, LeavesNoCopyOfAStudyThatIsBusyOrDamaged) {
  const std::string backups = new_folder();
  const auto change_it = [&](std::string_view stage, double) {
    if (stage == "Copying") write_file(study + "/new.txt", "");
  };
  EXPECT_TRUE(refuses([&] { back_up_study(study, backups + "/1", change_it); }, {"changed while"}));
  {
    PendingWork under_way(study);
    under_way.begin_run({study, "A", "1", "free"}, {.sampling_rate_hz = 100});
    EXPECT_TRUE(refuses([&] { back_up_study(study, backups + "/1"); }, {"being recorded"}));
  }
  fs::resize_file(run.raw("eeg.eeg"), 4);
  EXPECT_TRUE(refuses([&] { back_up_study(study, backups + "/1"); }, {"cut short"}));
  EXPECT_TRUE(fs::is_empty(backups));
}

TEST_F(CopyStudy, MergesSitesWhoseCorrectionsStayTheirOwn) {
  // The other site once corrected P20 to P02, and here P20 is somebody else.
  refile(study, {.subject = "A", .to_subject = "P20"});
  add_note(study, {.subject = "P20", .session = "1", .text = "second"});
  set_plan(study, {{7, {"free"}}});
  const std::string other = copy_of_release("0.2-records");
  const auto before = contents();
  for (const bool is_first : {true, false}) {
    const std::string both = new_folder();
    const Copied merged =
        merge_studies({{is_first ? study : other}, {is_first ? other : study}}, both);
    EXPECT_EQ(merged.n_runs, 6);
    EXPECT_THAT(list_subjects(both), ElementsAre("P01", "P02", "P20"));
    EXPECT_THAT(read_groups(both), ElementsAre(Pair("P01", "early"), Pair("P02", "late")));
    EXPECT_THAT(each(read_records(both).notes, &StudyNote::subject),
                testing::UnorderedElementsAre("P01", "P01", "P02", "P20", "P20"));
    EXPECT_EQ(read_records(both).n_planned_sessions(), is_first ? 7 : 3);
    EXPECT_EQ(read_exclusions(both), read_exclusions(other));
    refile(both, {.subject = "P01", .to_subject = "P03"});
    EXPECT_THAT(read_records(both).languages, ElementsAre(Pair("P03", "de")));
    EXPECT_THAT(problems(both), IsEmpty());
  }
  EXPECT_EQ(contents(), before);
}

TEST_F(CopyStudy, KeepsSitesWithTheSameCodesApartByPrefixes) {
  const std::string other = copy_of_release("0.2");
  for (const std::string& site : {study, other}) write_file(site + "/README", site);
  const std::string both = new_folder();
  EXPECT_TRUE(
      refuses([&] { merge_studies({{study}, {other}}, both); }, {"participant A", "--prefix"}));
  EXPECT_TRUE(refuses([&] { merge_studies({{study, "X"}, {study, "Y"}}, both); }, {"count twice"}));
  EXPECT_THAT(merge_studies({{study, "X"}, {other, "Y"}}, both).warnings,
              ElementsAre(HasSubstr("README")));
  EXPECT_EQ(read_file(both + "/sourcedata/site-2/README"), other);
  EXPECT_THAT(each(read_records(both).notes, &StudyNote::subject), ElementsAre("YA", "XA"));
  EXPECT_EQ(load_answers(both, "XA").at(0).answers.ratings[0], 11);
  EXPECT_EQ(load_answers(both, "YA").at(0).answers.ratings[0], 13);
}

}  // namespace
}  // namespace ambula
