#include "ambula/study/import.h"

#include <numeric>

#include "ambula/core/lists.h"
#include "ambula/io/memory_recording.h"
#include "ambula/io/writer.h"
#include "ambula/model/model.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/recipe/spans.h"
#include "ambula/study/records.h"
#include "ambula/study/run_result.h"
#include "ambula/study/stored_models.h"
#include "ambula/study/verify.h"
#include "study/crashes.h"
#include "study/study_fixture.h"
#include "support/checkout.h"

namespace ambula {
namespace {

class Import : public StudyFolder {
 protected:
  // Writes 20 s of a ramp on Cz with these events.
  void write_original(const std::vector<Event>& events) {
    std::iota(ramp.begin(), ramp.end(), ++n_runs);
    write_recording(path, [&] {
      return read_from_memory({.channels = {{"Cz", ChannelKind::kEeg, "uV", 100}},
                               .sampling_rate_hz = 100,
                               .n_samples = ramp.size(),
                               .segments = {{0, ramp.size()}},
                               .events = events},
                              {ramp});
    });
  }

  RunFiles import(const std::vector<ClassRule>& classes, const std::string& session = "1") {
    return import_recording({.path = path, .classes = classes}, {study, "A", session}, recipe,
                            warnings);
  }

  // Returns the trials as training would find them.
  std::vector<std::string> trials_of(const RunFiles& run) const {
    const RecordingInfo info = open_recording(run.raw("eeg.vhdr"))->info();
    return each(find_spans(info, recipe.classes), [&](const ClassSpan& span) {
      return fmt::format("{} {:g}-{:g}", recipe.classes[span.label].name, span.onset_s, span.end_s);
    });
  }

  const std::string path = study + "-original.vhdr";
  std::vector<float> ramp = std::vector<float>(2000);
  Recipe recipe = load_recipe("walk");
  std::vector<std::string> warnings;
};

TEST_F(Import, CopiesSamplesAndEventsIntoACompleteRunAndLogsIt) {
  write_original({{1, 4, "rest"}, {6, 4, "move"}, {12, 0, "cough"}});
  const std::string header = read_file(path);
  const RunFiles run = import({});
  const auto copy = open_recording(run.raw("eeg.vhdr"));
  EXPECT_EQ(copy->info().events, open_recording(path)->info().events);
  std::vector<float> samples;
  for (SampleChunk chunk; copy->next(chunk);)
    samples.insert(samples.end(), chunk.samples[0].begin(), chunk.samples[0].end());
  EXPECT_EQ(samples, ramp);
  EXPECT_EQ(read_file(path), header);

  const RunResult result = read_results(study, "A").at(0);
  EXPECT_TRUE(result.is_complete && !result.is_simulated && !result.dose);
  EXPECT_EQ(result.duration_s, 20);
  EXPECT_EQ(read_changes(study).back()["as"], result.name());
}

TEST_F(Import, KeepsSimulatedEegLabelledSo) {
  write_original({{0, 0, "simulated"}, {1, 4, "T0"}});
  EXPECT_TRUE(read_result(import({{"rest", {"T0"}}})).is_simulated);
}

TEST_F(Import, MarksThePickedEventsAsTheStudysTrialsAndNoOthers) {
  write_original({{1, 4, "T0"}, {6, 4, "T1"}, {11, 2, "move"}, {14, 4, "T2"}});
  EXPECT_THAT(trials_of(import({{"rest", {"T0"}}, {"move", {"T1", "T2"}}})),
              ElementsAre("rest 1-5", "move 6-10", "move 14-18"));
}

TEST_F(Import, MarksTrialsForARecipeThatNeedsCues) {
  recipe.classes = {{"rest", {"781"}, {"783"}}, {"move", {"781"}, {"771"}}};
  write_original({{1, 4, "T0"}, {6, 4, "T1"}});
  EXPECT_THAT(trials_of(import({{"rest", {"T0"}}, {"move", {"T1"}}})),
              ElementsAre("rest 1-5", "move 6-10"));
}

TEST_F(Import, NeedsALengthForMarkers) {
  write_original({{1, 0, "T0"}});
  EXPECT_TRUE(refuses([&] { import({{"rest", {"T0"}}}); }, {"no length"}));
  write_original({{1, 0, "T0"}, {6, 4, "T1"}});
  const ClassRule rest{.name = "rest", .labels = {"T0"}, .start_s = 0.5, .duration_s = 3};
  EXPECT_THAT(trials_of(import({rest, {"move", {"T1"}}})),
              ElementsAre("rest 1.5-4.5", "move 6-10"));
}

TEST_F(Import, ChangesNothingIfItIsRefused) {
  write_original({{1, 4, "T0"}});
  const auto before = contents();
  EXPECT_TRUE(refuses([&] { import({{"rest", {"T9"}}}); }, {"T9"}));
  EXPECT_TRUE(refuses([&] { import({{"jump", {"T0"}}}); }, {"no class 'jump'", "rest"}));
  EXPECT_TRUE(refuses([&] { import_model(path, {study, "A", "1"}, "walk"); }, {path}));
  write_file(path, "no recording");
  EXPECT_TRUE(refuses([&] { import({}); }, {path}));
  EXPECT_EQ(contents(), before);
}

TEST_F(Import, PutsASessionThatIsNamedByItsDateInItsPlace) {
  for (const char* session : {"20200302", "20200301", "20200302"}) {
    write_original({});
    import({}, session);
  }
  EXPECT_THAT(each(read_results(study, "A"), &RunResult::name),
              ElementsAre(HasSubstr("20200301"), HasSubstr("20200302_task-imported_run-01"),
                          HasSubstr("20200302_task-imported_run-02")));
}

TEST_F(Import, PutsANumberedSessionAmongTheOthersAndAnyOtherAfterThem) {
  add_run("A", "1");
  add_run("A", "10");
  for (const char* session : {"11", "2", "extra"}) {
    write_original({});
    import({}, session);
  }
  EXPECT_THAT(each(read_results(study, "A"), &RunResult::session),
              ElementsAre("1", "2", "10", "11", "extra"));
}

TEST_F(Import, GivesTheTrialsTheirTimesEvenIfNoClassIsPicked) {
  const auto import_timed = [&] {
    return import_recording({.path = path, .start_s = 1, .duration_s = 2}, {study, "A", "1"},
                            recipe, warnings);
  };
  write_original({{1, 4, "rest"}, {6, 4, "move"}});
  EXPECT_THAT(trials_of(import_timed()), ElementsAre("rest 2-4", "move 7-9"));
  write_original({{1, 4, "T0"}});
  EXPECT_TRUE(refuses(import_timed, {"apply to no event"}));
}

TEST_F(Import, RefusesTheSameSamplesUntilTheFirstRunIsExcluded) {
  write_original({});
  const std::string first = import({}).stem.filename();
  add_subject(study, "B");
  const auto again = [&] { import_recording({path}, {study, "B", "2"}, recipe, warnings); };
  const auto before = contents();
  EXPECT_TRUE(refuses(again, {"already", first}));
  EXPECT_EQ(contents(), before);
  exclude_run(study, first, "It had the wrong classes.");
  again();
  EXPECT_EQ(find_runs(study).size(), 2);
}

TEST_F(Import, RefusesAUnitThatMakesTheSignalUnlikeEeg) {
  write_original({});
  EXPECT_EQ(doubt_on_amplitude(path, {}), std::nullopt);
  EXPECT_THAT(doubt_on_amplitude(path, {.unit = "nV"}).value_or(""), HasSubstr("too small"));
  const auto import_in = [&](const std::string& unit) {
    import_recording({path, {.unit = unit}}, {study, "A", "1"}, recipe, warnings);
  };
  EXPECT_TRUE(refuses([&] { import_in("mV"); }, {"cannot be in mV", "too large"}));
  EXPECT_THAT(find_runs(study), IsEmpty());
  import_in("uV");
}

TEST_F(Import, LeavesAWholeRunOrNoneWhereverItIsCutOff) {
  write_original({{1, 4, "rest"}});
  test::cut_off_everywhere(
      study, [&] { import({}); },
      [&] {
        EXPECT_THAT(verify_study(study).problems, IsEmpty());
        EXPECT_EQ(n_changes(), find_runs(study).size());
        return find_runs(study).size() == 1;
      });
}

TEST_F(Import, StoresAModelUnchangedWithItsValidation) {
  const std::string model = test::checkout_path("tests/cli/stored/0.2/tangent.model");
  EXPECT_EQ(import_model(model, {study, "A", "3"}, "walk"), "001-tangent");
  StoredModel stored = stored_models(study, "A").at(0);
  EXPECT_EQ(read_file(stored.path), read_file(model));
  EXPECT_EQ(stored.training["p_value"], load_model(model).validation.p_value);
  EXPECT_EQ(stored.training["session"], "3");
  EXPECT_EQ(stored.training["simulated"], true);
  EXPECT_TRUE(refuses([&] { import_model(model, {study, "A", "4"}, "walk"); }, {"001-tangent"}));
  EXPECT_EQ(n_changes(), 1);
}

}  // namespace
}  // namespace ambula
