// Backs a study up, and merges several sites' studies. Both write a new folder, which appears only
// when it is whole and verified, and change nothing in the studies that they read.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "ambula/core/progress.h"

namespace ambula {

struct Copied {
  size_t n_participants = 0;
  size_t n_runs = 0;
  uint64_t n_bytes = 0;
  std::vector<std::string> warnings;
};

// Copies every file of the study, with those of other programs. Throws an InputError if `folder`
// holds anything, if the study is not whole, or if it is being recorded into or changes meanwhile.
Copied back_up_study(const std::string& study, const std::string& folder,
                     const Progress& progress = ignore_progress);

struct Site {
  std::string study;
  std::string prefix;  // If it is given, it is put before each of the site's codes.
};

// The first site's plan, settings and description hold for all. Another's file that has the same
// name and differs is kept under sourcedata/site-N. Throws an InputError as above, if two sites use
// the same code, or if they share a run.
Copied merge_studies(const std::vector<Site>& sites, const std::string& folder,
                     const Progress& progress = ignore_progress);

}  // namespace ambula
