#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/io/table.h"
#include "ambula/report/plots.h"
#include "ambula/report/sections.h"
#include "ambula/stats/descriptive.h"
#include "ambula/stats/test_result.h"

namespace ambula::report {
namespace {

constexpr std::array<std::string_view, 4> kFactors{"decoder", "scheme", "channels", "amount"};
// This is an index into kFactors. The factors from here on are quantities, and so get curves.
constexpr size_t kChannelsFactor = 2;

struct Row {
  std::array<std::string, kFactors.size()> levels;
  double accuracy = 0;
};

// Names a row's condition by its levels of the `varied` factors, leaving out the factor `without`.
// If none remains, the name is the decoder's.
std::string condition_of(const Row& row, std::span<const size_t> varied,
                         size_t without = SIZE_MAX) {
  std::vector<std::string> parts;
  for (const size_t factor : varied) {
    if (factor != without) parts.push_back(row.levels[factor]);
  }
  return parts.empty() ? row.levels[0] : join(parts);
}

void add_curves(std::span<const Row> rows, std::span<const size_t> varied, size_t factor,
                Panels& panels) {
  const Axis x{factor == kChannelsFactor ? "Channels" : "Share of the training data",
               {},
               distinct(each(rows, [&](const Row& row) { return row.levels[factor]; }))};
  const auto names =
      distinct(each(rows, [&](const Row& row) { return condition_of(row, varied, factor); }));
  const std::vector<Series> series = each(names, [&](const std::string& name) {
    Series one{name, {}, {}, Series::Style::kLineAndDots};
    for (const std::string& level : x.names) {
      std::vector<double> values;
      for (const Row& row : rows) {
        if (row.levels[factor] == level && condition_of(row, varied, factor) == name)
          values.push_back(row.accuracy);
      }
      one.x.push_back(one.x.size());
      one.y.push_back(values.empty() ? NAN : mean(values));
    }
    return one;
  });
  panels.lines({"By " + std::string(kFactors[factor]), x, {"Mean balanced accuracy"}}, series);
}

}  // namespace

void add_benchmark(const std::string& path, Document& document) {
  const TableLayout layout = read_layout(path);
  const size_t accuracy = *layout.find({"balancedaccuracy"});
  const auto simulated = layout.find({"simulated"});
  std::vector<Row> rows;
  bool is_simulated = false;
  for (TableReader table(path, layout, accuracy + 1); table.next();) {
    Row row{{}, table.number(accuracy)};
    for (size_t factor = 0; factor < kFactors.size(); ++factor)
      row.levels[factor] =
          lower_case(table.text(layout.find({kFactors[factor]}).value_or(SIZE_MAX)));
    if (row.accuracy < 0 || row.accuracy > 1 ||
        (row.levels[0].empty() && !std::isnan(row.accuracy)))
      table.refuse(accuracy,
                   "is not one decoder's score from 0 to 1. Remove totals from the table.");
    if (std::isfinite(row.accuracy)) rows.push_back(row);
    is_simulated |= simulated && lower_case(table.text(*simulated)) == "true";
  }
  if (rows.empty()) return document.text("The table has no score.");
  if (is_simulated)
    document.warning("This EEG is simulated. These figures say nothing about real people.");
  std::vector<size_t> varied;
  for (size_t factor = 0; factor < kFactors.size(); ++factor) {
    if (std::ranges::any_of(
            rows, [&](const Row& row) { return row.levels[factor] != rows[0].levels[factor]; }))
      varied.push_back(factor);
  }
  const Axis conditions{"Condition", {}, distinct(each(rows, [&](const Row& row) {
                          return condition_of(row, varied);
                        }))};
  Samples values(conditions.names.size());
  for (const Row& row : rows)
    values[place_of(conditions.names, condition_of(row, varied))].push_back(row.accuracy);
  const std::vector<double> means = each(values, mean);
  const size_t best = place_of(means, std::ranges::max(means));
  document.finding(fmt::format(
      "The highest mean balanced accuracy in the benchmark{} is {:.3f}, of {} (n = {}).",
      is_simulated ? ", on simulated EEG," : "", means[best], conditions.names[best],
      values[best].size()));
  Panels boxes;
  boxes.boxes({"", conditions, {"Balanced accuracy"}, kPageWidth, 300}, values);
  document.figure("benchmark", "Each dot is one person.", boxes.svgs, boxes.numbers);
  Panels curves;
  for (const size_t factor : varied) {
    if (factor >= kChannelsFactor) add_curves(rows, varied, factor, curves);
  }
  if (!curves.svgs.empty())
    document.figure("benchmark-curves", "The means over people.", curves.svgs, curves.numbers);
}

}  // namespace ambula::report
