// Collects the events in the marker columns of a table of samples.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ambula/io/formats/signal_table.h"
#include "ambula/io/table.h"

namespace ambula {

class TableMarkers {
 public:
  // `table` must outlive this.
  explicit TableMarkers(const SignalTable& table)
      : table_(table),
        running_(table.marker_columns.size()),
        n_empty_(running_.size()),
        n_zeros_(running_.size()) {}

  // Notes the markers in the current row, which belong to the sample with this index.
  void add(const TableReader& rows, size_t sample);
  // Sets the events of `info`, whose segments and clock must be settled.
  void finish(RecordingInfo& info);

 private:
  struct Marker {
    size_t column = 0;
    size_t sample = 0;
    size_t n_samples = 1;
    std::string label;
    std::optional<double> stamp_s;  // Only OpenViBE's events have these two.
    double duration_s = 0;
  };

  void add_joined(const TableReader& rows, size_t sample);
  void mask_resting_bits(size_t column, RecordingInfo& info);

  const SignalTable& table_;
  std::vector<Marker> markers_;
  // For each marker column, this is the index of the marker that is still going on.
  std::vector<std::optional<size_t>> running_;
  std::vector<size_t> n_empty_;  // These count each marker column's cells.
  std::vector<size_t> n_zeros_;
};

}  // namespace ambula
