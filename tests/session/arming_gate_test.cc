#include "ambula/session/arming_gate.h"

#include <gmock/gmock.h>

#include "ambula/session/model_participants.h"

namespace ambula {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

std::string refusal_of(const GateFacts& facts) { return judge_model(facts).refusal.value_or(""); }

TEST(ArmingGate, LeavesSoundUseAlone) {
  for (const GateFacts& facts : std::vector<GateFacts>{
           {.is_source_real = true,
            .participants = {"P01"},
            .subject = "P01",
            .arms_at_once = true},
           {.participants = {"P01", "P02"}, .subject = "P02", .is_in_console = true},
           {.subject = "P01", .is_in_console = true},
           {.is_model_simulated = true, .arms_at_once = true},
           {.ignore_chance = true,
            .allow_simulated_model = true,
            .allow_other_participant = true}}) {
    const GateVerdict verdict = judge_model(facts);
    EXPECT_FALSE(verdict.refusal || verdict.arming_refusal || verdict.participant_warning);
    EXPECT_THAT(verdict.warnings, IsEmpty());
    EXPECT_THAT(verdict.overrides, IsEmpty());
  }
}

TEST(ArmingGate, RefusesASimulatedModelWithARealSourceUnlessThatIsAllowed) {
  GateFacts facts{.is_model_simulated = true, .is_source_real = true};
  facts.ignore_chance = facts.allow_other_participant = true;
  EXPECT_THAT(refusal_of(facts), HasSubstr("--allow-simulated-model"));
  facts.is_in_console = true;
  EXPECT_THAT(refusal_of(facts), AllOf(HasSubstr("simulated"), Not(HasSubstr("--"))));
  facts.allow_simulated_model = true;
  EXPECT_EQ(refusal_of(facts), "");
  EXPECT_THAT(judge_model(facts).overrides, ElementsAre(HasSubstr("simulated")));
}

TEST(ArmingGate, WarnsOfAnotherParticipantsModelAndTheConsoleAsksFirst) {
  GateFacts facts{.participants = {"P01"}, .subject = "P02", .arms_at_once = true};
  EXPECT_EQ(refusal_of(facts), "");
  EXPECT_THAT(judge_model(facts).warnings, ElementsAre(HasSubstr("of P01, not of P02")));
  facts.is_in_console = true;
  EXPECT_THAT(refusal_of(facts), HasSubstr("confirm"));
  facts.allow_other_participant = true;
  EXPECT_EQ(refusal_of(facts), "");
  EXPECT_THAT(judge_model(facts).overrides, ElementsAre(HasSubstr("confirmed")));
}

TEST(ArmingGate, LetsAModelAtChanceRehearseAndNotMoveAnyone) {
  GateFacts facts{.is_above_chance = false, .p_value = 0.4};
  EXPECT_FALSE(judge_model(facts).arming_refusal);
  EXPECT_THAT(judge_model(facts).warnings, ElementsAre(HasSubstr("p = 0.400")));
  facts.needs_operator_to_arm = true;
  EXPECT_TRUE(judge_model(facts).arming_refusal);
  EXPECT_EQ(refusal_of(facts), "");
  facts.arms_at_once = facts.allow_simulated_model = true;
  EXPECT_THAT(refusal_of(facts), HasSubstr("--ignore-chance"));
  facts.ignore_chance = true;
  EXPECT_FALSE(judge_model(facts).refusal || judge_model(facts).arming_refusal);
  EXPECT_THAT(judge_model(facts).overrides, ElementsAre(HasSubstr("chance")));
}

TEST(ModelParticipants, AreToldByTheTrainingFilesOrElseByThePlaceInAStudy) {
  const std::string in_study = "study/derivatives/ambula/sub-P09/models/001-auto.model";
  const Model named{.training_files = {{"sub-P02_ses-1_task-a_eeg.vhdr"},
                                       {"S004R06.edf"},
                                       {"sub-P01.edf"},
                                       {"sub-P02_ses-2_task-a_eeg.vhdr"}}};
  const Model unnamed{.training_files = {{"subject-3.edf"}, {"sub-.edf"}}};
  EXPECT_THAT(participants_of(named, in_study), ElementsAre("P01", "P02"));
  EXPECT_THAT(participants_of(unnamed, in_study), ElementsAre("P09"));
  EXPECT_THAT(participants_of(unnamed, "sub-projects/a.model"), IsEmpty());
  EXPECT_THAT(participants_of(unnamed, "study/derivatives/ambula/shared/a.model"), IsEmpty());
}

}  // namespace
}  // namespace ambula
