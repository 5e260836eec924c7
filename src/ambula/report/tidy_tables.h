#pragma once

#include "ambula/analysis/learning.h"
#include "ambula/platform/filesystem.h"

namespace ambula::report {

// Writes the tables that other programs read into `folder`: measures.tsv, with a row for each
// person, session and measure; trials.tsv; and dictionary.tsv, which describes their columns. It
// writes nothing without people. Throws an InputError if a file cannot be written.
void write_tidy_tables(std::span<const Person> people, const filesystem::path& folder);

}  // namespace ambula::report
