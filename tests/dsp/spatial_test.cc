#include "ambula/dsp/spatial.h"

#include "ambula/core/electrodes.h"
#include "support/support.h"

namespace ambula {
namespace {

using Names = std::vector<std::string>;
using test::all_near;
using test::refuses;

TEST(Laplacian, WeighsTheFourNearestByInverseDistance) {
  Laplacian laplacian(Names{"Cz", "C1", "C2", "Fz", "Pz", "Oz"});
  std::vector<double> frame{100, 3, 9, 30, 60, 1000};
  laplacian.apply(frame);
  // C1 and C2 are one step from Cz; Fz and Pz are two.
  EXPECT_NEAR(frame[0], 100 - (3 + 9) / 3.0 - (30 + 60) / 6.0, 1e-9);
}

TEST(Laplacian, RemovesWhatIsCommonAndTreatsBothSidesAlike) {
  for (const std::string& preset : channel_preset_names()) {
    const Names names = *channel_preset(preset);
    std::vector<double> common(names.size(), 50e3);
    std::vector<double> rightwards;
    rightwards.reserve(names.size());
    for (const std::string& name : names) rightwards.push_back(electrode_position(name)->x);
    Laplacian laplacian(names);
    laplacian.apply(common);
    laplacian.apply(rightwards);
    EXPECT_TRUE(all_near(common, std::vector<double>(names.size()), 1e-9)) << preset;
    for (size_t c = 0; c < names.size(); ++c) {
      if (names[c].ends_with('z')) {
        EXPECT_NEAR(rightwards[c], 0, 1e-9) << preset << names[c];
      }
    }
  }
}

TEST(Laplacian, RefusesChannelsThatItCannotPlace) {
  EXPECT_TRUE(refuses([] { Laplacian(Names{"Cz", "EOG", "Fp1-F7"}); }, {"'EOG', 'Fp1-F7'"}));
  EXPECT_TRUE(refuses([] { Laplacian(Names{"T3", "T7"}); }, {"same position"}));
  EXPECT_TRUE(refuses([] { Laplacian(Names{"Cz"}); }, {"at least 2"}));
}

}  // namespace
}  // namespace ambula
