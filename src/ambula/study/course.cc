#include "ambula/study/course.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <ctime>

#include "ambula/core/lists.h"
#include "ambula/platform/system.h"
#include "ambula/protocol/contingency.h"
#include "ambula/stats/correlation.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

// Fewer days cannot show a trend by their ranks, however they lie.
constexpr size_t kLeastDaysForTrend = 5;
constexpr size_t kMostDaysToPermute = 8;
constexpr double kSignificance = 0.05;

// A session that is named by a date is of that day, even if it was entered later.
std::string date_of(const RunResult& run) {
  const double unix_s = noon_of_session(run.session()).value_or(run.logged.started_s);
  const std::tm local = platform::local_date(static_cast<std::time_t>(unix_s));
  if (unix_s <= 0 || local.tm_mday == 0) return "";
  return fmt::format("{}-{:02}-{:02}", local.tm_year + 1900, local.tm_mon + 1, local.tm_mday);
}

template <typename T>
void add_to(std::optional<T>& sum, const T& part) {
  sum ? * sum += part : sum = part;
}

void add_to(std::optional<TrialCounts>& sum, const TrialCounts& part) {
  using Counts = TrialCounts;
  if (!sum) sum.emplace();
  for (size_t Counts::* count : {&Counts::n_attempts, &Counts::n_detected, &Counts::n_catches,
                                 &Counts::n_false, &Counts::n_artefacts, &Counts::n_unjudged,
                                 &Counts::n_cues_to_move, &Counts::n_moved, &Counts::n_helped})
    *sum.*count += part.*count;
}

std::string counted(size_t count, std::string_view thing) {
  return fmt::format("{} {}{}", count, thing, count == 1 ? "" : "s");
}

std::string describe_days(const Course& course, size_t n_planned) {
  std::string text = n_planned > 0
                         ? fmt::format("{} of {} planned sessions", course.days.size(), n_planned)
                         : counted(course.days.size(), "session");
  text += ", with " + counted(course.total.n_runs, "run");
  std::vector<std::string> dates = distinct(each(course.days, &CourseDay::date));
  std::erase(dates, "");
  std::ranges::sort(dates);
  if (dates.size() == 1) text += ", on " + dates[0];
  if (dates.size() > 1) text += fmt::format(", from {} to {}", dates[0], dates.back());
  text += '.';
  if (course.n_excluded > 0)
    text += " Left out: " + counted(course.n_excluded, "excluded run") + ".";
  if (course.n_simulated_runs > 0)
    text += " Left out: " + counted(course.n_simulated_runs, "run") + " of the simulated person.";
  return text;
}

std::string describe_total_dose(const Course& course) {
  if (!course.total.dose) return "Not measured: no run had a device.";
  std::string text = describe_dose(*course.total.dose, nullptr);
  const auto lacks_distance = [](const CourseDay& day) {
    return day.dose && day.dose->starts > 0 && !day.dose->distance_m;
  };
  if (const size_t n_days = std::ranges::count_if(course.days, lacks_distance); n_days > 0)
    text += " The distance of " + counted(n_days, "session") + " is not known.";
  if (course.has_simulated_device) text += " The device was simulated, so nobody was moved.";
  if (course.n_simulated_doses > 0)
    text += " Left out: " + counted(course.n_simulated_doses, "run") + " with a simulated device.";
  return text;
}

std::string describe_therapy(const Course& course) {
  const auto has_therapy = [](const CourseDay& day) { return day.therapy.has_value(); };
  const CourseDay& last = *std::find_if(course.days.rbegin(), course.days.rend(), has_therapy);
  std::string text =
      fmt::format("Session {}: {}", last.session, describe_contingency(*last.therapy));
  const std::optional<Contingency> all = contingency_of(*course.total.therapy);
  if (!all || std::ranges::count_if(course.days, has_therapy) < 2) return text;
  return text + fmt::format(
                    " Over all sessions the contingency is {:.2f} ({:.2f} to {:.2f}), which is {} "
                    "than chance.",
                    all->value, all->low, all->high,
                    all->is_above_chance() ? "better" : "no better");
}

std::string describe_control(const Course& course) {
  const auto day = std::find_if(course.days.rbegin(), course.days.rend(),
                                [](const CourseDay& one) { return one.success.has_value(); });
  if (day == course.days.rend())
    return "Not measured. That takes a run in which cues say what is wanted, and a decoder "
           "answers.";
  constexpr std::array kWhat{"attempts started the device", "choices were right",
                             "stop areas were stopped in"};
  std::string text =
      fmt::format("In session {}, {:.0f} of {:.0f} {}.", day->session, day->success->n_right,
                  day->success->n_attempts, kWhat[static_cast<size_t>(day->success->kind)]);
  if (const auto rate = day->false_starts_per_min())
    text += fmt::format(
        " In rest it started {}, which is {:.1f} a minute, and moved for {:.0f}% of the time.",
        counted(day->control->false_starts, "time"), *rate,
        100 * day->control->rest_moving_fraction());
  return text;
}

// With few days the usual approximation gives too small a p, so every order of them is tried.
bool is_clear_trend(std::span<const double> days, std::span<const double> values,
                    const TestResult& trend) {
  if (days.size() > kMostDaysToPermute) return trend.p_value < kSignificance;
  const std::vector<double> ranked = ranks(values);
  std::vector<double> order = ranks(days);
  const double observed = std::abs(covariance(order, ranked)) - 1e-9;
  double n_orders = 0;
  double n_as_strong = 0;
  for (bool has_next = true; has_next; has_next = std::ranges::next_permutation(order).found) {
    ++n_orders;
    if (std::abs(covariance(order, ranked)) >= observed) ++n_as_strong;
  }
  return n_as_strong / n_orders < kSignificance;
}

// `values` has one entry for each day. It returns nothing if fewer than two are set.
std::string describe_trend(std::string_view what, std::span<const std::optional<double>> values,
                           std::string (*format)(double)) {
  std::vector<double> days;
  std::vector<double> measured;
  for (size_t day = 0; day < values.size(); ++day) {
    if (!values[day]) continue;
    days.push_back(day);
    measured.push_back(*values[day]);
  }
  if (days.size() < 2) return "";
  const OptionalTestResult trend =
      days.size() < kLeastDaysForTrend ? std::nullopt : spearman_test(days, measured);
  const char* verdict = days.size() < kLeastDaysForTrend ? "too few sessions to tell a trend"
                        : !trend || !is_clear_trend(days, measured, *trend) ? "no clear trend"
                        : trend->effect_size > 0                            ? "a clear rise"
                                                                            : "a clear fall";
  return fmt::format("{} went from {} to {}: {}. ", what, format(measured[0]),
                     format(measured.back()), verdict);
}

std::string describe_trends(const Course& course) {
  const auto moving_s = each(course.days, [](const CourseDay& day) {
    return day.dose ? std::optional(day.dose->moving_s) : std::nullopt;
  });
  std::string text =
      describe_trend("Contingency", each(course.days, &CourseDay::contingency),
                     [](double value) { return fmt::format("{:.2f}", value); }) +
      describe_trend(success_heading(course), each(course.days, &CourseDay::success_share),
                     [](double share) { return fmt::format("{:.0f}%", 100 * share); }) +
      describe_trend("False starts a minute", each(course.days, &CourseDay::false_starts_per_min),
                     [](double rate) { return fmt::format("{:.1f}", rate); }) +
      describe_trend("Time moving", moving_s, describe_duration);
  if (text.empty()) return "Nothing has been measured in two sessions yet.";
  text.pop_back();
  return text;
}

}  // namespace

std::optional<double> CourseDay::contingency() const {
  const std::optional<Contingency> found = contingency_of(therapy.value_or(TrialCounts{}));
  return found ? std::optional(found->value) : std::nullopt;
}

std::optional<double> CourseDay::success_share() const {
  return success ? std::optional(success->n_right / success->n_attempts) : std::nullopt;
}

std::optional<double> CourseDay::false_starts_per_min() const {
  if (!control || control->standing_rest_s <= 0) return {};
  return control->false_starts_per_min();
}

Course course_of(std::span<const RunResult> runs) {
  Course course;
  std::vector<const RunResult*> kept = each(runs, [](const RunResult& run) { return &run; });
  course.n_excluded = std::erase_if(kept, [](auto* run) { return run->exclusion.has_value(); });
  // A run with neither EEG nor a real device does not show that a person was there.
  const auto is_of_person = [](const RunResult* run) {
    return !run->is_simulated && (run->has_eeg || run->has_real_device);
  };
  course.is_simulated = std::ranges::any_of(kept, &RunResult::is_simulated) &&
                        std::ranges::none_of(kept, is_of_person);
  if (!course.is_simulated)
    course.n_simulated_runs = std::erase_if(kept, [](auto* run) { return run->is_simulated; });
  const bool has_real_device = std::ranges::any_of(kept, &RunResult::has_real_device);
  std::optional<Success::Kind> kind;
  for (const RunResult* run : kept) kind = run->success ? run->success->kind : kind;

  for (const RunResult* run : kept) {
    const size_t place = place_of(each(course.days, &CourseDay::session), run->session());
    if (place == course.days.size()) course.days.push_back({run->session()});
    CourseDay& day = course.days[place];
    if (day.date.empty()) day.date = date_of(*run);
    const bool has_dose = run->dose && run->has_real_device == has_real_device;
    course.n_simulated_doses += run->dose && !has_dose && run->dose->starts > 0 ? 1 : 0;
    for (CourseDay* sum : {&day, &course.total}) {
      ++sum->n_runs;
      if (has_dose) add_to(sum->dose, *run->dose);
      if (run->therapy) add_to(sum->therapy, *run->therapy);
      if (run->control) add_to(sum->control, *run->control);
      if (!run->success || run->success->kind != kind) continue;
      const Success before = sum->success.value_or(Success{});
      sum->success = {*kind, before.n_right + run->success->n_right,
                      before.n_attempts + run->success->n_attempts};
    }
  }
  course.has_simulated_device = course.total.dose && !has_real_device;
  return course;
}

std::vector<Paragraph> describe(const Course& course, size_t n_planned) {
  std::vector<Paragraph> paragraphs{{"Days", describe_days(course, n_planned)},
                                    {"Dose", describe_total_dose(course)}};
  if (course.total.therapy) paragraphs.push_back({"Therapy", describe_therapy(course)});
  if (!course.total.therapy || course.total.success)
    paragraphs.push_back({"Control", describe_control(course)});
  paragraphs.push_back({"Trend", describe_trends(course)});
  return paragraphs;
}

std::string success_heading(const Course& course) {
  constexpr std::array kHeadings{"Successful attempts", "Right choices", "Right stops"};
  return kHeadings[static_cast<size_t>(course.total.success.value_or(Success{}).kind)];
}

}  // namespace ambula
