#pragma once

#include <string_view>

namespace ambula {

enum class NameForm {
  kElectrode,  // A place in the 10-05 system, or a pair of them: "FCC3h", "RAW_TP9", "Fp1-F7".
  kNumbered,   // An input of an amplifier: "Ch1", "E12", "EEG 001", "EXG Channel 0", "#3".
  kOther,
};

NameForm form_of_name(std::string_view name);

}  // namespace ambula
