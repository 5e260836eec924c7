#include "ambula/analysis/instruments.h"

#include "ambula/platform/filesystem.h"
#include "ambula/report/course_tables.h"
#include "report/made_up_study.h"
#include "study/study_fixture.h"

namespace ambula::report {
namespace {

using testing::DoubleEq;

constexpr const char* kOwnInstrument = R"(version = 1
max_unanswered = 1
[[items]]
count = 3
min = 1
max = 5
[[items]]
name = "foot"
choices = ["flat", "heel"]
optional = true
[[scores]]
name = "total"
unit = "points"
rule = "sum"
items = [1, 2, 3]
reversed = [2]
times = 2
[[scores]]
name = "best"
rule = "highest"
items = [1, 2, 3]
)";

class Instruments : public StudyFolder {
 protected:
  void write_own(const std::string& name, const std::string& text) const {
    make_folder(study + "/code/instruments");
    write_file(study + "/code/instruments/" + name, text);
  }
};

TEST_F(Instruments, GiveWalkingSpeedFromTheMeanTime) {
  const ScoredAnswers scored = score_answers({"ten-metre", "1", "", {10, 12, 13}});
  EXPECT_THAT(scored.scores, ElementsAre(Pair("speed", DoubleEq(0.8))));
  EXPECT_EQ(scored.units.at("speed"), "m/s");
  EXPECT_EQ(score_answers({"ten-metre", "1", "", {6, 7.5, {}}}).scores[0].second, 0.8);
  EXPECT_EQ(score_answers({"ten-metre", "1", "", {0, 30, {}}}).scores[0].second, 0);
  EXPECT_EQ(score_answers({"six-minute", "1", "", {212.5, 3}}).scores[0].second, 212.5);
  EXPECT_EQ(score_answers({"timed-up-and-go", "1", "", {20, 23}}).scores[0].second, 21.5);
  // A speed that is typed in place of the time must not pass.
  EXPECT_TRUE(refuses([] { score_answers({"ten-metre", "1", "", {10, 0.8, {}}}); },
                      {"First walk", "from 1.5 to 900 s"}));
}

TEST_F(Instruments, LeaveTheFourQuestionnairesAsTheyWere) {
  ASSERT_EQ(questionnaires().size(), 4);
  const Questionnaire& quest = questionnaires()[2];
  EXPECT_EQ(std::tie(quest.name, quest.n_items, quest.lowest, quest.highest, quest.max_unanswered),
            std::tuple("QUEST 2.0", 12, 1, 5, 6));
  EXPECT_THAT(quest.scales[1].items, ElementsAre(9, 10, 11, 12));
  EXPECT_THAT(score_answers({"Borg", "1", "", {16}}).warning, IsEmpty());
  EXPECT_THAT(score_answers({"Borg", "1", "", {17}}).warning, HasSubstr("Rest"));
  EXPECT_TRUE(refuses([] { score_answers({"Borg", "1", "", {7.5}}); },
                      {"Item 1 of Borg needs a whole number from 6 to 20."}));
}

TEST_F(Instruments, KeepAnAdverseEventsWords) {
  Answers event{"adverse-event", "2", "", {1, 2}};
  EXPECT_TRUE(refuses([&] { store_answers(study, "A", event); }, {"What happened", "empty"}));
  event.texts["description"] = "Fell\tat the door.\nSeen by a doctor.";
  EXPECT_THAT(store_answers(study, "A", event).warning, HasSubstr("investigator"));
  const ScoredAnswers stored = load_answers(study, "A").at(0);
  EXPECT_EQ(stored.answers.texts, event.texts);
  EXPECT_THAT(stored.scores, ElementsAre(Pair("serious", 1), Pair("relation", 2)));
  EXPECT_FALSE(stored.is_compared);
  EXPECT_EQ(rows_in(export_tables(study).at("questionnaires.tsv")).at(0).at("remarks"),
            "Serious: yes; Relation to the device: probable; What happened, and what was done: "
            "Fell at the door. Seen by a doctor.");
}

TEST_F(Instruments, OfALabAreScoredAndOutliveTheirFile) {
  write_own("comfort.toml", kOwnInstrument);
  store_answers(study, "A", {"comfort", "1", "", {5, 2, 3, 1}});
  store_answers(study, "A", {"comfort", "2", "", {{}, 1, 2, {}}});
  EXPECT_TRUE(refuses([&] { store_answers(study, "A", {"comfort", "3", "", {{}, {}, 2, 1}}); },
                      {"Item 2 of comfort"}));
  filesystem::remove_all(study + "/code");
  const std::vector<ScoredAnswers> stored = load_answers(study, "A");
  ASSERT_EQ(stored.size(), 2);
  EXPECT_THAT(stored[0].scores, ElementsAre(Pair("total", 24), Pair("best", 5)));
  EXPECT_THAT(stored[0].units, ElementsAre(Pair("total", "points")));
  EXPECT_EQ(stored[0].remarks, "foot: heel");
  EXPECT_THAT(stored[1].scores, ElementsAre(Pair("total", 21), Pair("best", 2)));
}

TEST_F(Instruments, ThatAreFaultyAreNamedAndHinderNoOther) {
  write_own("comfort.toml", kOwnInstrument);
  write_own("borg.toml", kOwnInstrument);
  std::vector<std::string> problems;
  EXPECT_EQ(load_instruments(study, problems).size(), shipped_instruments().size() + 1);
  EXPECT_THAT(problems, ElementsAre(HasSubstr("there is an instrument 'borg' already")));
  const auto changed = [](const std::string& from, const std::string& to) {
    std::string text = kOwnInstrument;
    text.replace(text.find(from), from.size(), to);
    return [text] { parse_instrument(text, "own.toml"); };
  };
  EXPECT_TRUE(refuses(changed("version = 1", "version = 2"), {"own.toml", "version"}));
  EXPECT_TRUE(refuses(changed("max = 5", "max = 1"), {"line 6", "above min"}));
  EXPECT_TRUE(refuses(changed("max = 5", "max = 5.5"), {"whole = false"}));
  EXPECT_TRUE(refuses(changed("[1, 2, 3]", "[1, 2, 5]"), {"'5'", "from 1 to 4"}));
  EXPECT_TRUE(refuses(changed("[2]", "[4]"), {"the score lacks"}));
  EXPECT_TRUE(refuses(changed("times = 2", "per = 'foot'"), {"divide by 0"}));
  EXPECT_TRUE(refuses(changed("\"best\"", "\"Total\""), {"a name of its own"}));
}

}  // namespace
}  // namespace ambula::report
