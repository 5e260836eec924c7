#include "ambula/plausibility/doubt.h"

namespace ambula {

std::string describe(const Doubt& doubt, std::span<const std::string> names) {
  std::string subject;
  if (doubt.channel) subject += names[*doubt.channel] + " ";
  if (doubt.other_channel) subject += "and " + names[*doubt.other_channel] + " ";
  return subject + std::string(doubt.rule().text);
}

}  // namespace ambula
