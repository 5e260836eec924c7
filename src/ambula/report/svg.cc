#include "ambula/report/svg.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/report/png.h"
#include "ambula/report/table.h"

namespace ambula::report {
namespace {

double round_up(double value) {
  const double decade = std::pow(10, std::floor(std::log10(value)));
  for (const double factor : {1, 2, 5}) {
    if (value <= factor * decade) return factor * decade;
  }
  return 10 * decade;
}

}  // namespace

ColourScale ColourScale::fitting(std::span<const double> values, bool is_signed,
                                 std::string label) {
  double largest = 1e-6;
  for (const double value : values)
    largest = std::isfinite(value) ? std::max(largest, std::abs(value)) : largest;
  const double step = round_up(largest / 10);
  return {std::ceil(largest / step) * step, is_signed, std::move(label)};
}

std::array<unsigned char, 4> ColourScale::rgba(double value) const {
  // These colours follow ColorBrewer's RdBu (Brewer 2002), from blue to red.
  constexpr std::array<std::array<double, 3>, 7> kStops{{{8, 48, 107},
                                                         {67, 147, 195},
                                                         {178, 213, 231},
                                                         {250, 250, 250},
                                                         {249, 196, 169},
                                                         {214, 96, 77},
                                                         {130, 8, 35}}};
  if (std::isnan(value)) return {250, 250, 250, 0};
  const double place = 3 + 3 * std::clamp((is_signed ? value : -value) / limit, -1.0, 1.0);
  const size_t stop = std::min<size_t>(static_cast<size_t>(place), 5);
  std::array<unsigned char, 4> colour{0, 0, 0, 255};
  for (size_t i = 0; i < 3; ++i)
    colour[i] =
        static_cast<unsigned char>(std::lerp(kStops[stop][i], kStops[stop + 1][i], place - stop));
  return colour;
}

void Canvas::line(double x1, double y1, double x2, double y2, std::string_view stroke) {
  path(fmt::format("M{:.1f} {:.1f}L{:.1f} {:.1f}", x1, y1, x2, y2),
       fmt::format("stroke=\"{}\"", stroke));
}

void Canvas::rectangle(const Box& box, std::string_view fill, std::string_view stroke) {
  body_ += fmt::format(
      R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}" stroke="{}"/>)",
      box.x, box.y, box.width, box.height, fill, stroke);
}

void Canvas::dot(double x, double y, double radius, std::string_view fill,
                 std::string_view stroke) {
  body_ += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{:.3g}" fill="{}" stroke="{}"/>)", x,
                       y, radius, fill, stroke);
}

void Canvas::path(std::string_view steps, std::string_view attributes) {
  body_ += fmt::format(R"(<path d="{}" {}/>)", steps, attributes);
}

void Canvas::text(double x, double y, std::string_view text, std::string_view anchor, double size,
                  double angle_deg, std::string_view fill) {
  body_ += fmt::format(
      R"svg(<text transform="translate({:.1f} {:.1f}) rotate({})" dy=".35em" text-anchor="{}" font-size="{:.3g}" fill="{}">{}</text>)svg",
      x, y, angle_deg, anchor, size, fill, escaped(text));
}

void Canvas::image(const Box& box, const Matrix& values, const ColourScale& scale, size_t zoom) {
  std::string pixels;
  for (size_t i = 0; i < values.n_rows(); ++i) {
    std::string row;
    for (const double value : values.row(i)) {
      const auto colour = scale.rgba(value);
      for (size_t k = 0; k < zoom; ++k) row.append(colour.begin(), colour.end());
    }
    for (size_t k = 0; k < zoom; ++k) pixels += row;
  }
  body_ += fmt::format(
      R"(<image x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" preserveAspectRatio="none" href="{}"/>)",
      box.x, box.y, box.width, box.height, png_data_uri(pixels, values.n_columns() * zoom));
}

void Canvas::colour_bar(const Box& box, const ColourScale& scale) {
  constexpr size_t kSteps = 64;
  const double low = scale.is_signed ? -scale.limit : 0;
  Matrix ramp(kSteps, 1);
  for (size_t i = 0; i < kSteps; ++i) ramp(i, 0) = std::lerp(scale.limit, low, (i + 0.5) / kSteps);
  image(box, ramp, scale);
  rectangle(box, "none", "#444");
  for (const double share : {0.0, 0.5, 1.0})
    text(box.x + box.width + 4, box.y + share * box.height,
         rounded(std::lerp(scale.limit, low, share)), "start", 11);
  text(box.x + box.width + 50, box.y + box.height / 2, scale.label, "middle", 12, -90);
}

std::string Canvas::svg(std::string_view description) const {
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0:.0f}" height="{1:.0f}" style="width:{4:.1f}%" viewBox="0 0 {0:.0f} {1:.0f}" fill="none" font-family="sans-serif" role="img" aria-label="{2}">{3}</svg>)",
      width_, height_, escaped(description), body_, 99.5 * width_ / kPageWidth);
}

std::vector<double> ticks_between(double low, double high, double n) {
  const double step = round_up((high - low) / (n + 1));
  std::vector<double> ticks;
  const double first = std::ceil(low / step - 1e-9);
  for (int k = 0; k <= 2 * n && (first + k) * step <= high + 1e-9 * step; ++k)
    ticks.push_back((first + k) * step);
  return ticks;
}

}  // namespace ambula::report
