// The names that release 0.1 had here.
namespace ambula::cli {

struct Learning {
  Dataset data;
  std::unique_ptr<Model> from;  // Null without --from.
  FitOptions fit;
};

inline Learning DatasetFlags::load(uint64_t seed, const Progress& progress,
                                   const Open& open) const {
  const TrainingRequest asked = request(seed, {.recording = open});
  Learning learning;
  learning.data = load_training_data(asked, progress);
  learning.fit.seed = seed;
  learning.fit.tune = asked.tune;
  if (asked.from) {
    learning.from = std::make_unique<Model>(*asked.from);
    learning.fit.from = &learning.from->weights;
  }
  return learning;
}

}  // namespace ambula::cli
