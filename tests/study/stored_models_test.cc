#include "ambula/study/stored_models.h"

#include <set>
#include <thread>

#include "study/study_fixture.h"

namespace ambula {
namespace {

using StoredModels = StudyFolder;

TEST_F(StoredModels, AreNumberedForEachPersonAndKeepTheirBytesAndRecord) {
  EXPECT_THAT(stored_models(study, "A"), IsEmpty());
  const std::string bytes("a\0\r\nb", 5);
  const Json training{{"decoder", "tangent"}, {"p_value", 0.01}};
  EXPECT_EQ(store_model(study, "A", bytes, training), "001-tangent");
  EXPECT_EQ(store_model(study, "A", "second", {{"decoder", "auto"}}), "002-auto");
  EXPECT_EQ(store_model(study, "B", "other", {{"decoder", "auto"}}), "001-auto");
  const std::vector<StoredModel> models = stored_models(study, "A");
  ASSERT_EQ(models.size(), 2);
  EXPECT_EQ(read_file(models[0].path), bytes);
  EXPECT_EQ(models[0].training["p_value"], 0.01);
  EXPECT_EQ(models[1].path, models_folder(study, "A") / "002-auto.model");
}

TEST_F(StoredModels, WithADamagedRecordAreLeftOutAndNeverOverwritten) {
  store_model(study, "A", "first", {{"decoder", "auto"}});
  write_file(models_folder(study, "A") / "001-auto.json", "{\"decoder\":");
  write_file(models_folder(study, "A") / "007-auto.model", "has no record");
  write_file(models_folder(study, "A") / "notes.txt", "a lab's own");
  EXPECT_THAT(stored_models(study, "A"), IsEmpty());
  EXPECT_EQ(store_model(study, "A", "new", {{"decoder", "auto"}}), "008-auto");
  EXPECT_EQ(read_file(models_folder(study, "A") / "001-auto.model"), "first");
}

TEST_F(StoredModels, ThatAreStoredAtOnceAreAllKept) {
  constexpr size_t kModels = 6;
  {
    std::vector<std::jthread> threads(kModels);
    for (size_t i = 0; i < kModels; ++i)
      threads[i] = std::jthread([this, i] {
        store_model(study, "A", std::to_string(i), {{"decoder", "auto"}, {"index", i}});
      });
  }
  std::set<std::string> kept;
  for (const StoredModel& model : stored_models(study, "A")) {
    EXPECT_EQ(read_file(model.path), model.training["index"].dump());
    kept.insert(read_file(model.path));
  }
  EXPECT_EQ(kept.size(), kModels);
}

}  // namespace
}  // namespace ambula
