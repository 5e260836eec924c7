#include "ambula/report/figure_file.h"

#include <fmt/core.h>

#include <algorithm>

#include "ambula/core/text.h"
#include "ambula/report/svg.h"

namespace ambula::report {
namespace {

// Panels of a third of the page are rounded to whole pixels.
constexpr double kRoundingPixels = 2;

// Returns 0 if the element has no such number.
double pixels_of(std::string_view element, const std::string& attribute) {
  const std::string start = " " + attribute + "=\"";
  const size_t place = element.find(start);
  if (place == std::string_view::npos) return 0;
  element.remove_prefix(place + start.size());
  return parse_number(element.substr(0, element.find('"'))).value_or(0);
}

}  // namespace

std::string figure_file(std::span<const std::string> panels) {
  std::string body;
  Box next;
  Box whole;
  for (const std::string& panel : panels) {
    const size_t begin = panel.find('>') + 1;
    next.width = pixels_of(panel, "width");
    if (next.x > 0 && next.x + next.width > kPageWidth + kRoundingPixels)
      next = {0, whole.height, next.width};
    body += fmt::format("<g transform=\"translate({} {})\">{}</g>\n", next.x, next.y,
                        panel.substr(begin, panel.rfind('<') - begin));
    next.x += next.width;
    whole.width = std::max(whole.width, next.x);
    whole.height = std::max(whole.height, next.y + pixels_of(panel, "height"));
  }
  // Drawing programs know only SVG 1.1's name for the address of an image.
  constexpr std::string_view kAddress = " href=\"";
  for (size_t at = body.find(kAddress); at != std::string::npos; at = body.find(kAddress, at + 1))
    body.insert(at + 1, "xlink:");
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" "
      "width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} {1}\" fill=\"none\" "
      "font-family=\"sans-serif\">\n<rect width=\"{0}\" height=\"{1}\" "
      "fill=\"#fff\"/>\n{2}</svg>\n",
      whole.width, whole.height, body);
}

}  // namespace ambula::report
