// Makes an HTML report from recordings, studies and benchmark tables. See docs/reports.md.
#pragma once

#include "ambula/core/progress.h"
#include "ambula/report/sections.h"

namespace ambula::report {

struct ReportOptions {
  // These two are the arguments of find_inputs().
  std::vector<std::string> paths;
  std::vector<ReadOptions> readings;
  AnalysisOptions analysis;
  Grouping grouping{{"group"}, {kSeparability, kAccuracy}};
  std::string output;  // This is the page's path, which must end in .html or .htm.
  Progress progress = ignore_progress;
  // Some of a study's main results need decoders to be trained, which can take many minutes the
  // first time. `is_quick` leaves those out, and `compares_networks` adds the slowest.
  bool is_quick = false;
  bool compares_networks = false;
  std::optional<double> epochs;       // This replaces the recipe's, for every network.
  std::vector<std::string> warnings;  // These are the caller's own, for the top of the page.
};

struct ReportSummary {
  std::string html;
  size_t n_people = 0;
  size_t n_runs = 0;
  std::vector<std::string> findings;
  std::vector<std::string> skipped;  // This has the reason for each run that could not be read.
  std::vector<std::string> warnings;
  bool simulated = false;
  // These are the name and the reason of each run that was excluded, or simulated beside real ones.
  std::vector<std::pair<std::string, std::string>> left_out;
  // These are the people's own pages, if there are several, relative to the output's folder.
  std::vector<std::string> pages;
};

// Writes the pages and their tables. A run that cannot be read is skipped. Runs are analysed on up
// to thread_limit() threads, and any of them may call `given.progress`. Throws an InputError if
// nothing can be read, if a measure is unknown, or if the output has a bad name, is an input or
// cannot be written.
ReportSummary write_report(const ReportOptions& given);

}  // namespace ambula::report
