#pragma once

#include <span>
#include <vector>

#include "ambula/core/window.h"

namespace ambula {

// The class of each example.
class Labels {
 public:
  // An InputError unless every class has an example, and every example a class.
  Labels(std::vector<size_t> labels, size_t n_classes);
  Labels(std::span<const Example> examples, size_t n_classes);

  size_t operator[](size_t example) const { return labels_[example]; }
  size_t n_classes() const { return members_.size(); }
  // The examples of a class, in order.
  std::span<const size_t> members(size_t label) const { return members_[label]; }

  // Weights average 1, and their sum is the same in every class.
  double balanced_weight(size_t example) const {
    return static_cast<double>(labels_.size()) / (n_classes() * members(labels_[example]).size());
  }

 private:
  std::vector<size_t> labels_;
  std::vector<std::vector<size_t>> members_;
};

}  // namespace ambula
