// A dual-state decoder has two stages (Ferrero et al. 2023). The static stage decides while the
// device stands, and the motion stage while it moves. A model, a data set and a cross-validation
// are each their own static stage, and hold the other in their member `motion`.
#pragma once

#include <utility>
#include <vector>

namespace ambula {

// Holds the motion stage, if there is one. Use it like a std::optional, which cannot serve here
// because `Stage` is incomplete where the member is declared.
//
// Programs written for release 0.1 use it as a vector of at most one element, and Ambula's own code
// must not. scripts/lint.py sees to that by defining the macro below. No code that is linked may
// define it, so that a program and the library agree on the class.
template <typename Stage>
#ifdef AMBULA_LINT_HIDES_OLD_SHAPES
class MotionStage : private std::vector<Stage> {
 public:
#else
class MotionStage : public std::vector<Stage> {
 public:
  using std::vector<Stage>::vector;
  MotionStage() = default;
  MotionStage(std::vector<Stage> stages) : std::vector<Stage>(std::move(stages)) {}
#endif

  explicit operator bool() const { return !this->empty(); }
  Stage& operator*() { return this->front(); }
  const Stage& operator*() const { return this->front(); }
  Stage* operator->() { return this->data(); }
  const Stage* operator->() const { return this->data(); }

  // Replaces the stage.
  Stage& set(Stage stage) {
    this->clear();
    return this->emplace_back(std::move(stage));
  }
};

// Returns pointers to the static stage and then, if there is one, the motion stage.
template <typename Whole>
std::vector<Whole*> stages_of(Whole& whole) {
  if (!whole.motion) return {&whole};
  return {&whole, &*whole.motion};
}

}  // namespace ambula
