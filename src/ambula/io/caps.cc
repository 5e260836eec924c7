#include "ambula/io/caps.h"

#include <array>

#include "ambula/core/text.h"

namespace ambula {

// BioSemi's orders are those of MNE's montages, and OpenBCI's and the Unicorn's are BrainFlow's.
// The actiCAP's are its usual ones, with FCz as the reference.
std::span<const Cap> caps() {
  static constexpr auto kCaps = std::to_array<Cap>({
      {"acticap32", "actiCAP, 32",
       "Fp1 Fz F3 F7 FT9 FC5 FC1 C3 T7 TP9 CP5 CP1 Pz P3 P7 O1 Oz O2 P4 P8 TP10 CP6 CP2 Cz C4 T8 "
       "FT10 FC6 FC2 F4 F8 Fp2"},
      {"acticap64", "actiCAP, 64",
       "Fp1 Fz F3 F7 FT9 FC5 FC1 C3 T7 TP9 CP5 CP1 Pz P3 P7 O1 Oz O2 P4 P8 TP10 CP6 CP2 Cz C4 T8 "
       "FT10 FC6 FC2 F4 F8 Fp2 AF7 AF3 AFz F1 F5 FT7 FC3 C1 C5 TP7 CP3 P1 P5 PO7 PO3 POz PO4 PO8 "
       "P6 P2 CPz CP4 TP8 C6 C2 FC4 FT8 F6 AF8 AF4 F2 Iz"},
      {"biosemi16", "BioSemi, 16", "Fp1 Fp2 F4 Fz F3 T7 C3 Cz C4 T8 P4 Pz P3 O1 Oz O2"},
      {"biosemi32", "BioSemi, 32",
       "Fp1 AF3 F7 F3 FC1 FC5 T7 C3 CP1 CP5 P7 P3 Pz PO3 O1 Oz O2 PO4 P4 P8 CP6 CP2 C4 T8 FC6 FC2 "
       "F4 F8 AF4 Fp2 Fz Cz"},
      {"biosemi64", "BioSemi, 64",
       "Fp1 AF7 AF3 F1 F3 F5 F7 FT7 FC5 FC3 FC1 C1 C3 C5 T7 TP7 CP5 CP3 CP1 P1 P3 P5 P7 P9 PO7 PO3 "
       "O1 Iz Oz POz Pz CPz Fpz Fp2 AF8 AF4 AFz Fz F2 F4 F6 F8 FT8 FC6 FC4 FC2 FCz Cz C2 C4 C6 T8 "
       "TP8 CP6 CP4 CP2 P2 P4 P6 P8 P10 PO8 PO4 O2"},
      {"openbci8", "OpenBCI Cyton, 8", "Fp1 Fp2 C3 C4 P7 P8 O1 O2"},
      {"openbci16", "OpenBCI Cyton with Daisy, 16",
       "Fp1 Fp2 C3 C4 P7 P8 O1 O2 F7 F8 F3 F4 T7 T8 P3 P4"},
      {"unicorn8", "g.tec Unicorn, 8", "Fz C3 Cz C4 Pz PO7 Oz PO8"},
  });
  return kCaps;
}

std::optional<std::vector<std::string>> find_cap(std::string_view name) {
  for (const Cap& cap : caps()) {
    if (cap.name == lower_case(name)) return split(cap.electrodes, ' ');
  }
  return {};
}

}  // namespace ambula
