#include "ambula/io/study_lock.h"

#include <thread>

#include "ambula/io/study.h"
#include "support/support.h"

namespace ambula {
namespace {

TEST(StudyLock, NamesAHolderThatNeverLetsGoAndIsFreeAfterIt) {
  const std::string study = test::scratch_path("locked study");
  const auto take = [&] { const StudyLock second(study, 0.02); };
  {
    const StudyLock first(study);
    EXPECT_NO_THROW(take());  // Its own thread may take it again, which does not release it.
    std::jthread([&] {
      EXPECT_TRUE(test::refuses(take, {study, "locked", "Resume or end"}));
    }).join();
  }
  EXPECT_NO_THROW(take());
}

TEST(StudyLock, KeepsEveryParticipantThatThreadsAddAtOnce) {
  const std::string study = test::scratch_path("busy study");
  {
    std::vector<std::jthread> threads(16);
    for (size_t i = 0; i < threads.size(); ++i)
      threads[i] = std::jthread([&study, i] { add_subject(study, std::to_string(i)); });
  }
  EXPECT_EQ(list_subjects(study).size(), 16);
}

}  // namespace
}  // namespace ambula
