#pragma once

#include <span>
#include <vector>

#include "ambula/core/window.h"

namespace ambula {

// Holds the class of each example, and the examples of each class. Both are indices from 0.
class Labels {
 public:
  // Each throws an InputError if a class has no example, or a label is not below `n_classes`.
  Labels(std::vector<size_t> labels, size_t n_classes);
  Labels(std::span<const Example> examples, size_t n_classes);

  size_t operator[](size_t example) const { return labels_[example]; }
  size_t n_classes() const { return members_.size(); }
  // Returns the examples of a class, in ascending order.
  std::span<const size_t> members(size_t label) const { return members_[label]; }

  // Returns n_examples / (n_classes * size of the example's class). These weights average 1, and
  // their sum is the same in every class.
  double balanced_weight(size_t example) const {
    return static_cast<double>(labels_.size()) / (n_classes() * members(labels_[example]).size());
  }

 private:
  std::vector<size_t> labels_;
  std::vector<std::vector<size_t>> members_;
};

}  // namespace ambula
