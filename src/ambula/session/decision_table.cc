#include "ambula/session/decision_table.h"

#include <fmt/core.h>

#include <cmath>
#include <iterator>

#include "ambula/core/text.h"

namespace ambula {

std::string decision_header(std::span<const std::string> class_names) {
  return "time_s\tp_" + join(class_names, "\tp_") +
         "\tevidence\tcommand\tdevice_state\tartefact\tmodel\tdrift\tscore\tthreshold\n";
}

void append_decision(const Decision& decision, size_t n_classes, std::string& rows) {
  const Reading& reading = decision.reading;
  const auto row = std::back_inserter(rows);
  fmt::format_to(row, "{}", reading.time_s);
  for (const double p : reading.probabilities) fmt::format_to(row, "\t{}", p);
  rows.append(n_classes - reading.probabilities.size(), '\t');
  fmt::format_to(row, "\t{}\t{}\t{}\t{:d}\t{}\t{:.4g}\t", reading.evidence,
                 to_string(decision.command), to_string(decision.device_state),
                 reading.has_artefact, reading.is_in_motion ? "motion" : "static", reading.drift);
  if (std::isfinite(reading.steady_score)) fmt::format_to(row, "{}", reading.steady_score);
  rows += '\t';
  if (std::isfinite(decision.threshold)) fmt::format_to(row, "{}", decision.threshold);
  rows += '\n';
}

}  // namespace ambula
