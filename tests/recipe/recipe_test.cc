#include "ambula/recipe/recipe_file.h"
#include "ambula/recipe/spans.h"
#include "support/support.h"

namespace ambula {
namespace {

using test::refuses;

TEST(Recipe, ReadsEveryKeyAndWritesItBack) {
  const Recipe recipe = parse_recipe(R"(
    description = "a \"test\""
    [signal]
    channels = ["C3", "Cz"]
    notch_hz = 50
    high_pass_hz = 0.1
    spatial = "laplacian"
    bands_hz = [[8, 13], [13, 30.5]]
    order = 5
    [window]
    length_s = 1
    hop_s = 0.0625
    skip_s = 0
    [classes]
    walk = { labels = 781, after = [771], start_s = -1, duration_s = 3 }
    rest = "T0"
    [decoder]
    name = "tangent"
    c = 0.1
    [control]
    rate_hz = 8
    alpha = 0.8
    start_threshold = 0.75
    stop_threshold = 0.25
    max_false_starts_per_min = 0.5
    adapt = false
  )",
                                     "test");
  const Recipe expected{.description = "a \"test\"",
                        .signal = {.channels = {"C3", "Cz"},
                                   .notch_hz = 50,
                                   .high_pass_hz = 0.1,
                                   .spatial = SpatialFilter::kLaplacian,
                                   .bands_hz = {{8, 13}, {13, 30.5}},
                                   .order = 5},
                        .window = {1, 0.0625, 0, 0, true},
                        .classes = {{"walk", {"781"}, {"771"}, {}, -1, 3}, {"rest", {"T0"}}},
                        .decoder = "tangent",
                        .decoder_settings = {{"c", 0.1}},
                        .control = {.integrator = {.rate_hz = 8, .alpha = 0.8},
                                    .start_threshold = 0.75,
                                    .stop_threshold = 0.25,
                                    .max_false_starts_per_min = 0.5,
                                    .is_integrator_given = true,
                                    .adapts = false}};
  EXPECT_EQ(recipe, expected);
  EXPECT_EQ(parse_recipe(to_toml(recipe), "again"), expected);
}

TEST(Recipe, EveryShippedOneLoadsByName) {
  ASSERT_FALSE(shipped_recipes().empty());
  for (const EmbeddedFile& file : shipped_recipes()) {
    const Recipe recipe = load_recipe(std::string(file.name));
    EXPECT_FALSE(recipe.description.empty());
    EXPECT_EQ(parse_recipe(to_toml(recipe), "again"), recipe) << file.name;
  }
}

TEST(Recipe, MistakesAreNamedWithTheChoices) {
  const auto parsing = [](const char* toml) { return [toml] { parse_recipe(toml, "my.toml"); }; };
  EXPECT_TRUE(refuses(parsing("[signal]\nnotch = 50"), {"my.toml, line 2", "'notch'", "notch_hz"}));
  EXPECT_TRUE(refuses(parsing("[signal]\nbands_hz = [8, 30]"), {"line 2", "[[8, 30]]"}));
  EXPECT_TRUE(refuses(parsing("[decoder]\nname = 'svm'"), {"line 2", "svm", "tangent"}));
  EXPECT_TRUE(refuses(parsing("[decoder]\ngamma = 1"), {"line 2", "gamma"}));
  EXPECT_TRUE(refuses(parsing("[window]\nhop_s = 0"), {"my.toml", "hop_s"}));
  EXPECT_TRUE(refuses(parsing("[control]\nstop_threshold = 0"), {"stop_threshold"}));
  EXPECT_TRUE(refuses(parsing("[classes]\nrest = 'T0'"), {"two classes"}));
  EXPECT_TRUE(refuses(parsing("version = 2\nnew_key = 1"), {"version", "newer"}));
}

RecordingInfo recording_with(std::vector<Event> events) {
  return {.sampling_rate_hz = 10,
          .n_samples = 300,
          .segments = {{0, 300}},
          .events = std::move(events)};
}

std::vector<std::array<double, 3>> spans_of(const RecordingInfo& info,
                                            const std::vector<ClassRule>& rules) {
  std::vector<std::array<double, 3>> spans;
  for (const ClassSpan& span : find_spans(info, rules)) {
    spans.push_back({span.onset_s, span.end_s, static_cast<double>(span.label)});
  }
  return spans;
}

TEST(Spans, FeedbackBelongsToTheCueBeforeIt) {
  const auto info = recording_with({{0, 1, "771"},
                                    {1, 4, "781"},
                                    {6, 1, "773"},
                                    {7, 4, "781"},
                                    {12, 1, "771"},
                                    {14, 4, "781"},
                                    {14, 0, "783"},
                                    {20, 4, "781"}});
  EXPECT_EQ(spans_of(info, {{"rest", {"781"}, {"783"}}, {"move", {"781"}, {"771"}}}),
            (std::vector<std::array<double, 3>>{{1, 5, 1}, {14, 18, 0}}));
}

TEST(Spans, MarkersGetADurationAndEndWithTheRecording) {
  const auto info =
      recording_with({{5, 0, "Response/R  1"}, {29, 0, "Response/R  1"}, {40, 0, "R 1"}});
  EXPECT_EQ(spans_of(info, {{"rest", {"r1"}, {}, {}, -4, 2}, {"move", {"R 1"}, {}, {}, 0, 2}}),
            (std::vector<std::array<double, 3>>{{1, 3, 0}, {5, 7, 1}, {25, 27, 0}, {29, 30, 1}}));
}

TEST(Spans, AnEndEventGivesTheDuration) {
  const auto info = recording_with({{1, 0, "781"},
                                    {2, 0, "786"},
                                    {5, 0, "781"},
                                    {5, 0, "33549"},
                                    {6, 0, "33554"},
                                    {8, 0, "33549"},
                                    {9, 0, "33549"}});
  EXPECT_EQ(spans_of(info, {{"rest", {"786"}}, {"move", {"781"}}}),
            (std::vector<std::array<double, 3>>{{1, 5, 1}, {2, 6, 0}, {5, 8, 1}}));
}

TEST(Spans, FollowTheSamplesWhereTheAmplifierRanSlow) {
  auto info = recording_with({{20, 4, "a"}});
  info.segments[0].effective_rate_hz = 7.5;
  EXPECT_EQ(spans_of(info, {{"rest", {"a"}}}), (std::vector<std::array<double, 3>>{{15, 18, 0}}));
}

TEST(Spans, OneEventCannotBeTwoClasses) {
  const auto info = recording_with({{0, 4, "T0"}});
  EXPECT_TRUE(
      refuses([&] { spans_of(info, {{"rest", {"T0"}}, {"move", {"T0"}}}); }, {"T0", "both"}));
}

}  // namespace
}  // namespace ambula
