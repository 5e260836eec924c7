// Draws plots with axes. Each plot gives its SVG, and a table of the numbers that it shows.
#pragma once

#include <optional>

#include "ambula/report/svg.h"
#include "ambula/report/table.h"

namespace ambula::report {

struct Axis {
  std::string label;
  std::optional<std::array<double, 2>> range;  // If it is not set, the range fits the values.
  std::vector<std::string> names;  // If not empty, these label the positions 0, 1 and so on.
};

// Describes one panel. Its size is in pixels.
struct Frame {
  std::string title;
  Axis x;
  Axis y;
  double width = kPageWidth / 2;
  double height = 250;
};

struct Series {
  enum class Style { kLine, kLineAndDots, kDots, kFaint, kGuide, kUpright, kStrip };
  std::string name;  // A series without a name is not in the legend.
  // A NaN in `y` breaks the line. kUpright ignores `y`, and draws a vertical line at each x. kStrip
  // draws a bar from the first point to the second, from the third to the fourth, and so on.
  std::vector<double> x;
  std::vector<double> y;
  Style style = Style::kLine;
};

// Collects the panels of one figure, for Document::figure(). Each method adds one panel.
struct Panels {
  std::vector<std::string> svgs;
  Table numbers{{"panel", "series", "x", "y"}};

  void lines(const Frame& frame, std::span<const Series> series);
  // Draws a box plot with one group for each name of the x axis. It shows the quartiles, whiskers
  // to the furthest values within 1.5 interquartile ranges of the box, and every value as a dot.
  void boxes(const Frame& frame, const std::vector<std::vector<double>>& groups);
  // Draws a heat map of `values`, [y][x], with the first row at the bottom. Each axis needs either
  // names, or a range from the centre of its first cell to that of its last.
  void heat(const Frame& frame, const Matrix& values, const ColourScale& scale,
            bool shows_values = false);
};

}  // namespace ambula::report
