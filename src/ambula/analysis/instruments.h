// An instrument is a questionnaire, a clinical test or a form, as a TOML file defines it. See
// "Questionnaires" in docs/console.md.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "ambula/analysis/questionnaires.h"
#include "ambula/core/embedded_file.h"

namespace ambula {

inline constexpr int kInstrumentFormatVersion = 1;

struct InstrumentItem {
  std::string name;
  std::string label;
  std::string unit;
  double lowest = 0;
  double highest = 0;
  bool is_whole = true;
  bool is_optional = false;
  std::vector<std::string> choices;  // If there are any, they stand for `lowest` and upwards.
};

// A score is `times` the combined items, divided by the mean of `per` if that has any.
struct InstrumentScore {
  enum class Rule { kMean, kSum, kLowest, kHighest };

  std::string name;
  std::string unit;
  Rule rule = Rule::kMean;
  // These three are indices into Instrument::items. A reversed item counts from its other end.
  std::vector<size_t> items;
  std::vector<size_t> reversed;
  std::vector<size_t> per;
  double times = 1;
  std::optional<double> warn_from;
  std::string warning;
};

struct Instrument {
  std::string name;
  std::string title;
  std::string instructions;
  std::vector<InstrumentItem> items;  // Each has one of Answers::ratings.
  std::vector<InstrumentItem> texts;  // These are answered in words.
  size_t max_unanswered = 0;          // Optional items do not count towards it.
  bool is_compared = true;
  std::vector<InstrumentScore> scores;
};

// Returns the files of instruments/, which are compiled in.
std::span<const EmbeddedFile> shipped_instrument_files();
// These begin with those of questionnaires().
const std::vector<Instrument>& shipped_instruments();

// Returns a valid instrument, or throws an InputError that names `source` and the line.
Instrument parse_instrument(std::string_view toml, const std::string& source);

// Both return the shipped instruments, and then the study's own from code/instruments. For a file
// that is not valid the first throws an InputError, and the second adds its message to `problems`.
std::vector<Instrument> load_instruments(const std::string& study);
std::vector<Instrument> load_instruments(const std::string& study,
                                         std::vector<std::string>& problems);

// Both throw as score_answers(answers) does. The second also knows the study's own instruments.
ScoredAnswers score_answers(const Instrument& instrument, const Answers& answers);
ScoredAnswers score_answers(const std::string& study, const Answers& answers);

}  // namespace ambula
