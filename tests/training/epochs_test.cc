// A decoder's type says whether it is a network, and which of its options counts epochs.
#include "ambula/decode/registry.h"
#include "ambula/training/request.h"
#include "support/support.h"

namespace ambula {
namespace {

const DecoderType& add_type(const std::string& name, const std::string& option,
                            const std::string& epochs_option) {
  DecoderType type = decoder_type("tangent");
  type.name = name;
  type.options.push_back({option, 10, 1, 100, true});
  type.epochs_option = epochs_option;
  register_decoder(type);
  return decoder_type(name);
}

DecoderSettings settings_for_three_epochs(const std::string& decoder) {
  TrainingRequest request;
  request.decoders = {decoder};
  request.epochs = 3;
  return candidate_recipes(request).at(0).decoder_settings;
}

TEST(Epochs, GoToTheOptionThatATypeNames) {
  add_type("has_passes", "passes", "passes");
  EXPECT_EQ(settings_for_three_epochs("has_passes"), (DecoderSettings{{"passes", 3}}));
  for (const char* network : {"eegnet", "tgcn", "phinet"})
    EXPECT_EQ(settings_for_three_epochs(network), (DecoderSettings{{"epochs", 3}})) << network;
}

TEST(Epochs, AreRefusedForATypeThatNamesNone) {
  EXPECT_FALSE(add_type("has_depth", "depth", "").is_network);
  EXPECT_TRUE(test::refuses([] { settings_for_three_epochs("has_depth"); },
                            {"has_depth", "Leave out --epochs"}));
}

TEST(Epochs, MakeANetworkOnlyOfATypeThatIsRegisteredTheOldWay) {
  EXPECT_FALSE(add_type("states_it", "epochs", "epochs").is_network);
  EXPECT_TRUE(add_type("as_in_0_2", "epochs", "").is_network);
  EXPECT_EQ(settings_for_three_epochs("as_in_0_2"), (DecoderSettings{{"epochs", 3}}));
}

}  // namespace
}  // namespace ambula
