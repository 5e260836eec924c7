#include "ambula/core/electrodes.h"

#include <numbers>

#include "support/support.h"

namespace ambula {
namespace {

using Names = std::vector<std::string>;

TEST(Electrodes, SitWhereMneHasThem) {
  const Tensors& mne = test::reference("core/electrodes_reference.py");
  ASSERT_GE(mne.arrays.size(), 64);
  for (const auto& [name, xyz] : mne.arrays) {
    const auto position = electrode_position(name);
    ASSERT_TRUE(position) << name;
    EXPECT_EQ(normalise_channel_name(name), name);
    EXPECT_TRUE(
        test::all_near(std::vector{position->x, position->y, position->z}, xyz.values, 2e-4))
        << name;
  }
}

TEST(Electrodes, ReachBelowTheScalpRows) {
  const auto degrees = [](const char* a, const char* b) {
    return arc_distance_rad(electrode_position(a).value(), electrode_position(b).value()) * 180 /
           std::numbers::pi;
  };
  for (const char* name : {"F9", "FT10", "T9", "TP10", "PO9", "O10", "Iz"})
    EXPECT_NEAR(degrees("Cz", name), 90, 1e-9);
  for (const char* name : {"A1", "A2", "M1", "M2"}) EXPECT_GT(degrees("Cz", name), 90);
  EXPECT_NEAR(degrees("T7", "T9"), 18, 1e-9);
  EXPECT_NEAR(degrees("T9", "T10"), 180, 1e-9);
  EXPECT_FALSE(electrode_position("Fp1-F7"));
}

TEST(Electrodes, HaveOneSpelling) {
  const std::map<std::string, std::string> spellings{{"Fc5.", "FC5"},
                                                     {"EEG FC5-Ref", "FC5"},
                                                     {" cz.. ", "Cz"},
                                                     {"EEG FP1-LE", "Fp1"},
                                                     {"C3-A2", "C3"},
                                                     {"C3:M2", "C3"},
                                                     {"EEG-Cz", "Cz"},
                                                     {"Pz-AVG", "Pz"},
                                                     {"t3", "T7"},
                                                     {"T4", "T8"},
                                                     {"EEG T5-REF", "P7"},
                                                     {"T6", "P8"},
                                                     {"A1", "A1"},
                                                     {"Fp1-F7", "FP1-F7"},
                                                     {"EEG Fpz-Cz", "FPZ-CZ"},
                                                     {"EOG left", "LEFT"},
                                                     {"emg 1", "EMG 1"},
                                                     {"EEG", "EEG"},
                                                     {"", ""}};
  for (const auto& [spelling, name] : spellings) {
    EXPECT_EQ(normalise_channel_name(spelling), name);
    EXPECT_EQ(normalise_channel_name(name), name);
  }
}

TEST(Electrodes, PresetsHoldNormalisedNames) {
  for (const std::string& preset : channel_preset_names()) {
    const Names names = channel_preset(preset).value();
    for (const std::string& name : names) {
      EXPECT_EQ(normalise_channel_name(name), name);
      EXPECT_TRUE(electrode_position(name)) << name;
    }
  }
  EXPECT_EQ(channel_preset("sensorimotor27").value().size(), 27);
  EXPECT_FALSE(channel_preset("Cz"));
}

TEST(Electrodes, AreFoundOrRefusedByName) {
  const std::vector<Channel> channels{{"Cz.."}, {"C3-A1"}, {"C3-A2"}, {"T3"}};
  EXPECT_EQ(find_channels(channels, Names{"T7", "cz", "C3-A2"}), (std::vector<size_t>{3, 0, 2}));
  EXPECT_TRUE(test::refuses([&] { find_channels(channels, Names{"Pz", "C3", "Oz"}); },
                            {"'Pz', 'Oz'", "'C3' is ambiguous", "Cz.., C3-A1"}));
}

}  // namespace
}  // namespace ambula
