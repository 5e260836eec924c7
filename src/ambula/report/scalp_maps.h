#pragma once

#include "ambula/report/document.h"
#include "ambula/report/svg.h"

namespace ambula::report {

struct ScalpMap {
  std::string title;
  std::vector<double> values;   // There is one for each of the figure's channels.
  std::vector<bool> is_marked;  // True draws a ring at that channel. It may be empty.
};

struct ScalpFigure {
  std::string name;
  std::string caption;
  std::vector<std::string> channels;
  std::vector<ScalpMap> maps;
  std::string unit;
  bool is_signed = true;   // See ColourScale.
  double least_limit = 0;  // The scale reaches at least this far.
};

// Adds a figure of heads seen from above, on one colour scale. The values are interpolated with
// Hardy's inverse multiquadrics. If fewer than four channels have a known position, it adds a table
// instead. The figure must have at least one map.
void add_scalp_maps(const ScalpFigure& figure, Document& document);

}  // namespace ambula::report
