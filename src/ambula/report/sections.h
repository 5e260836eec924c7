// Each add_ function appends one section to a report. Where the data are too few for it, it appends
// a sentence that says so.
#pragma once

#include "ambula/analysis/learning.h"
#include "ambula/analysis/readiness.h"
#include "ambula/report/document.h"

namespace ambula::report {

// These three need `run.detail` to be set, and add_decoder() also needs the model in it.
std::string describe_run(const RunAnalysis& run);
void add_run(const RunAnalysis& run, Document& document);
void add_decoder(const RunAnalysis& run, Document& document);

// Adds the maps of ERD, the time courses and the Fisher map. `rhythms` needs two classes or more.
void add_brain(const Rhythms& rhythms, Document& document);
// Adds a Fisher map for each of `runs`, which are indices into `person.runs`.
void add_fisher_maps(const Person& person, std::span<const size_t> runs, Document& document);
void add_readiness(const Readiness& readiness, Document& document);

// Adds the page that a therapist reads first: days, dose, control and trend. It fits one sheet of
// A4. Returns its paragraphs.
std::vector<std::string> add_course(const Person& person, const Inputs& inputs, Document& document);
// Adds a row of the same figures for each person.
void add_courses(std::span<const Person> people, const Inputs& inputs, Document& document);
// Adds the notes on these people, if there are any.
void add_notes(std::span<const Person> people, Document& document);

// Returns sentences on the trend in separability over runs, and the advice on the model.
std::string describe_learning(const Person& person);
void add_learning(const Person& person, Document& document);
// Adds nothing unless the person's days have the measures of measure_calibrations().
void add_calibrations(const Person& person, Document& document);

struct Grouping {
  std::vector<std::string> factors;   // These are columns of participants.tsv.
  std::vector<std::string> measures;  // These are keys of Day::measures.
};

// Compares the groups that the first factor makes. A second factor adds a two-way ANOVA. `grouping`
// needs at least one factor and one measure.
void add_groups(std::span<const Person> people, const Participants& participants,
                const Grouping& grouping, Document& document);
// `groups` is [group][person], and `names` has one entry for each group.
void add_group_maps(std::span<const std::string> names,
                    std::span<const std::vector<const Person*>> groups, Document& document);

// `path` must be a table with a column of balanced accuracy, as `ambula benchmark` writes it.
// Throws an InputError if it cannot be read, or if a row is not one decoder's score from 0 to 1.
void add_benchmark(const std::string& path, Document& document);

}  // namespace ambula::report
