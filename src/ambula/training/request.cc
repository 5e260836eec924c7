#include "ambula/training/request.h"

#include <set>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/io/bids.h"
#include "ambula/io/decoded_channels.h"
#include "ambula/recipe/onsets.h"
#include "ambula/training/best_recipe.h"
#include "ambula/training/stand_ins.h"
#include "ambula/training/transfer.h"
#include "ambula/training/tries.h"
#include "ambula/training/walking_stage.h"

namespace ambula {
namespace {

constexpr size_t kMaxTriedBefore = 10'000;

size_t count_tries(const TrainingRequest& request) {
  if (request.n_tried_before > kMaxTriedBefore)
    fail("{} is {}. Give a count from 0 to {}.", setting("tried_before"), request.n_tried_before,
         kMaxTriedBefore);
  return candidate_recipes(request).size() + request.n_tried_before;
}

FitOptions fit_options(const TrainingRequest& request) {
  return {.seed = request.seed,
          .from = request.from ? &request.from->weights : nullptr,
          .tune = request.tune};
}

// A request, with its walking calibrations apart from the recordings that the decoder starts from.
struct StagedRequest {
  explicit StagedRequest(const TrainingRequest& given) : standing(given) {
    if (given.from) stand_ins = TrainingStandIns(*given.from, standing.recordings);
    walking = take_walking_calibrations(standing.recordings);
    // A test of stopping holds only for the model that passed it.
    if (!given.from || !given.from->motion || !given.from->recipe.control.integrator.follows_rest)
      return;
    auto from = std::make_shared<Model>(*given.from);
    from->motion = {};
    from->recipe.motion.reset();
    standing.from = std::move(from);
  }

  TrainingRequest standing;
  std::vector<NamedRecording> walking;
  TrainingStandIns stand_ins;
};

// Returns the data set of the best of `recipes`.
Dataset load_for_request(const StagedRequest& staged, std::span<const Recipe> recipes,
                         const Progress& progress, KeptFrames kept_frames = KeptFrames::kDecoded) {
  const TrainingRequest& request = staged.standing;
  if (request.from && !request.unlabelled.empty())
    fail("{} is for a new network, and {} starts from a trained one. Give one of them.",
         setting("unlabelled"), setting("from"));
  // Each recording's channels are noted as it is read, which saves opening it once more.
  std::vector<NamedRecording> recordings = request.recordings;
  std::vector<std::vector<Channel>> channels(recordings.size());
  std::vector<int> passive(recordings.size());
  for (size_t i = 0; i < recordings.size(); ++i) {
    recordings[i].open = [&, i] {
      auto reader = request.recordings[i].open();
      channels[i] = reader->info().channels;
      passive[i] = is_passive(reader->info().events) ? 1 : 0;
      return reader;
    };
  }
  std::optional<double> sampling_rate_hz;
  if (request.from) sampling_rate_hz = request.from->sampling_rate_hz;
  Dataset data =
      load_best(recordings, recipes, fit_options(request), progress, sampling_rate_hz, kept_frames);
  staged.stand_ins.account_for(data);
  for (size_t i = 0; i < recordings.size(); ++i) {
    if (const auto warning = find_non_eeg(data.recipe.signal.channels, channels[i]).warning)
      data.warnings.push_back(recordings[i].name + ": " + *warning);
  }
  if (distinct(passive).size() > 1)
    data.warnings.push_back(fmt::format(
        "Active and passive reaches are pooled, which spoils the decoder: in {} the arm moved the "
        "person. Leave out the passive runs. A report compares the two.",
        recordings[place_of(passive, 1)].name));
  std::set<std::string> people;
  for (const NamedRecording& recording : recordings) {
    if (has_bids_name(recording.name)) people.insert(bids_entity(recording.name, "sub"));
  }
  if (people.size() > 1)
    data.warnings.push_back(
        fmt::format("These runs are of {} people, who are pooled. For one person's decoder, choose "
                    "them with {}.",
                    people.size(), setting("subject")));
  for (const NamedRecording& recording : request.unlabelled) add_unlabelled(recording, data);
  if (request.from)
    with_context(setting("from", request.from_name),
                 [&] { require_transferable(*request.from, data, request.tune); });
  return data;
}

// Features that were picked with the held-out trials in view score well even by chance. So the
// p-value is raised to that of features which the decoder chooses inside each fold.
void account_for_picking(const StagedRequest& staged, const TrainOptions& options,
                         Training& training) {
  TrainingRequest unpicked = staged.standing;
  unpicked.decoders = {training.data.recipe.decoder};
  Recipe recipe = candidate_recipes(unpicked)[0];
  recipe.change_both([](Recipe& stage) { stage.decoder_lists.erase("features"); });
  require_above_chance_too(load_for_request(staged, {&recipe, 1}, options.progress), options,
                           training.summary);
  training.summary.cross_validation.warnings.push_back(fmt::format(
      "These features were picked with all trials in view, so the accuracy flatters. The p-value "
      "is at least that of features which {} chooses without the held-out trials.",
      recipe.decoder));
}

Training train_on(Dataset data, const StagedRequest& staged, const Progress& progress) {
  const TrainingRequest& request = staged.standing;
  const TrainOptions options{
      .from = request.from.get(), .fit = fit_options(request), .progress = progress};
  Training training;
  training.data = std::move(data);
  training.summary = train_as_one_of(count_tries(request), training.data, options);
  if (request.are_features_picked_by_eye && training.data.recipe.decoder_lists.contains("features"))
    account_for_picking(staged, options, training);
  add_walking_stage(staged.walking, options, training.summary);
  staged.stand_ins.account_for(training.summary.model);
  return training;
}

Dataset load_best_candidate(const StagedRequest& staged, const Progress& progress,
                            KeptFrames kept_frames) {
  count_tries(staged.standing);  // A bad count is refused before any work is done.
  return load_for_request(staged, candidate_recipes(staged.standing), progress, kept_frames);
}

}  // namespace

Dataset load_training_data(const TrainingRequest& request, const Progress& progress) {
  return load_best_candidate(StagedRequest(request), progress, KeptFrames::kAll);
}

Evaluation run_evaluation(const TrainingRequest& request, const Progress& progress) {
  const StagedRequest staged(request);
  const TrainingRequest& standing = staged.standing;
  if (request.are_features_picked_by_eye)
    fail("Features that were picked by eye would flatter an evaluation. Train with them instead.");
  Evaluation evaluation;
  evaluation.data = load_best_candidate(staged, progress, KeptFrames::kDecoded);
  evaluation.cross_validation =
      cross_validate(evaluation.data, {.fit = fit_options(standing),
                                       .motion_from = motion_weights(standing.from.get()),
                                       .progress = progress});
  account_for_tries(count_tries(request), evaluation.cross_validation);
  return evaluation;
}

Training run_training(const TrainingRequest& request, const Progress& progress) {
  const StagedRequest staged(request);
  return train_on(load_best_candidate(staged, progress, KeptFrames::kDecoded), staged, progress);
}

void train_each(const TrainingRequest& request, const Progress& progress,
                const std::function<void(const Training&)>& on_trained,
                const std::function<void(const Recipe&, const std::string&)>& on_failed) {
  const StagedRequest staged(request);
  const TrainingRequest& standing = staged.standing;
  const std::vector<Recipe> recipes = candidate_recipes(standing);
  std::optional<CandidateScore> best;
  for (const Recipe& recipe : recipes) {
    const Progress named = [&](std::string_view stage, double fraction) {
      progress(fmt::format("{}: {}", recipe.decoder, stage), fraction);
    };
    try {
      Dataset data = load_for_request(staged, {&recipe, 1}, named);
      const CandidateScore score =
          recipes.size() > 1 ? score_candidate(data, recipes.size(), fit_options(standing), named)
                             : CandidateScore();
      Training training = train_on(std::move(data), staged, named);
      training.is_best = !best || score.beats(*best);
      on_trained(training);
      if (training.is_best) best = score;
    } catch (const InputError& error) {
      on_failed(recipe, error.what());
    }
  }
}

}  // namespace ambula
