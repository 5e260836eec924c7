#include "ambula/core/tensors.h"

#include <cmath>

#include "support/support.h"

namespace ambula {
namespace {

using test::refuses;

TEST(Safetensors, ReadsWhatTheReferenceLibraryWrites) {
  const Tensors& tensors = test::reference("core/tensors_reference.py");
  EXPECT_EQ(tensors.values("double", {2, 3}), (std::vector<double>{0, 1, 2, 3, 4, 5}));
  EXPECT_EQ(tensors.values("float", {2}), (std::vector<double>{0.5, -2}));
  EXPECT_EQ(tensors.metadata.at("note"), "µV");
}

TEST(Safetensors, RoundTripsAndRefusesEveryShorterFile) {
  const Tensors tensors{{{"a", {{2}, {1, 1e-300}}}, {"b", {{1, 1}, {3}}}}, {{"key", "text"}}};
  const std::string bytes = to_safetensors(tensors);
  EXPECT_EQ(parse_safetensors(bytes), tensors);
  for (size_t size = 0; size < bytes.size(); ++size) {
    EXPECT_TRUE(refuses([&] { parse_safetensors(bytes.substr(0, size)); }, {})) << size;
  }
}

TEST(Tensors, RefuseWrongShapesAndNaN) {
  const Tensors tensors{{{"a", {{2}, {1, NAN}}}}, {}};
  EXPECT_TRUE(refuses([&] { tensors.at("b"); }, {"'b'", "missing"}));
  EXPECT_TRUE(refuses([&] { tensors.values("a", {3}); }, {"[2]", "[3]"}));
  EXPECT_TRUE(refuses([&] { tensors.values("a", {2}); }, {"not finite"}));
}

}  // namespace
}  // namespace ambula
