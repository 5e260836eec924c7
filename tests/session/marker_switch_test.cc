// The enabling switch of markers, in a run whose model always wants to walk.
#include <gmock/gmock.h>

#include "ambula/source/lsl_source.h"
#include "fixtures/scripted_rig.h"

namespace ambula::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

class MarkerRig : public Rig {
 public:
  explicit MarkerRig(const std::string& address) : Rig(options_with(address)) {
    advance(4);
    exoskeleton.log.clear();
  }

  // The markers come with the next block. Their onsets count from its first sample.
  void send(const std::vector<Event>& markers, const std::vector<size_t>& undated = {}) {
    bool is_sent = false;
    amplifier.alter = [&](Arrival& arrival) {
      arrival.markers = markers;
      arrival.undated_markers = undated;
      is_sent = true;
    };
    advance_until([&] { return is_sent; });
    amplifier.alter = nullptr;
  }

  bool is_held() const { return state().status.is_enabled; }

 private:
  static RigOptions options_with(const std::string& address) {
    RigOptions options;
    options.request.enabling_switch = address;
    return options;
  }
};

TEST(MarkerSwitch, HoldsThroughMarkersThatAreALittleEarlyOrLate) {
  MarkerRig rig("marker:held");
  Random random(1);
  for (int n_sent = 0; n_sent < 80; ++n_sent) {
    rig.send({{random.uniform(-0.2, 0.2), 0, "held"}, {-9, 0, "a cue"}}, {1});
    rig.advance(0.2);
  }
  EXPECT_THAT(rig.exoskeleton.log, ElementsAre("START", "WALKING"));
  EXPECT_THAT(rig.notes("signal"), IsEmpty());
  EXPECT_LT(rig.advance_until([&] { return rig.n_received("STOP") > 0; }), 0.15);
}

TEST(MarkerSwitch, AMarkerThatIsNotOnTimeStartsNothingAndIsExplainedOnce) {
  for (const char* address : {"marker:down", "marker:down,up"}) {
    for (const auto& [onset_s, words] :
         {std::pair(-5.0, "5.0 s old"), {5, "5.0 s ahead"}, {0, "far from"}}) {
      MarkerRig rig(address);
      for (int n_sent = 0; n_sent < 3; ++n_sent) {
        rig.send({{onset_s, 20, "down"}}, std::vector<size_t>(onset_s == 0 ? 1 : 0));
        rig.advance(3);
      }
      EXPECT_EQ(rig.n_received("START"), 0) << address << words;
      EXPECT_THAT(rig.notes("signal"), ElementsAre(HasSubstr(words)));
      rig.send({{0, 20, "down"}});
      EXPECT_LT(rig.advance_until([&] { return rig.walks(); }), 2);
    }
  }
}

TEST(MarkerSwitch, AnyMarkerButATimelyHoldStopsAtOnceAndTheNextHoldCounts) {
  const std::vector<Event> markers{{0.02, 0, "up"},
                                   {5, 0, "up"},
                                   {-5, 0, "up"},
                                   {5, 0, "down"},
                                   {0, 0, std::string(kMarkersLostLabel)}};
  MarkerRig rig("marker:down,up");
  for (const Event& marker : markers) {
    rig.send({{0, 0, "down"}});
    ASSERT_LT(rig.advance_until([&] { return rig.walks(); }), 4);
    rig.exoskeleton.log.clear();
    rig.send({marker});
    EXPECT_GT(rig.n_received("STOP"), 0) << marker.label << marker.onset_s;
    rig.advance(0.5);
  }
  rig.advance(10);
  EXPECT_EQ(rig.n_received("START"), 0);
  EXPECT_THAT(rig.notes("signal"), ElementsAre(HasSubstr("ahead"), HasSubstr("stream has gone")));
  EXPECT_THAT(rig.end().faults, IsEmpty());
}

TEST(MarkerSwitch, AHoldThatItsReleaseOvertookStartsNothing) {
  for (const double delay_s : {0.0, 0.05, 0.16}) {
    MarkerRig rig("marker:down,up");
    rig.send({{0.02, 0, "up"}});
    rig.advance(delay_s);
    rig.send({{-delay_s - 0.04, 0, "down"}});
    rig.advance(3);
    EXPECT_EQ(rig.n_received("START"), 0) << delay_s;
  }
}

TEST(MarkerSwitch, APressThatIsOverWithinABlockStartsNothing) {
  MarkerRig rig("marker:down,up");
  rig.send({{0, 0, "down"}, {0.02, 0, "up"}});
  rig.advance(3);
  EXPECT_EQ(rig.n_received("START"), 0);
  EXPECT_FALSE(rig.is_held());
}

}  // namespace
}  // namespace ambula::test
