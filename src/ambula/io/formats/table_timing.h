// Finds the rate and the gaps of a table of samples, from its time column and its counter.
#pragma once

#include <vector>

#include "ambula/io/formats/signal_table.h"
#include "ambula/io/table.h"

namespace ambula {

class TableTiming {
 public:
  // `table` must outlive this.
  explicit TableTiming(const SignalTable& table) : table_(table) {}

  // Notes the time and the counter of the current row, which holds a sample.
  void add(const TableReader& rows);
  // Sets the rate, the segments and the clock of `info`, whose `n_samples` must be set. Throws an
  // InputError if the rate is unknown.
  void finish(double given_rate_hz, RecordingInfo& info);

 private:
  double read_stamp(const TableReader& rows);
  std::vector<Segment> counted_segments(double rate_hz, std::vector<std::string>& warnings) const;

  const SignalTable& table_;
  std::vector<double> stamps_;
  std::vector<double> counts_;
  double days_s_ = 0;  // A time of day starts again at midnight.
};

}  // namespace ambula
