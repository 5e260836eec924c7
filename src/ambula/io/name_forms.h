#pragma once

#include <string_view>

namespace ambula {

enum class NameForm {
  kElectrode,  // The name is a 10-05 position or a pair of them: "FCC3h", "RAW_TP9", "Fp1-F7".
  // The name is a numbered amplifier input: "Ch1", "E12", "EEG 001", "EXG Channel 0", "#3".
  kNumbered,
  kOther,
};

NameForm form_of_name(std::string_view name);

}  // namespace ambula
