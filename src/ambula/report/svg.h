// Every figure is drawn with these SVG primitives.
#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "ambula/linalg/matrix.h"

namespace ambula::report {

inline constexpr double kPageWidth = 880;  // This is in pixels.

// These are Okabe and Ito's colours, which people with colour blindness can also tell apart.
inline constexpr std::array kColours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                     "#e69f00", "#56b4e9", "#000"};

// A signed scale runs from blue at -limit through white to red at +limit. An unsigned one runs from
// white at 0 to dark blue at `limit`.
struct ColourScale {
  double limit = 1;
  bool is_signed = true;
  std::string label;

  // Returns a scale whose limit is a round number that covers all the finite values.
  static ColourScale fitting(std::span<const double> values, bool is_signed, std::string label);
  // Returns the colour of a value. NaN is transparent.
  std::array<unsigned char, 4> rgba(double value) const;
};

struct Box {
  double x = 0;
  double y = 0;
  double width = 0;
  double height = 0;
};

// Coordinates are in pixels, from the top left.
class Canvas {
 public:
  Canvas(double width, double height) : width_(width), height_(height) {}

  void line(double x1, double y1, double x2, double y2, std::string_view stroke = "#444");
  void rectangle(const Box& box, std::string_view fill, std::string_view stroke = "none");
  void dot(double x, double y, double radius, std::string_view fill,
           std::string_view stroke = "none");
  void path(std::string_view steps, std::string_view attributes);
  // `anchor` is "start", "middle" or "end". `y` is the vertical middle of the text.
  void text(double x, double y, std::string_view text, std::string_view anchor = "middle",
            double size = 12, double angle_deg = 0, std::string_view fill = "#1b2430");
  // The first row is at the top. Each value becomes `zoom` pixels a side, so that it stays sharp.
  void image(const Box& box, const Matrix& values, const ColourScale& scale, size_t zoom = 1);
  // The bar's labels take 60 pixels to the right of `box`.
  void colour_bar(const Box& box, const ColourScale& scale);

  std::string svg(std::string_view description) const;

 private:
  double width_;
  double height_;
  std::string body_;
};

// Returns about `n` evenly spaced round values from `low` to `high`, which must be above `low`.
std::vector<double> ticks_between(double low, double high, double n = 5);

}  // namespace ambula::report
