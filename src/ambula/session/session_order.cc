#include "ambula/session/session_order.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <ctime>
#include <map>
#include <tuple>

#include "ambula/core/lists.h"
#include "ambula/core/text.h"

namespace ambula {
namespace {

constexpr double kHalfDayS = 12 * 3600;

bool is_digits(const std::string& label) {
  return !label.empty() && label.find_first_not_of("0123456789") == std::string::npos;
}

// Times are Unix times, and 0 if they are unknown.
struct SessionTimes {
  double began_s = 0;
  double imported_s = 0;
};

void keep_earlier(double& kept_s, double time_s) {
  if (time_s > 0 && (kept_s == 0 || time_s < kept_s)) kept_s = time_s;
}

double place_in_time(const std::string& label, const std::map<std::string, SessionTimes>& all) {
  const SessionTimes& own = all.at(label);
  if (const auto noon_s = noon_of_session(label))
    return std::abs(own.began_s - *noon_s) < kHalfDayS ? own.began_s : *noon_s;
  if (own.began_s > 0 || !is_digits(label)) return own.began_s > 0 ? own.began_s : own.imported_s;
  double next_s = 0;
  double previous_s = 0;
  for (const auto& [other, times] : all) {
    if (!is_digits(other) || noon_of_session(other)) continue;
    if (parse_number(other) > parse_number(label)) {
      keep_earlier(next_s, times.began_s);
    } else {
      previous_s = std::max({previous_s, times.began_s, times.imported_s});
    }
  }
  return next_s > 0 ? next_s : previous_s;
}

}  // namespace

std::optional<double> noon_of_session(const std::string& session) {
  if (session.size() != 8 || !is_digits(session)) return {};
  const int number = std::stoi(session);
  const int year = number / 10000;
  const int month = number / 100 % 100;
  const int day = number % 100;
  if (!(std::chrono::year(year) / month / day).ok()) return {};
  std::tm date{
      .tm_hour = 12, .tm_mday = day, .tm_mon = month - 1, .tm_year = year - 1900, .tm_isdst = -1};
  return std::mktime(&date);
}

std::vector<std::string> sessions_in_order(std::span<const LoggedRun> runs) {
  std::map<std::string, SessionTimes> times;
  for (const LoggedRun& run : runs) {
    SessionTimes& session = times[run.files.entity("ses")];
    keep_earlier(session.began_s, run.started_s);
    if (run.started_s > 0) continue;
    for (const Note& note : read_log(run.files)) {
      if (note.what == kImportedAtNote)
        keep_earlier(session.imported_s, parse_number(note.detail).value_or(0));
    }
  }
  auto places = each(times, [&](const auto& session) {
    return std::tuple(place_in_time(session.first, times), session.first.size(), session.first);
  });
  std::ranges::sort(places);
  return each(places, [](const auto& place) { return std::get<std::string>(place); });
}

std::vector<LoggedRun> runs_by_session(const std::string& study, const std::string& subject) {
  std::vector<LoggedRun> runs = runs_in_order(study, subject);
  const std::vector<std::string> sessions = sessions_in_order(runs);
  std::ranges::stable_sort(
      runs, {}, [&](const LoggedRun& run) { return place_of(sessions, run.files.entity("ses")); });
  return runs;
}

}  // namespace ambula
