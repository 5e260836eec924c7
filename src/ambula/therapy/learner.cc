#include "ambula/therapy/learner.h"

#include <chrono>

namespace ambula {

Learner::Learner(TherapyModel model, Keep keep)
    : model_(std::move(model)), keep_(std::move(keep)), detector_(detector_of(model_)) {}

Learner::~Learner() {
  if (next_.valid()) next_.wait();
}

void Learner::begin(Lesson lesson) {
  wait();
  next_ = std::async(std::launch::async, [this, lesson = std::move(lesson)] {
    learn(lesson, model_);
    if (keep_) keep_(model_);
    return detector_of(model_);
  });
}

bool Learner::is_busy() const {
  return next_.valid() && next_.wait_for(std::chrono::seconds(0)) != std::future_status::ready;
}

const TherapyModel& Learner::wait() {
  if (next_.valid()) detector_ = next_.get();
  return model_;
}

}  // namespace ambula
