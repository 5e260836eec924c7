// Figures with axes. Each gives its SVG, and the table of what it draws.
#pragma once

#include <optional>

#include "ambula/report/svg.h"
#include "ambula/report/table.h"

namespace ambula::report {

struct Axis {
  std::string label;
  std::optional<std::array<double, 2>> range;  // Else it fits the values.
  std::vector<std::string> names;              // Of the places 0, 1 and so on, if it has such.
};

struct Frame {
  std::string title;
  Axis x;
  Axis y;
  double width = kPageWidth / 2;
  double height = 250;
};

struct Series {
  enum class Style { kLine, kLineAndDots, kDots, kFaint, kGuide, kUpright, kStrip };
  std::string name;  // Empty: not in the legend.
  // NaN breaks a line. kUpright draws a line at each x, and kStrip a bar at y between pairs of x.
  std::vector<double> x;
  std::vector<double> y;
  Style style = Style::kLine;
};

// The panels of one figure.
struct Panels {
  std::vector<std::string> svgs;
  Table numbers{{"panel", "series", "x", "y"}};

  void lines(const Frame& frame, std::span<const Series> series);
  // One box for each of the x axis's names: quartiles, whiskers to 1.5 times their range, and
  // every value.
  void boxes(const Frame& frame, const std::vector<std::vector<double>>& groups);
  // `values` is [y][x]. An axis has names, or the range of its cells' centres.
  void heat(const Frame& frame, const Matrix& values, const ColourScale& scale,
            bool shows_values = false);
};

}  // namespace ambula::report
