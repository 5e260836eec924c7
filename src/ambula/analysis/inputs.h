// Whose runs a report is of, and in what order.
#pragma once

#include <map>
#include <optional>
#include <span>

#include "ambula/io/study.h"

namespace ambula {

struct RunInput {
  std::string path;
  std::string name;  // Without its folder, which can name a person.
  std::string person;
  std::string day;
  std::string protocol;
  double started_s = 0;           // Unix time; 0 if unknown.
  std::optional<RunFiles> files;  // If it is named as in a study.
  ReadOptions reading;
};

// [person][column of participants.tsv], without the missing values.
using Participants = std::map<std::string, std::map<std::string, std::string>>;

struct Inputs {
  std::vector<RunInput> runs;  // By person, day and time.
  Participants participants;
  std::vector<std::string> benchmarks;  // The paths of tables.
  std::vector<std::string> warnings;
};

// Each path is a recording, a study, a person's or a day's folder in one, or a benchmark's table.
// Recordings without BIDS names count as one person's runs of one day, in the order given.
// `readings` has one entry for each path, or none.
Inputs find_inputs(std::span<const std::string> paths, std::span<const ReadOptions> readings);

}  // namespace ambula
