// From recordings, studies and benchmark tables to a report.
#pragma once

#include "ambula/core/progress.h"
#include "ambula/report/sections.h"

namespace ambula::report {

struct ReportOptions {
  std::vector<std::string> paths;     // See find_inputs().
  std::vector<ReadOptions> readings;  // Likewise.
  AnalysisOptions analysis;
  Grouping grouping{{"group"}, {kSeparability, kAccuracy}};
  std::string output;  // The page's path.
  Progress progress = ignore_progress;
};

struct ReportSummary {
  std::string html;
  size_t n_people = 0;
  size_t n_runs = 0;
  std::vector<std::string> findings;
  std::vector<std::string> skipped;  // Why, for each file that could not be read.
  std::vector<std::string> warnings;
  bool simulated = false;
};

// Writes the page and its tables. An InputError if nothing can be read.
ReportSummary write_report(const ReportOptions& options);

}  // namespace ambula::report
