// The figures of a course of therapy as tables, for the report's first page and for an export.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "ambula/report/table.h"
#include "ambula/study/course.h"

namespace ambula::report {

// Returns a table whose columns are `first`, and then those of with_figures().
Table table_of_figures(std::vector<std::string> first);
// Appends the day's dose and control to a row. What was not measured is missing, and not 0.
std::vector<Cell> with_figures(std::vector<Cell> row, const CourseDay& day);
// These two do the same for the trials of therapy.
Table table_of_therapy(std::vector<std::string> first);
std::vector<Cell> with_therapy(std::vector<Cell> row, const TrialCounts& counts);

// Returns the study's participants, sessions, runs, trials, questionnaires, notes, changes, any
// therapy, and their dictionary, each as the text of a TSV file, by its name. No EEG is in them.
std::map<std::string, std::string> export_tables(const std::string& study);

}  // namespace ambula::report
