#include "ambula/platform/calendar.h"

#include <chrono>

namespace ambula::platform {

namespace chrono = std::chrono;

std::tm utc_date(int64_t unix_s) {
  const chrono::sys_seconds time{chrono::seconds(unix_s)};
  const chrono::sys_days midnight = chrono::floor<chrono::days>(time);
  const chrono::year_month_day date(midnight);
  const auto of_day_s = static_cast<int>((time - midnight).count());
  return {.tm_sec = of_day_s % 60,
          .tm_min = of_day_s / 60 % 60,
          .tm_hour = of_day_s / 3600,
          .tm_mday = static_cast<int>(static_cast<unsigned>(date.day())),
          .tm_mon = static_cast<int>(static_cast<unsigned>(date.month())) - 1,
          .tm_year = static_cast<int>(date.year()) - 1900};
}

int64_t unix_seconds(const std::tm& utc) {
  const chrono::sys_days first(chrono::year(utc.tm_year + 1900) / (utc.tm_mon + 1) / 1);
  const int64_t days = first.time_since_epoch().count() + utc.tm_mday - 1;
  return ((days * 24 + utc.tm_hour) * 60 + utc.tm_min) * 60 + utc.tm_sec;
}

}  // namespace ambula::platform
