// Analyses the people of a report. Of several, each gets a page of their own and is then cut down
// to what the groups need, so that memory holds the signals of one person for each thread.
#pragma once

#include "ambula/report/report.h"

namespace ambula::report {

inline constexpr const char* kSimulatedNotice =
    "This EEG is simulated. These figures say nothing about real people.";

struct People {
  std::vector<Person> all;  // Their visits are numbered, and their groups are settled.
  // These are the codes of those whose classes may differ by the eyes or by muscles.
  std::vector<std::string> with_artefacts;
};

// Adds to `summary` its counts, its pages, the runs that do not count, and warnings.
People analyse_people(Inputs& inputs, const ReportOptions& options, ReportSummary& summary);

// Returns the path of a person's own page, relative to the folder of the report at `output`.
std::string page_of(const std::string& output, const std::string& person);
// Removes the pages that an earlier report at `output` wrote, unless they are among `pages`.
void remove_other_pages(const std::string& output, std::span<const std::string> pages);

}  // namespace ambula::report
