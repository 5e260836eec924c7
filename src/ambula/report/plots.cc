#include "ambula/report/plots.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/core/lists.h"
#include "ambula/stats/descriptive.h"

namespace ambula::report {
namespace {

using Range = std::array<double, 2>;
using enum Series::Style;

// These lengths are in pixels. The width of a text is estimated from its number of letters.
constexpr double kLetterWidth = 6.6;
constexpr double kMaxLabelWidth = 230.0;
constexpr double kColourBarMargin = 84;
// The cells of a heat map are enlarged to make an image of up to this many pixels a side.
constexpr size_t kHeatImagePixels = 400;
// An axis that fits its values extends beyond them by this share of their range.
constexpr double kAxisMarginShare = 0.06;
// A heat map's cell is dark beyond this share of the colour scale, so its number is white.
constexpr double kDarkCellShare = 0.6;

Range range_of(const Axis& axis, std::vector<double> values) {
  if (!axis.names.empty()) return {-0.5, axis.names.size() - 0.5};
  if (axis.range && (*axis.range)[1] > (*axis.range)[0]) return *axis.range;
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  if (values.empty()) return {0, 1};
  const auto [low, high] = std::ranges::minmax(values);
  const double margin =
      varies(values) ? kAxisMarginShare * (high - low) : std::max(0.1 * std::abs(high), 0.1);
  return {low - margin, high + margin};
}

double widest_label(std::span<const std::string> names) {
  size_t length = 0;
  for (const std::string& name : names) length = std::max(length, name.size());
  return std::min(kLetterWidth * length, kMaxLabelWidth);
}

// Lays out the plot's area with its title, legend and axes, and maps values to pixels.
class Axes {
 public:
  Axes(const Frame& frame, Range x, Range y, std::span<const std::string> legend = {},
       double right = 14)
      : frame_(frame), x_(x), y_(y) {
    const double left = std::max(62.0, widest_label(frame.y.names) + 32);
    area_ = {left, frame.title.empty() ? 10.0 : 26.0, frame.width - left - right,
             frame.height - 70};
    double used = 0;
    for (const std::string& name : legend) {
      const double width = 38 + kLetterWidth * name.size();
      if (used == 0 || used + width > area_.width) {
        used = 0;
        area_.y += 16;
      }
      legend_places_.push_back({left + used, area_.y - 13});
      used += width;
    }
    are_names_upright_ = (widest_label(frame.x.names) + 8) * frame.x.names.size() > area_.width;
    bottom_margin_ = are_names_upright_ ? widest_label(frame.x.names) + 36 : 44;
  }

  const Box& area() const { return area_; }
  const std::array<double, 2>& legend_place(size_t index) const { return legend_places_[index]; }
  double x(double value) const { return area_.x + area_.width * (value - x_[0]) / (x_[1] - x_[0]); }
  double y(double value) const {
    return bottom() - area_.height * std::clamp((value - y_[0]) / (y_[1] - y_[0]), 0.0, 1.0);
  }

  Canvas draw(bool has_grid) const {
    Canvas canvas(frame_.width, bottom() + bottom_margin_);
    canvas.text(area_.x, 12, frame_.title, "start", 13);
    const auto [x_size, xs] = ticks(frame_.x, x_, area_.width, std::max(area_.width / 80, 4.0));
    for (const auto& [value, label] : xs) {
      canvas.line(x(value), bottom(), x(value), bottom() + 4);
      canvas.text(x(value), bottom() + (are_names_upright_ ? 7 : 14), label,
                  are_names_upright_ ? "end" : "middle", x_size, are_names_upright_ ? -90 : 0);
    }
    const auto [y_size, ys] = ticks(frame_.y, y_, area_.height, 5);
    for (const auto& [value, label] : ys) {
      if (has_grid) canvas.line(area_.x, y(value), area_.x + area_.width, y(value), "#e6eaee");
      canvas.line(area_.x - 4, y(value), area_.x, y(value));
      canvas.text(area_.x - 7, y(value), label, "end", y_size);
    }
    canvas.line(area_.x, area_.y, area_.x, bottom());
    canvas.line(area_.x, bottom(), area_.x + area_.width, bottom());
    canvas.text(area_.x + area_.width / 2, bottom() + bottom_margin_ - 12, frame_.x.label);
    canvas.text(13, area_.y + area_.height / 2, frame_.y.label, "middle", 12, -90);
    return canvas;
  }

 private:
  using Ticks = std::vector<std::pair<double, std::string>>;

  // Returns the font size of the ticks' labels, and the ticks.
  static std::pair<double, Ticks> ticks(const Axis& axis, Range range, double length, double n) {
    if (axis.names.empty())
      return {11, each(ticks_between(range[0], range[1], n), [](double value) {
                return std::pair(value, fmt::format("{:.6g}", value + 0.0));
              })};
    const auto stride = static_cast<size_t>(8.0 * axis.names.size() / length) + 1;
    Ticks named;
    for (size_t i = 0; i < axis.names.size(); i += stride) named.emplace_back(i, axis.names[i]);
    return {std::min(11.0, length / named.size()), named};
  }

  double bottom() const { return area_.y + area_.height; }

  const Frame& frame_;
  Range x_;
  Range y_;
  Box area_;
  double bottom_margin_ = 0;
  bool are_names_upright_ = false;
  std::vector<std::array<double, 2>> legend_places_;
};

Cell cell_of(const Axis& axis, double value) {
  const bool is_named = value >= 0 && value < axis.names.size() && value == std::round(value);
  return is_named ? Cell(axis.names[static_cast<size_t>(value)]) : Cell(value);
}

std::string stroke_of(const Series& series, size_t index) {
  constexpr std::array kDashes{"none", "7 3", "2 2", "9 3 2 3"};
  const char* colour = kColours[index % kColours.size()];
  switch (series.style) {
    case kFaint:
      return R"(stroke="#b4c0cb" stroke-width=".8")";
    case kGuide:
      return R"(stroke="#555" stroke-dasharray="4 4")";
    case kStrip:
      return fmt::format(R"(stroke="{}" stroke-width="7")", colour);
    case kUpright:
      return fmt::format(R"(stroke="{}" stroke-width="1.5" stroke-dasharray="2 2")", colour);
    default:
      return fmt::format(R"(stroke="{}" stroke-width="1.7" stroke-dasharray="{}")", colour,
                         kDashes[index % kDashes.size()]);
  }
}

void draw_series(const Series& series, size_t index, const Axes& axes, Canvas& canvas) {
  std::string steps;
  bool is_joined = false;
  for (size_t i = 0; i < series.x.size(); ++i) {
    const double x = axes.x(series.x[i]);
    if (series.style == kUpright) {
      steps += fmt::format("M{:.1f} {:.1f}v{:.1f}", x, axes.area().y, axes.area().height);
      continue;
    }
    const bool is_there = std::isfinite(series.y[i]);
    if (is_there)
      steps += fmt::format("{}{:.1f} {:.1f}", is_joined ? 'L' : 'M', x, axes.y(series.y[i]));
    if (is_there && (series.style == kDots || series.style == kLineAndDots))
      canvas.dot(x, axes.y(series.y[i]), 3,
                 index % 2 == 0 ? kColours[index % kColours.size()] : "#fff",
                 kColours[index % kColours.size()]);
    is_joined = is_there && (series.style != kStrip || i % 2 == 0);
  }
  if (series.style != kDots) canvas.path(steps, stroke_of(series, index));
}

}  // namespace

void Panels::lines(const Frame& frame, std::span<const Series> series) {
  std::vector<std::string> legend = each(series, &Series::name);
  std::erase(legend, "");
  const Axes axes(frame, range_of(frame.x, joined(each(series, &Series::x))),
                  range_of(frame.y, joined(each(series, &Series::y))), legend);
  Canvas canvas = axes.draw(true);
  size_t index = 0;
  size_t n_named = 0;
  for (const Series& one : series) {
    draw_series(one, index, axes, canvas);
    if (!one.name.empty()) {
      const auto [x, y] = axes.legend_place(n_named++);
      const char* colour = kColours[index % kColours.size()];
      if (one.style != kDots) canvas.path(fmt::format("M{} {}h20", x, y), stroke_of(one, index));
      if (one.style == kDots || one.style == kLineAndDots)
        canvas.dot(x + 10, y, 3, index % 2 == 0 ? colour : "#fff", colour);
      canvas.text(x + 25, y, one.name, "start", 11);
    }
    index += one.style == kFaint || one.style == kGuide ? 0 : 1;
    for (size_t i = 0; i < one.x.size(); ++i)
      numbers.rows.push_back({frame.title,
                              one.name.empty() && one.style != kGuide ? frame.y.label : one.name,
                              cell_of(frame.x, one.x[i]), i < one.y.size() ? one.y[i] : NAN});
  }
  svgs.push_back(canvas.svg(frame.y.label + " by " + frame.x.label));
}

void Panels::boxes(const Frame& frame, const std::vector<std::vector<double>>& groups) {
  const Axes axes(frame, range_of(frame.x, {}), range_of(frame.y, joined(groups)));
  Canvas canvas = axes.draw(true);
  const double half = std::min(24.0, 0.35 * axes.area().width / groups.size());
  for (size_t g = 0; g < groups.size(); ++g) {
    const std::vector<double>& values = groups[g];
    if (values.empty()) continue;
    const double x = axes.x(g);
    const double lower = quantile(values, 0.25);
    const double upper = quantile(values, 0.75);
    Range reach{lower, upper};
    for (const double value : values) {
      if (std::abs(value - (lower + upper) / 2) <= 2 * (upper - lower))
        reach = {std::min(reach[0], value), std::max(reach[1], value)};
    }
    canvas.line(x, axes.y(reach[0]), x, axes.y(reach[1]));
    canvas.rectangle({x - half, axes.y(upper), 2 * half, axes.y(lower) - axes.y(upper)}, "#dcebf5",
                     "#444");
    canvas.path(
        fmt::format("M{:.1f} {:.1f}h{:.1f}", x - half, axes.y(quantile(values, 0.5)), 2 * half),
        R"(stroke="#000" stroke-width="2")");
    for (size_t i = 0; i < values.size(); ++i) {
      canvas.dot(x + half * ((i + 0.5) / values.size() - 0.5), axes.y(values[i]), 2.5, kColours[0]);
      numbers.rows.push_back({frame.title, frame.y.label, frame.x.names[g], values[i]});
    }
  }
  svgs.push_back(canvas.svg(frame.y.label + " by " + frame.x.label));
}

void Panels::heat(const Frame& frame, const Matrix& values, const ColourScale& scale,
                  bool shows_values) {
  const auto edges = [](const Axis& axis, size_t n) {
    if (!axis.range) return range_of(axis, {});
    const double half = ((*axis.range)[1] - (*axis.range)[0]) / (2.0 * (n - 1));
    return Range{(*axis.range)[0] - half, (*axis.range)[1] + half};
  };
  const Range x = edges(frame.x, values.n_columns());
  const Range y = edges(frame.y, values.n_rows());
  const Axes axes(frame, x, y, {}, kColourBarMargin);
  Canvas canvas = axes.draw(false);
  Matrix upright(values.n_rows(), values.n_columns());
  for (size_t i = 0; i < values.n_rows(); ++i)
    std::ranges::copy(values.row(i), upright.row(values.n_rows() - 1 - i).begin());
  const Box& area = axes.area();
  canvas.image(
      area, upright, scale,
      std::max<size_t>(kHeatImagePixels / std::max(values.n_rows(), values.n_columns()), 1));
  canvas.rectangle(area, "none", "#444");
  canvas.colour_bar({area.x + area.width + 10, area.y, 10, area.height}, scale);
  numbers.columns = {"panel", frame.y.label, frame.x.label, scale.label};
  for (size_t i = 0; i < values.n_rows(); ++i) {
    for (size_t j = 0; j < values.n_columns(); ++j) {
      const double at_x = x[0] + (x[1] - x[0]) / values.n_columns() * (j + 0.5);
      const double at_y = y[0] + (y[1] - y[0]) / values.n_rows() * (i + 0.5);
      numbers.rows.push_back(
          {frame.title, cell_of(frame.y, at_y), cell_of(frame.x, at_x), values(i, j)});
      if (shows_values)
        canvas.text(axes.x(at_x), axes.y(at_y), rounded(values(i, j)), "middle", 14, 0,
                    std::abs(values(i, j)) > kDarkCellShare * scale.limit ? "#fff" : "#000");
    }
  }
  svgs.push_back(canvas.svg(scale.label + " by " + frame.x.label + " and " + frame.y.label));
}

}  // namespace ambula::report
