#include "ambula/study/course.h"

#include "ambula/core/lists.h"
#include "ambula/core/random.h"
#include "study/study_fixture.h"

namespace ambula {
namespace {

// A run with real EEG and a real device, in which each of ten attempts that succeeded moved for 5
// s.
RunResult therapy(const std::string& session, size_t n_right) {
  return {.logged = {.files = {.stem = "sub-A_ses-" + session + "_task-test_run-01"}},
          .has_real_device = true,
          .dose = Dose{.starts = n_right, .moving_s = 5.0 * n_right, .longest_walk_s = 5},
          .success = Success{Success::Kind::kStarts, static_cast<double>(n_right), 10}};
}

std::string paragraph(const std::vector<RunResult>& runs, const std::string& topic,
                      size_t n_planned = 0) {
  const std::vector<Paragraph> paragraphs = describe(course_of(runs), n_planned);
  return paragraphs.at(place_of(each(paragraphs, &Paragraph::topic), topic)).text;
}

TEST(Course, AddsUpEachSessionAndPoolsItsAttempts) {
  std::vector runs{therapy("20260105", 2), therapy("20260105", 7), therapy("20260112", 4)};
  runs[1].success->n_attempts = 20;
  runs[1].dose->longest_walk_s = 9;
  const Course course = course_of(runs);
  ASSERT_EQ(course.days.size(), 2);
  EXPECT_EQ(course.days[0].date, "2026-01-05");
  EXPECT_EQ(course.days[0].n_runs, 2);
  EXPECT_EQ(course.days[0].success_share(), 9.0 / 30);
  EXPECT_EQ(course.days[1].dose->longest_walk_s, 5);
  EXPECT_EQ(course.total.dose->longest_walk_s, 9);
  EXPECT_EQ(course.total.dose->moving_s, 65);
  EXPECT_THAT(paragraph(runs, "Days", 12), HasSubstr("2 of 12 planned sessions, with 3 runs"));
  EXPECT_THAT(paragraph(runs, "Control"), HasSubstr("20260112, 4 of 10"));
}

TEST(Course, CountsFalseStartsByAllTheRestOfADay) {
  std::vector runs{therapy("1", 0), therapy("1", 0), therapy("2", 0)};
  runs[0].control = {.false_starts = 3, .standing_rest_s = 30};
  runs[1].control = {.false_starts = 1, .standing_rest_s = 90};
  runs[2].control = {.move_spans = 10};
  const Course course = course_of(runs);
  EXPECT_EQ(course.days[0].false_starts_per_min(), 2);
  EXPECT_EQ(course.days[1].false_starts_per_min(), std::nullopt);
}

TEST(Course, LeavesWhatWasNotMeasuredUnset) {
  const std::vector<RunResult> runs{{.logged = therapy("1", 0).logged}};
  const CourseDay day = course_of(runs).days.at(0);
  EXPECT_FALSE(day.dose || day.success_share() || day.false_starts_per_min());
  EXPECT_EQ(day.date, "");
  for (const auto& some : {runs, {}}) {
    EXPECT_THAT(paragraph(some, "Dose"), HasSubstr("Not measured"));
    EXPECT_THAT(paragraph(some, "Control"), HasSubstr("Not measured"));
    EXPECT_FALSE(course_of(some).is_simulated);
  }
}

TEST(Course, LeavesOutExcludedRunsAndSaysSo) {
  std::vector runs{therapy("1", 2), therapy("2", 9)};
  runs[1].exclusion = "Asleep.";
  const Course course = course_of(runs);
  EXPECT_EQ(course.days.size(), 1);
  EXPECT_EQ(course.total.dose->starts, 2);
  EXPECT_THAT(paragraph(runs, "Days"), HasSubstr("1 excluded run"));
}

TEST(Course, NeverPoolsSimulatedEegWithReal) {
  std::vector runs{therapy("1", 9), therapy("1", 2)};
  runs[0].is_simulated = true;
  EXPECT_FALSE(course_of(runs).is_simulated);
  EXPECT_EQ(course_of(runs).total.success->n_right, 2);
  EXPECT_EQ(course_of(runs).n_simulated_runs, 1);
  runs[1].exclusion = "Asleep.";
  EXPECT_TRUE(course_of(runs).is_simulated);
  EXPECT_EQ(course_of(runs).total.success->n_right, 9);
}

TEST(Course, ARunWithoutEegIsAPersonsOnlyIfARealDeviceMovedThem) {
  std::vector runs{therapy("1", 9), therapy("1", 2)};
  runs[0].is_simulated = true;
  runs[1].has_eeg = false;
  EXPECT_EQ(course_of(runs).n_simulated_runs, 1);
  runs[1].has_real_device = false;
  EXPECT_TRUE(course_of(runs).is_simulated);
  EXPECT_EQ(course_of(runs).total.n_runs, 2);
}

TEST(Course, NeverPoolsASimulatedDevicesDoseWithARealOne) {
  std::vector runs{therapy("1", 9), therapy("1", 2)};
  runs[0].has_real_device = false;
  const Course course = course_of(runs);
  EXPECT_EQ(course.total.dose->starts, 2);
  EXPECT_EQ(course.total.success->n_right, 11);
  EXPECT_EQ(course.n_simulated_doses, 1);
  EXPECT_THAT(paragraph(runs, "Dose"), Not(HasSubstr("nobody was moved")));
  runs.pop_back();
  EXPECT_THAT(paragraph(runs, "Dose"), HasSubstr("nobody was moved"));
}

TEST(Course, CountsOnlyTheLastKindOfSuccess) {
  std::vector runs{therapy("1", 9), therapy("2", 2)};
  runs[1].success->kind = Success::Kind::kChoices;
  const Course course = course_of(runs);
  EXPECT_FALSE(course.days[0].success);
  EXPECT_EQ(course.total.success_share(), 0.2);
  EXPECT_EQ(success_heading(course), "Right choices");
}

TEST(Course, ClaimsATrendOnlyIfEnoughSessionsShowOne) {
  const auto trend = [](std::initializer_list<size_t> n_right_by_day) {
    std::vector<RunResult> runs;
    for (const size_t n_right : n_right_by_day)
      runs.push_back(therapy(std::to_string(runs.size() + 1), n_right));
    return paragraph(runs, "Trend");
  };
  EXPECT_THAT(trend({5}), HasSubstr("Nothing has been measured in two sessions"));
  EXPECT_THAT(trend({1, 3, 6, 9}), HasSubstr("10% to 90%: too few sessions"));
  EXPECT_THAT(trend({1, 2, 4, 5, 7, 8, 9}), HasSubstr("10% to 90%: a clear rise"));
  EXPECT_THAT(trend({9, 8, 7, 5, 4, 2, 1}), HasSubstr("90% to 10%: a clear fall"));
  EXPECT_THAT(trend({1, 3, 2, 4, 5}), HasSubstr("no clear trend"));  // The exact p is 0.083.
  EXPECT_THAT(trend({1, 2, 3, 4, 5}), HasSubstr("a clear rise"));
  EXPECT_THAT(trend({1, 8, 3, 7, 2, 4, 9}), HasSubstr("10% to 90%: no clear trend"));
  EXPECT_THAT(trend({5, 5, 5, 5, 5, 5, 5}), HasSubstr("no clear trend"));
}

TEST(Course, AccountsForEveryRunAndItsTotalIsThatOfItsDays) {
  for (uint64_t seed = 0; seed < 50; ++seed) {
    Random random(seed);
    std::vector<RunResult> runs;
    while (runs.size() < 12) {
      RunResult& run =
          runs.emplace_back(therapy(std::to_string(random.below(4)), random.below(11)));
      run.is_simulated = random.below(3) == 0;
      run.has_real_device = random.below(2) == 0;
      if (random.below(4) == 0) run.exclusion = "Asleep.";
    }
    const Course course = course_of(runs);
    size_t n_runs = 0;
    size_t n_starts = 0;
    double n_right = 0;
    for (const CourseDay& day : course.days) {
      n_runs += day.n_runs;
      n_starts += day.dose.value_or(Dose()).starts;
      n_right += day.success->n_right;
    }
    EXPECT_EQ(n_runs + course.n_excluded + course.n_simulated_runs, runs.size()) << seed;
    EXPECT_EQ(n_runs, course.total.n_runs) << seed;
    EXPECT_EQ(n_starts, course.total.dose->starts) << seed;
    EXPECT_EQ(n_right, course.total.success->n_right) << seed;
  }
}

}  // namespace
}  // namespace ambula
