// Each adds its part to a report, or a sentence on why it cannot.
#pragma once

#include "ambula/analysis/learning.h"
#include "ambula/analysis/readiness.h"
#include "ambula/report/document.h"

namespace ambula::report {

// These three need the run's detail.
std::string describe_run(const RunAnalysis& run);
void add_run(const RunAnalysis& run, Document& document);
void add_decoder(const RunAnalysis& run, Document& document);

void add_brain(const Rhythms& rhythms, Document& document);
// Of the runs with these indices.
void add_fisher_maps(const Person& person, std::span<const size_t> runs, Document& document);
void add_readiness(const Readiness& readiness, Document& document);

// The trend and the advice.
std::string describe_learning(const Person& person);
void add_learning(const Person& person, Document& document);

struct Grouping {
  std::vector<std::string> factors;   // Columns of participants.tsv; the first makes the groups.
  std::vector<std::string> measures;  // Of Day::measures.
};

void add_groups(std::span<const Person> people, const Participants& participants,
                const Grouping& grouping, Document& document);
// `groups` is [group][person].
void add_group_maps(std::span<const std::string> names,
                    std::span<const std::vector<const Person*>> groups, Document& document);

void add_benchmark(const std::string& path, Document& document);

}  // namespace ambula::report
