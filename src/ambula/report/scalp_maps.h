#pragma once

#include "ambula/report/document.h"
#include "ambula/report/svg.h"

namespace ambula::report {

struct ScalpMap {
  std::string title;
  std::vector<double> values;   // Of each channel.
  std::vector<bool> is_marked;  // Likewise, or empty.
};

struct ScalpFigure {
  std::string name;
  std::string caption;
  std::vector<std::string> channels;
  std::vector<ScalpMap> maps;
  std::string unit;
  bool is_signed = true;
};

// Heads seen from above, on one colour scale. A table, if fewer than four channels have a position.
void add_scalp_maps(const ScalpFigure& figure, Document& document);

}  // namespace ambula::report
