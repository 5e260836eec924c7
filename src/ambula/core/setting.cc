#include "ambula/core/setting.h"

#include <algorithm>
#include <atomic>

namespace ambula {
namespace {

std::atomic<SettingWording> current_wording = flag_wording;

}  // namespace

std::string flag_wording(std::string_view name, std::string_view value) {
  std::string flag = "--" + std::string(name);
  std::ranges::replace(flag, '_', '-');
  return value.empty() ? flag : flag + " " + std::string(value);
}

void set_setting_wording(SettingWording wording) { current_wording = wording; }

std::string setting(std::string_view name, std::string_view value) {
  return current_wording.load()(name, value);
}

}  // namespace ambula
