#include "ambula/session/prepare_sham.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/protocol/protocol_file.h"

namespace ambula {
namespace {

ShamOptions sham_options(const RunRequest& request) {
  return {*request.sham_rate, request.sham_delay_s.value_or(ShamOptions().delay_s)};
}

void validate(const RunRequest& request) {
  if (!request.yoke.empty() && request.sham_rate)
    fail("Give {} or {}, and not both.", setting("yoke"), setting("sham_rate"));
  if (request.sham_delay_s && !request.sham_rate)
    fail("{} is for a sham without a partner. Give {} too.", setting("sham_delay"),
         setting("sham_rate"));
  if (request.sham_rate) validate(sham_options(request));
  if (request.yoke.empty() && !request.sham_rate) return;
  const std::string flag = setting(request.sham_rate ? "sham_rate" : "yoke");
  if (request.resumes) fail("{} goes on as the run began. Leave out {}.", setting("resume"), flag);
  if (!load_protocol(request.protocol, request.settings).is_therapy())
    fail("{} makes a sham of therapy. Give {}.", flag, setting("protocol", "therapy"));
}

// Whether the protocol gives the partner's cues, and the same movements for the same findings.
bool can_follow(const PartnersRun& run, const Protocol& protocol) {
  if (run.protocol_text != protocol.text) return false;
  const Protocol theirs = parse_protocol(run.protocol_text, "the partner's protocol", run.settings);
  const std::vector<bool> order = order_of_catches(protocol, run.yoke.seed);
  const std::vector<bool> shown = each(run.yoke.trials, &ShownTrial::is_catch);
  return theirs.therapy.help == protocol.therapy.help &&
         order == order_of_catches(theirs, run.yoke.seed) && shown.size() <= order.size() &&
         std::equal(shown.begin(), shown.end(), order.begin());
}

void make_sham(Yoke yoke, const std::string& origin, PreparedRun& plan) {
  for (Note& note : notes_on(yoke, origin)) plan.first_notes.push_back(std::move(note));
  plan.yoke = std::make_shared<const Yoke>(std::move(yoke));
  if (plan.is_blinded) return;
  plan.warnings.emplace_back(
      "This run is a sham: its bar and movements do not follow the person. The scores are those "
      "of their own decoder, which has only until each movement.");
}

void make_drawn_sham(const ShamOptions& options, PreparedRun& plan) {
  make_sham(draw_yoke(plan.protocol, plan.seed, *plan.therapy, options),
            fmt::format("drawn at {} and {} s", options.detection_rate, options.delay_s), plan);
}

}  // namespace

std::optional<Yoke> take_partners_run(RunRequest& request) {
  validate(request);
  if (request.yoke.empty()) return {};
  return with_context(setting("yoke", request.yoke), [&] {
    open_recording(request.yoke);  // Its errors say best what is wrong with a path.
    const PartnersRun run = read_partners_run(RunFiles::of(request.yoke));
    // A later setting overrules an earlier one.
    request.settings.insert(request.settings.begin(), run.settings.begin(), run.settings.end());
    request.settings = distinct(request.settings);
    if (!can_follow(run, load_protocol(request.protocol, request.settings)))
      fail("that run had another protocol, other trials or other help. Leave out {}.",
           setting("set"));
    return run.yoke;
  });
}

Partners look_for_partners(const RunRequest& request, const std::optional<Treatment>& treatment,
                           const Protocol& protocol, bool is_simulated) {
  if (!treatment || !protocol.is_therapy()) return {};
  if (!request.model.empty())
    fail("In a trial, therapy goes on from the person's own runs. Leave out {}.", setting("model"));
  const auto is_sham = [](const Arm& arm) { return arm.sham.has_value(); };
  if (std::ranges::none_of(treatment->trial.design.arms, is_sham)) return {};
  order_of_catches(protocol, 0);  // A protocol that cannot be a sham is refused in both arms.
  return find_partners(request.name.study, *treatment, protocol.name, is_simulated);
}

void prepare_sham(const RunRequest& request, const std::optional<Treatment>& treatment,
                  const Partners& partners, std::optional<Yoke> given, PreparedRun& plan) {
  plan.is_blinded = treatment && treatment->person.is_blinded;
  if (plan.is_blinded) plan.first_notes.push_back({0, kBlindedNote, ""});
  // The arm decides, even if the run that is resumed was first filed under another code.
  if (treatment && !treatment->arm().sham) return;
  if (given) return make_sham(*std::move(given), request.resumes ? "resumed" : "yoked", plan);
  if (request.sham_rate) return make_drawn_sham(sham_options(request), plan);
  if (!treatment || !plan.therapy) return;
  std::optional<Yoke> resampled = resample_yoke(partners, plan.protocol, plan.seed, *plan.therapy);
  if (!resampled) return make_drawn_sham(*treatment->arm().sham, plan);
  make_sham(*std::move(resampled), "resampled", plan);
}

}  // namespace ambula
