#include "ambula/session/decision_table.h"

#include <fmt/core.h>

#include <iterator>

#include "ambula/core/text.h"

namespace ambula {

DecisionTable::DecisionTable(const std::string& path, std::span<const std::string> class_names)
    : file_(path), n_classes_(class_names.size()) {
  file_.write("time_s\tp_" + join(class_names, "\tp_") + "\tevidence\tcommand\tdevice_state\n");
}

void DecisionTable::add(const Decision& decision) {
  row_.clear();
  const auto row = std::back_inserter(row_);
  fmt::format_to(row, "{}", decision.time_s);
  for (const double p : decision.probabilities) fmt::format_to(row, "\t{}", p);
  row_.append(n_classes_ - decision.probabilities.size(), '\t');
  fmt::format_to(row, "\t{}\t{}\t{}\n", decision.step.evidence, to_string(decision.step.command),
                 to_string(decision.step.device_state));
  file_.write(row_);
}

}  // namespace ambula
