#include "ambula/report/scalp_maps.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/core/electrodes.h"
#include "ambula/core/lists.h"
#include "ambula/linalg/symmetric_eigen.h"
#include "ambula/stats/descriptive.h"

namespace ambula::report {
namespace {

using Point = std::array<double, 2>;

constexpr size_t kGridSize = 72;  // A map is interpolated on a square grid of this size.
constexpr size_t kMapsInRow = 4;
constexpr size_t kMinPlacedChannels = 4;

// These are in pixels.
constexpr double kCellWidth = 196;
constexpr size_t kCellHeight = 206;
constexpr double kHeadRadius = 78;

// The rest are in head radii. The grid reaches this far from the centre.
constexpr double kGridExtent = 1.12;
// Nothing is drawn further than this from the nearest electrode.
constexpr double kMaxElectrodeDistance = 0.3;
// Outside the head's outline, the map is drawn only within this squared distance of an electrode.
constexpr double kOutsideSquaredDistance = 0.01;
// This is c^2 in the kernel 1 / sqrt(r^2 + c^2).
constexpr double kKernelSquaredWidth = 0.06;

double squared_distance(const Point& a, const Point& b) {
  return std::pow(a[0] - b[0], 2) + std::pow(a[1] - b[1], 2);
}

// This is Hardy's inverse multiquadric.
double kernel(const Point& a, const Point& b) {
  return 1 / std::sqrt(squared_distance(a, b) + kKernelSquaredWidth);
}

Matrix interpolate(std::span<const Point> points, std::vector<double> values) {
  const double centre = mean(values);
  // The map is clamped to this range, so that it shows no value beyond those measured.
  const auto [lowest, highest] = std::ranges::minmax(values);
  Matrix gram(points.size(), points.size());
  for (size_t i = 0; i < points.size(); ++i) {
    values[i] -= centre;
    for (size_t j = 0; j < points.size(); ++j) gram(i, j) = kernel(points[i], points[j]);
  }
  const Matrix weights = solve_semidefinite(gram, Matrix(1, values.size(), values));
  Matrix grid(kGridSize, kGridSize);
  for (size_t cell = 0; cell < kGridSize * kGridSize; ++cell) {
    const size_t row = cell / kGridSize;
    const Point at{kGridExtent * ((2.0 * (cell % kGridSize) + 1) / kGridSize - 1),
                   kGridExtent * (1 - (2.0 * row + 1) / kGridSize)};
    double value = centre;
    double nearest = HUGE_VAL;
    for (size_t i = 0; i < points.size(); ++i) {
      value += weights(0, i) * kernel(at, points[i]);
      nearest = std::min(nearest, squared_distance(at, points[i]));
    }
    const bool is_inside = std::hypot(at[0], at[1]) < 1 || nearest < kOutsideSquaredDistance;
    grid.values()[cell] = is_inside && nearest < kMaxElectrodeDistance * kMaxElectrodeDistance
                              ? std::clamp(value, lowest, highest)
                              : NAN;
  }
  return grid;
}

void draw_head(double x, double y, Canvas& canvas) {
  canvas.dot(x, y, kHeadRadius, "none", "#222");
  canvas.path(
      fmt::format("M{} {}l9-11l9 11M{} {}a7 13 0 0 0 0 26M{} {}a7 13 0 0 1 0 26", x - 9,
                  y - kHeadRadius + 0.5, x - kHeadRadius + 1, y - 13, x + kHeadRadius - 1, y - 13),
      R"(stroke="#222")");
}

Table numbers_of(const ScalpFigure& figure) {
  Table table{{"channel"}, each(figure.channels, [](const std::string& name) {
                return std::vector<Cell>{name};
              })};
  for (const ScalpMap& map : figure.maps) {
    table.columns.push_back(map.title);
    if (!map.is_marked.empty()) table.columns.push_back(map.title + ", marked");
    for (size_t c = 0; c < figure.channels.size(); ++c) {
      table.rows[c].emplace_back(map.values[c]);
      if (!map.is_marked.empty()) table.rows[c].emplace_back(map.is_marked[c] ? 1.0 : 0.0);
    }
  }
  return table;
}

}  // namespace

void add_scalp_maps(const ScalpFigure& figure, Document& document) {
  std::vector<size_t> placed;
  std::vector<Point> points;
  for (size_t c = 0; c < figure.channels.size(); ++c) {
    const auto position = electrode_position(figure.channels[c]);
    if (!position) continue;
    placed.push_back(c);
    points.push_back(on_map(*position));
  }
  if (placed.size() < kMinPlacedChannels)
    return document.table(figure.name,
                          figure.caption + " Too few channels have a known position for a map.",
                          numbers_of(figure));
  const auto shown = each(figure.maps, [&](const ScalpMap& map) {
    return each(placed, [&](size_t c) { return map.values[c]; });
  });
  const ColourScale scale = ColourScale::fitting(joined({joined(shown), {figure.least_limit}}),
                                                 figure.is_signed, figure.unit);
  const size_t n_columns = shown.size() % 3 == 0 ? 3 : std::min(shown.size(), kMapsInRow);
  const size_t n_rows = (shown.size() + n_columns - 1) / n_columns;
  Canvas canvas(n_columns * kCellWidth + 84, n_rows * kCellHeight);
  for (size_t m = 0; m < shown.size(); ++m) {
    const size_t row = m / n_columns;
    const double x = (m % n_columns + 0.5) * kCellWidth;
    const double y = row * kCellHeight + 114;
    const double half = kGridExtent * kHeadRadius;
    canvas.text(x, y - 102, figure.maps[m].title);
    canvas.image({x - half, y - half, 2 * half, 2 * half}, interpolate(points, shown[m]), scale);
    draw_head(x, y, canvas);
    for (size_t i = 0; i < placed.size(); ++i) {
      const bool is_marked =
          !figure.maps[m].is_marked.empty() && figure.maps[m].is_marked[placed[i]];
      canvas.dot(x + kHeadRadius * points[i][0], y - kHeadRadius * points[i][1],
                 is_marked ? 3.5 : 1, is_marked ? "#fff" : "#222", is_marked ? "#000" : "none");
    }
  }
  canvas.colour_bar({n_columns * kCellWidth + 8, 36, 10, 2 * kHeadRadius}, scale);
  document.figure(figure.name, figure.caption, std::array{canvas.svg(figure.caption)},
                  numbers_of(figure));
}

}  // namespace ambula::report
