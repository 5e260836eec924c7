// What every figure is drawn with.
#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "ambula/linalg/matrix.h"

namespace ambula::report {

inline constexpr double kPageWidth = 880;

// Okabe and Ito's colours, which people with any colour vision tell apart.
inline constexpr std::array kColours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                     "#e69f00", "#56b4e9", "#000"};

// Blue to red about zero, or white to dark blue from it.
struct ColourScale {
  double limit = 1;
  bool is_signed = true;
  std::string label;

  // With a round limit that holds the values.
  static ColourScale fitting(std::span<const double> values, bool is_signed, std::string label);
  // Transparent for NaN.
  std::array<unsigned char, 4> rgba(double value) const;
};

struct Box {
  double x = 0;
  double y = 0;
  double width = 0;
  double height = 0;
};

// In pixels, from the top left.
class Canvas {
 public:
  Canvas(double width, double height) : width_(width), height_(height) {}

  void line(double x1, double y1, double x2, double y2, std::string_view stroke = "#444");
  void rectangle(const Box& box, std::string_view fill, std::string_view stroke = "none");
  void dot(double x, double y, double radius, std::string_view fill,
           std::string_view stroke = "none");
  void path(std::string_view steps, std::string_view attributes);
  // `anchor` is start, middle or end. `y` is the text's middle.
  void text(double x, double y, std::string_view text, std::string_view anchor = "middle",
            double size = 12, double angle_deg = 0, std::string_view fill = "#1b2430");
  // The first row is at the top. Each value becomes `zoom` pixels a side, so that it stays sharp.
  void image(const Box& box, const Matrix& values, const ColourScale& scale, size_t zoom = 1);
  // Its labels take 60 pixels to the right.
  void colour_bar(const Box& box, const ColourScale& scale);

  std::string svg(std::string_view description) const;

 private:
  double width_;
  double height_;
  std::string body_;
};

// Round values between the two, about `n` of them.
std::vector<double> ticks_between(double low, double high, double n = 5);

}  // namespace ambula::report
