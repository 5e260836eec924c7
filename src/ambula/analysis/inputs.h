// Finds the runs that a report covers, whose they are, and their order.
#pragma once

#include <map>
#include <optional>
#include <span>

#include "ambula/io/study.h"

namespace ambula {

struct RunInput {
  std::string path;
  std::string name;  // The folder is left out, since it can name a person.
  std::string person;
  std::string day;
  std::string protocol;
  double started_s = 0;           // This is Unix time, or 0 if unknown.
  std::optional<RunFiles> files;  // It is set if the recording has a BIDS name.
  ReadOptions reading;
};

// Holds the cells of participants.tsv, [person][column in lower case], without the missing ones.
using Participants = std::map<std::string, std::map<std::string, std::string>>;

struct Inputs {
  std::vector<RunInput> runs;  // They are sorted by person, day and time.
  Participants participants;
  std::vector<std::string> benchmarks;  // These are the paths of benchmark tables.
  std::vector<std::string> warnings;
  std::map<std::string, std::string> excluded;  // The reason for each excluded run, by its path.
  bool has_folder = false;
};

// Each path is a recording, a study's folder, a person's or a day's folder in a study, or a
// benchmark's table. Recordings without BIDS names count as one person's runs of one day, in the
// order given. `readings` has one entry for each path, or is empty. Throws an InputError for a
// folder that holds no run, or that is given with an events file.
Inputs find_inputs(std::span<const std::string> paths, std::span<const ReadOptions> readings);

}  // namespace ambula
