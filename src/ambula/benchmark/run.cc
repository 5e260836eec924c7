#include "ambula/benchmark/run.h"

#include <algorithm>
#include <atomic>
#include <map>

#include "ambula/core/error.h"
#include "ambula/core/parallel.h"
#include "ambula/core/sha256.h"
#include "ambula/core/version.h"
#include "ambula/dataset/folds.h"
#include "ambula/decode/registry.h"
#include "ambula/recipe/recipe_code.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/training/cross_validate.h"

namespace ambula {
namespace {

// Holds one person's data for one candidate, or the reason why it could not be loaded.
struct PersonData {
  std::optional<Dataset> data;
  std::string error;
};

// If `like` is not null, the data gets its channels and sampling rate, so that windows of both can
// be mixed in training.
PersonData load(const BenchmarkPerson& person, Recipe recipe, const Dataset* like) {
  recipe.motion.reset();
  recipe.signal.keeps_bad_channels = true;  // Everyone is compared on the same channels.
  std::vector<NamedRecording> recordings;
  recordings.reserve(person.files.size());
  for (const std::string& file : person.files)
    recordings.push_back({file, [&file] { return open_recording(file); }});
  PersonData loaded;
  try {
    loaded.data = like == nullptr ? load_dataset(recordings, recipe)
                                  : load_dataset(recordings, like->recipe, ignore_progress,
                                                 like->spec.shape.sampling_rate_hz);
  } catch (const InputError& error) {
    loaded.error = error.what();
  }
  return loaded;
}

std::vector<PersonData> load_everyone(const BenchmarkSpec& spec, const Recipe& recipe) {
  std::vector<PersonData> people(spec.people.size());
  size_t n_done = 0;
  const Dataset* first = nullptr;
  for (; n_done < people.size() && first == nullptr; ++n_done) {
    people[n_done] = load(spec.people[n_done], recipe, nullptr);
    if (people[n_done].data) first = &*people[n_done].data;
  }
  parallel_for(people.size() - n_done, [&](size_t i) {
    people[n_done + i] = load(spec.people[n_done + i], recipe, first);
  });
  return people;
}

// Scores one person with one candidate, in every scheme and amount.
class PersonScorer {
 public:
  PersonScorer(const Dataset& own, std::span<const PersonData> everyone, uint64_t seed)
      : own_(own), seed_(seed) {
    for (const PersonData& other : everyone) {
      if (other.data && &*other.data != &own) others_.push_back(&*other.data);
    }
  }

  std::string key(const Condition& condition) const {
    std::string text =
        fmt::format("{} {} {} {} {}\n{}", version(), seed_, to_string(condition.scheme),
                    condition.amount, own_.spec.shape.sampling_rate_hz, to_toml(own_.recipe));
    describe(own_, text);
    for (size_t i = 0; condition.scheme != Scheme::kWithin && i < others_.size(); ++i)
      describe(*others_[i], text);
    Sha256 hash;
    hash.add(std::as_bytes(std::span(text)));
    return hash.finish();
  }

  Validation score(const Condition& condition) {
    CrossValidationOptions options{.fit = {.seed = seed_}, .training_share = condition.amount};
    if (condition.scheme == Scheme::kAcross) {
      options.fixed = &model_from_others(condition.amount);
    } else if (condition.scheme != Scheme::kWithin) {
      options.fit.from = &model_from_others(1);
      options.fit.tune = condition.scheme == Scheme::kTuneAll ? Tune::kAll : Tune::kLastThree;
    }
    return cross_validate(own_, options).validation;
  }

 private:
  static void describe(const Dataset& data, std::string& text) {
    for (const Run& run : data.runs) {
      text += "\n" + run.samples_sha256;
      for (const ClassSpan& span : run.spans)
        text += fmt::format(" {} {} {}", span.label, span.onset_s, span.end_s);
    }
  }

  void require_independent_others() const {
    if (own_.recipe.signal.eyes == EyeRemoval::kIca)
      fail("ICA is fitted to one person. Across people, use eyes = \"hinf\".");
    if (others_.empty()) fail("No other person's recordings can be used. See their errors.");
    for (const Dataset* other : others_) {
      for (const Run& run : other->runs) {
        if (std::ranges::count(own_.runs, run.samples_sha256, &Run::samples_sha256) > 0)
          fail(
              "{} is a copy of one of this person's recordings, so the score would flatter. Give "
              "it once.",
              run.name);
      }
    }
  }

  // Returns the weights of a decoder trained on the earliest `amount` of everyone else's trials.
  const Tensors& model_from_others(double amount) {
    if (models_from_others_.contains(amount)) return models_from_others_[amount];
    require_independent_others();
    std::vector<Example> examples;
    size_t first_trial = 0;
    for (const Dataset* other : others_) {
      for (Example example :
           other->examples(earliest_trials(*other, other->every_trial(), amount))) {
        example.trial += first_trial;
        example.run += first_trial;
        examples.push_back(example);
      }
      first_trial += other->trials.size();
    }
    const auto decoder = make_decoder(own_.spec);
    decoder->fit(examples, {.seed = seed_});
    return models_from_others_[amount] = decoder->save();
  }

  const Dataset& own_;
  std::vector<const Dataset*> others_;
  uint64_t seed_;
  std::map<double, Tensors> models_from_others_;  // The key is the amount.
};

// Returns whether the scores came from the journal.
bool fill_row(PersonScorer& scorer, Journal* journal, BenchmarkRow& row) {
  const std::string key = scorer.key(row.condition);
  if (journal != nullptr) row.scores = journal->find(key);
  if (row.scores) return true;
  try {
    row.scores = scorer.score(row.condition);
  } catch (const InputError& error) {
    row.error = error.what();
  }
  if (journal != nullptr && row.scores) journal->add(key, *row.scores);
  return false;
}

std::vector<Condition> conditions_of(const BenchmarkSpec& spec, const Candidate& candidate) {
  std::vector<Condition> conditions;
  for (const Scheme scheme : spec.schemes) {
    for (const double amount : spec.amounts) {
      if (candidate.supports(scheme))
        conditions.push_back({candidate.decoder, candidate.channels, scheme, amount});
    }
  }
  return conditions;
}

}  // namespace

std::vector<BenchmarkRow> blank_rows(const BenchmarkSpec& spec) {
  std::vector<BenchmarkRow> rows;
  for (const Candidate& candidate : spec.candidates) {
    for (const BenchmarkPerson& person : spec.people) {
      for (const Condition& condition : conditions_of(spec, candidate))
        rows.push_back({person.name, condition});
    }
  }
  return rows;
}

std::vector<size_t> rows_of_shard(const BenchmarkSpec& spec, Shard shard) {
  std::vector<size_t> rows;
  size_t row = 0;
  for (size_t pair = 0; pair < spec.candidates.size() * spec.people.size(); ++pair) {
    const size_t end = row + conditions_of(spec, spec.candidates[pair / spec.people.size()]).size();
    for (; row < end; ++row) {
      if (shard.takes(pair)) rows.push_back(row);
    }
  }
  return rows;
}

BenchmarkResult run_benchmark(const BenchmarkSpec& spec, const BenchmarkOptions& options) {
  for (const Candidate& candidate : spec.candidates) require_code_allowed(candidate.recipe);
  BenchmarkResult result;
  const std::vector<BenchmarkRow> blank = blank_rows(spec);
  for (const size_t row : rows_of_shard(spec, options.shard)) result.rows.push_back(blank[row]);
  const bool needs_everyone = spec.schemes != std::vector{Scheme::kWithin};
  std::atomic<size_t> n_done = 0;
  std::atomic<size_t> n_resumed = 0;
  size_t pair = 0;
  for (const Candidate& candidate : spec.candidates) {
    std::vector<size_t> people;
    for (size_t p = 0; p < spec.people.size(); ++p) {
      if (options.shard.takes(pair++)) people.push_back(p);
    }
    if (people.empty()) continue;
    const size_t n_each = conditions_of(spec, candidate).size();
    const std::span<BenchmarkRow> rows = std::span(result.rows).subspan(n_done);
    const std::vector<PersonData> everyone =
        needs_everyone ? load_everyone(spec, candidate.recipe) : std::vector<PersonData>();
    parallel_for(people.size(), [&](size_t i) {
      const size_t p = people[i];
      const PersonData alone =
          needs_everyone ? PersonData() : load(spec.people[p], candidate.recipe, nullptr);
      const PersonData& own = needs_everyone ? everyone[p] : alone;
      std::optional<PersonScorer> scorer;
      if (own.data) scorer.emplace(*own.data, everyone, options.seed);
      for (BenchmarkRow& row : rows.subspan(i * n_each, n_each)) {
        options.progress(candidate.decoder + ", " + row.person,
                         static_cast<double>(n_done) / result.rows.size());
        row.error = own.error;
        if (scorer) {
          row.n_trials = own.data->trials.size();
          row.simulated = own.data->simulated;
          n_resumed += fill_row(*scorer, options.journal, row) ? 1 : 0;
        }
        ++n_done;
      }
    });
  }
  result.n_resumed = n_resumed;
  return result;
}

}  // namespace ambula
