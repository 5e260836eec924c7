// Compares what the participant's display receives with what the device is sent, in runs with
// random pauses, stops and misses.
#include <gmock/gmock.h>

#include <map>

#include "ambula/decode/registry.h"
#include "ambula/protocol/protocol_file.h"
#include "ambula/server/screens.h"
#include "fixtures/scripted_rig.h"
#include "support/support.h"

namespace ambula::test {
namespace {

// The words by which a reader knows which movement is coming.
const std::multimap<std::string, std::string> kWordsOfMovements{
    {"START", "device starts"},    {"START", "start the device"}, {"STEP_LEFT", "Left step"},
    {"STEP_LEFT", "left foot"},    {"STEP_RIGHT", "Right step"},  {"STEP_RIGHT", "right foot"},
    {"TURN_LEFT", "turn left"},    {"TURN_LEFT", "turns left"},   {"TURN_RIGHT", "turn right"},
    {"TURN_RIGHT", "turns right"}, {"ASSIST", "moves your arm"},  {"ASSIST", "arm move you"}};

std::string movement_in(const std::string& text) {
  for (const auto& [movement, words] : kWordsOfMovements) {
    if (text.find(words) != std::string::npos) return movement;
  }
  return "";
}

bool favours_last_class = false;

class PuppetDecoder : public Decoder {
  void fit(std::span<const Example> /*examples*/, const FitOptions& /*options*/) override {}
  Tensors save() const override { return {}; }
  void load(const Tensors& /*tensors*/) override {}

  void predict(Window /*window*/, std::span<double> probabilities) override {
    probabilities[1] = favours_last_class ? 0.99 : 0.01;
    probabilities[0] = 1 - probabilities[1];
  }
};

std::string puppet_model(DeviceKind device) {
  static std::once_flag once;
  std::call_once(once, [] {
    register_decoder({"puppet", {{8, 30}}, {}, [](const DecoderSpec&) -> std::unique_ptr<Decoder> {
                        return std::make_unique<PuppetDecoder>();
                      }});
  });
  Model model = load_model(eager_model());
  model.recipe.decoder = "puppet";
  // A choice must outlast a block of samples, or the onlooker would never see it.
  model.recipe.control.integrator.alpha = 0.85;
  model.thresholds = Thresholds{0.8, 0.3};
  if (device == DeviceKind::kWheelchair) {
    model.recipe.classes = {{"hands", {"hands"}}, {"feet", {"feet"}}};
    model.thresholds.reset();
  }
  write_file(scratch_path("puppet.model"), serialise(model));
  return scratch_path("puppet.model");
}

RigOptions rig_for(const std::string& name, const std::vector<std::string>& settings) {
  const Protocol protocol = load_protocol(name, settings);
  return {.request = {.protocol = name,
                      .settings = settings,
                      .model = protocol.needs_model() ? puppet_model(protocol.device) : "",
                      .arm = true,
                      .has_operator = true},
          .device = {.kind = protocol.device}};
}

// Knows only the screens and the device's log, and judges each movement by them.
class Onlooker {
 public:
  explicit Onlooker(Rig& rig) : rig_(rig) {}

  // Returns early if `is_enough` holds.
  void watch(double duration_s, const std::function<bool()>& is_enough = nullptr) {
    rig_.advance_until(
        [&] {
          look();
          return rig_.has_ended() || (is_enough && is_enough());
        },
        duration_s);
  }

  std::vector<std::string> steps;
  size_t n_announced = 0;
  size_t n_asked_for = 0;
  size_t n_invitations_to_relax = 0;

 private:
  struct Notice {
    std::string movement;
    double from_s = 0;
    double until_s = 0;
  };

  void look() {
    for (; n_lines_read_ < rig_.exoskeleton.log.size(); ++n_lines_read_) {
      const std::string& line = rig_.exoskeleton.log[n_lines_read_];
      if (std::ranges::count(kStateWords, line) > 0) stands_ = line == "STANDING";
      if (kWordsOfMovements.contains(line)) judge(line);
    }
    const RunState state = rig_.state();
    // Between two blocks only the operator changes the screen, and building it is slow.
    const auto moment =
        std::tuple(state.progress.time_s, state.progress.is_paused, state.has_ended);
    if (std::exchange(last_moment_, moment) != moment)
      read(server::screen_of(rig_.run().plan(), state));
  }

  void read(const Json& screen) {
    const std::string text = screen.at("text");
    const std::string movement = movement_in(text);
    const bool is_new = screen.value("serial", 0) != serial_;
    serial_ = screen.value("serial", 0);
    if (is_notice_shown_) notice_.until_s = rig_.now_s();
    is_notice_shown_ &= movement == notice_.movement;
    if (!is_notice_shown_ && is_new && !movement.empty() && screen.at("tone_hz") > 0) {
      notice_ = {movement, rig_.now_s(), rig_.now_s()};
      is_notice_shown_ = true;
    }
    if (movement.starts_with("STEP")) cued_steps_.push_back(movement);
    if (screen.at("show") == "cross" || screen.contains("screen")) cued_steps_.clear();
    if (screen.contains("screen")) notice_ = {};

    feedback_ = screen.value("feedback", "none");
    if (feedback_ == "decoder" || feedback_ == "assisted" || feedback_ == "therapy") {
      chose_s_ = rig_.now_s();
      chose_last_class_ = favours_last_class || feedback_ == "therapy";
    }
    if (text == "Not this time") chose_s_ = -HUGE_VAL;

    if (screen.value("lines", Json()).dump().find("You can relax") != std::string::npos) {
      EXPECT_TRUE(stands_) << "told to relax at " << rig_.now_s();
      ++n_invitations_to_relax;
    }
  }

  void judge(const std::string& movement) {
    const double now_s = rig_.now_s();
    if (is_notice_shown_) notice_.until_s = now_s;
    // The supervisor may hold a command back for 3 s, and a block of samples.
    const double held_back_s = rig_.run().plan().guard.has_enabling_switch ? 3.2 : 0.2;
    const bool is_announced = notice_.movement == movement &&
                              notice_.until_s - notice_.from_s >= 2 - 1e-6 &&
                              now_s - notice_.until_s <= held_back_s;
    const bool is_asked_for =
        feedback_ == "control" || feedback_ == "path" ||
        (now_s - chose_s_ <= 1.5 + held_back_s && chose_last_class_ == (movement != "TURN_LEFT"));
    EXPECT_TRUE(is_announced || is_asked_for) << movement << " at " << now_s;
    ++(is_announced ? n_announced : n_asked_for);
    if (movement.starts_with("STEP")) {
      EXPECT_THAT(cued_steps_, ::testing::Each(movement)) << "at " << now_s;
      steps.push_back(movement);
    }
    cued_steps_.clear();
    notice_ = {};
    is_notice_shown_ = false;
    chose_s_ = -HUGE_VAL;
  }

  Rig& rig_;
  size_t n_lines_read_ = 0;
  std::tuple<double, bool, bool> last_moment_;
  bool stands_ = true;
  int serial_ = 0;
  Notice notice_;
  bool is_notice_shown_ = false;
  std::vector<std::string> cued_steps_;
  std::string feedback_;
  double chose_s_ = -HUGE_VAL;
  bool chose_last_class_ = false;
};

// Each disturbance is watched to its end, so that the onlooker misses nothing.
void disturb(Rig& rig, Onlooker& onlooker, Random& random) {
  const auto watch = [&] { onlooker.watch(random.uniform(0.3, 4)); };
  const double dice = random.uniform();
  if (dice < 0.6) {
    rig.step(OperatorRequest::kPause);
    watch();
    rig.step(OperatorRequest::kResume);
  } else if (dice < 0.7) {
    rig.step(input::Alarm{Fault::kEmergencyStop});
    onlooker.watch(3);
    rig.step(OperatorRequest::kArm);
  } else if (rig.run().plan().guard.has_enabling_switch) {
    rig.step(input::SwitchHeld{0});
    watch();
    rig.step(input::SwitchHeld{1000});
  }
}

struct Seen {
  size_t n_announced = 0;
  size_t n_asked_for = 0;
  size_t n_invitations_to_relax = 0;
};

// Goes on until the run has made a few movements. Half of the disturbances closely follow one.
Seen run_at_random(const std::string& name, const std::vector<std::string>& settings) {
  Seen seen;
  for (uint64_t seed = 0; seed < 2; ++seed) {
    SCOPED_TRACE(fmt::format("{} {}, seed {}", name, Json(settings).dump(), seed));
    RigOptions options = rig_for(name, settings);
    options.request.seed = seed;
    options.request.countdown_s = static_cast<double>(seed);
    options.request.is_from_console = true;
    options.request.enabling_switch = seed == 0 ? "" : "console";
    Rig rig(options);
    rig.step(input::SwitchHeld{1000});
    Onlooker onlooker(rig);
    Random random(seed, name.size());
    const auto n_movements = [&] { return onlooker.n_announced + onlooker.n_asked_for; };
    while (!rig.has_ended() && n_movements() < 6 && rig.now_s() < 200) {
      favours_last_class = random.uniform() < 0.5;
      rig.amplifier.block_samples = 4 + random.bits() % 16;
      const size_t n_before = n_movements();
      onlooker.watch(random.uniform(1, 14), [&] { return n_movements() > n_before; });
      onlooker.watch(random.uniform(0, 2));
      const bool has_moved = n_movements() > n_before;
      const bool is_trial_long = expected_duration_s(rig.run().plan().protocol.trials[0], {}) > 25;
      if (random.uniform() < (has_moved ? 0.7 : is_trial_long ? 0 : 0.3))
        disturb(rig, onlooker, random);
    }
    rig.step(input::Close{});
    onlooker.watch(10);
    if (name.starts_with("step-")) {
      EXPECT_EQ(std::ranges::adjacent_find(onlooker.steps), onlooker.steps.end());
    }
    seen.n_announced += onlooker.n_announced;
    seen.n_asked_for += onlooker.n_asked_for;
    seen.n_invitations_to_relax += onlooker.n_invitations_to_relax;
  }
  return seen;
}

// The defaults, each other choice of an option, and the forced trials.
std::vector<std::vector<std::string>> variants_of(const Protocol& protocol) {
  std::vector<std::vector<std::string>> variants{{}};
  for (const OptionForm& form : protocol.option_forms) {
    for (size_t i = 1; i < form.choices.size(); ++i)
      variants.push_back({form.name + "=" + form.choices[i]});
    if (form.name == "forced_trials") variants.push_back({"forced_trials=2"});
  }
  return variants;
}

TEST(Notices, ComeBeforeEveryMovementThatAShippedProtocolCommands) {
  const auto is_commanded = [](const Phase* phase) {
    return is_movement(phase->command) || phase->feedback == Feedback::kForced;
  };
  size_t n_variants = 0;
  for (const EmbeddedFile& file : shipped_protocols()) {
    const std::string name(file.name);
    for (const std::vector<std::string>& settings : variants_of(load_protocol(name))) {
      const Protocol protocol = load_protocol(name, settings);
      if (std::ranges::none_of(protocol.phases(), is_commanded)) continue;
      const Seen seen = run_at_random(name, settings);
      EXPECT_GE(seen.n_announced + seen.n_asked_for, 4U) << name;
      EXPECT_GT(seen.n_invitations_to_relax, 0U) << name;
      ++n_variants;
    }
  }
  EXPECT_GE(n_variants, 13U);
}

std::string lab_protocol(const std::string& phases) {
  write_file(scratch_path("lab.toml"), "trials.one.count = 20\nphases = [" + phases + "]");
  return scratch_path("lab.toml");
}

TEST(Notices, ComeBeforeEveryMovementThatALabsProtocolCommands) {
  const std::string step = "{command = 'STEP', until = 'standing'}";
  const std::string start = "{command = 'START', duration_s = 2}";
  const std::string attempt = "{feedback = 'decoder', class = 'move', duration_s = 2, ";
  for (const std::string& phases : std::vector<std::string>{
           "{command = 'START', duration_s = 2}",
           "{command = 'STEP', duration_s = 0.5}, {command = 'STEP', duration_s = 0.5}",
           // These have text and tone, but too late, too briefly, or about something else.
           "{command = 'START', duration_s = 2, text = 'The device starts', tone_hz = 660}",
           "{duration_s = 1.8, text = 'The device starts', tone_hz = 660}," + start,
           ("{duration_s = 3, text = 'Relax', tone_hz = 660},"
            "{command = 'START', duration_s = 2, text = 'Relax'}"),
           "{duration_s = 3, text = 'The device starts'}," + start,
           "{duration_s = 3, text = 'The device starts', tone_hz = 660}, {duration_s = 4}," + start,
           ("{feedback = 'forced', class = 'move', duration_s = 6},"
            "{feedback = 'forced', class = 'rest', duration_s = 2}"),
           // A miss is helped anyway, a hit is answered twice or late, and a time-out counts as
           // one.
           attempt + "default_class = 'rest'}, " + step + ", " + step,
           attempt + "default_class = 'rest'}, {duration_s = 5}, " + step,
           attempt + "default_class = 'move'}, " + step}) {
    EXPECT_GT(run_at_random(lab_protocol(phases), {}).n_announced, 1U) << phases;
  }
}

TEST(Notices, AreNotGivenBeforeThePromptAnswerToAnIntention) {
  Rig rig(rig_for("reach-assist", {}));
  Onlooker onlooker(rig);
  favours_last_class = true;
  onlooker.watch(40);
  EXPECT_GT(onlooker.n_asked_for, 1U);
  EXPECT_EQ(onlooker.n_announced, 0U);
}

TEST(Feet, GoOnTakingTurnsInAResumedRun) {
  RigOptions options = rig_for("step-familiarization", {"rests=0"});
  options.request.name = {scratch_path("resumed"), "A"};
  std::vector<std::string> steps;
  // Each run is cut off during its last step. The second is cut off before it takes any.
  for (const size_t n_steps : {2, 0, 1, 2}) {
    Rig rig(options);
    Onlooker onlooker(rig);
    onlooker.watch(3);
    onlooker.watch(60, [&] { return onlooker.steps.size() == n_steps; });
    rig.end();
    std::ranges::copy(onlooker.steps, std::back_inserter(steps));
    options.request.resumes = true;
  }
  EXPECT_THAT(steps, ::testing::ElementsAre("STEP_LEFT", "STEP_RIGHT", "STEP_LEFT", "STEP_RIGHT",
                                            "STEP_LEFT"));
}

}  // namespace
}  // namespace ambula::test
