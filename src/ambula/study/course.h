// A person's course of therapy: their days, their dose and their control, in plain words.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "ambula/study/run_result.h"

namespace ambula {

// What was not measured is unset.
struct CourseDay {
  std::string session;
  std::string date;  // It is YYYY-MM-DD, or empty if it is not known.
  size_t n_runs = 0;
  std::optional<Dose> dose;
  std::optional<Success> success;
  std::optional<SelfPacedScore> control;
  std::optional<TrialCounts> therapy;

  std::optional<double> contingency() const;
  std::optional<double> success_share() const;
  std::optional<double> false_starts_per_min() const;
};

struct Course {
  std::vector<CourseDay> days;
  CourseDay total;
  bool is_simulated = false;
  bool has_simulated_device = false;  // The dose is that of the simulated device.
  size_t n_excluded = 0;
  // These count what is left out so that nothing simulated is pooled with anything real.
  size_t n_simulated_runs = 0;
  size_t n_simulated_doses = 0;
};

// Adds up the runs of one person, which must be in order of time. Excluded runs do not count. If
// any run has real EEG, the simulated ones do not count either, and the same holds for the dose of
// a simulated device beside a real one. Only the kind of success that was measured last counts.
Course course_of(std::span<const RunResult> runs);

struct Paragraph {
  std::string topic;
  std::string text;
};

// Returns paragraphs on days, dose, therapy if there was any, control and trend. `n_planned` may be
// 0, for no plan.
std::vector<Paragraph> describe(const Course& course, size_t n_planned);

// Returns a heading for a column of success, such as "Successful attempts".
std::string success_heading(const Course& course);

}  // namespace ambula
