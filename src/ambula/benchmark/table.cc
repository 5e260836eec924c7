#include "ambula/benchmark/table.h"

#include <fmt/core.h>

#include "ambula/core/text.h"

namespace ambula {

std::string describe(const Condition& condition) {
  return fmt::format("{} {} {} {:g}%", condition.decoder, condition.channels,
                     to_string(condition.scheme), 100 * condition.amount);
}

std::string to_tsv(std::span<const BenchmarkRow> rows) {
  std::string tsv =
      "person\tdecoder\tchannels\tscheme\tamount\tbalanced_accuracy\tauc\tf1\tp_value\tn_trials\t"
      "simulated\terror\n";
  for (const BenchmarkRow& row : rows) {
    const auto& [decoder, channels, scheme, amount] = row.condition;
    tsv += fmt::format("{}\t{}\t{}\t{}\t{}\t", tsv_cell(row.person), tsv_cell(decoder),
                       tsv_cell(channels), to_string(scheme), amount);
    if (const auto& scores = row.scores) {
      tsv += fmt::format("{:.6f}\t{:.6f}\t{:.6f}\t{:.4f}\t{}\t{}\tn/a\n", scores->balanced_accuracy,
                         scores->auc, scores->f1, scores->p_value, row.n_trials, row.simulated);
    } else {
      tsv += fmt::format("n/a\tn/a\tn/a\tn/a\tn/a\tn/a\t{}\n", tsv_cell(row.error));
    }
  }
  return tsv;
}

}  // namespace ambula
