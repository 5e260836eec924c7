#include "ambula/classify/labels.h"

#include <utility>

#include "ambula/core/error.h"

namespace ambula {
namespace {

std::vector<size_t> labels_of(std::span<const Example> examples) {
  std::vector<size_t> labels;
  labels.reserve(examples.size());
  for (const Example& example : examples) labels.push_back(example.label);
  return labels;
}

}  // namespace

Labels::Labels(std::vector<size_t> labels, size_t n_classes)
    : labels_(std::move(labels)), members_(n_classes) {
  for (size_t i = 0; i < labels_.size(); ++i) {
    if (labels_[i] >= n_classes) {
      fail("a window is of class {}, but there are only {} classes", labels_[i] + 1, n_classes);
    }
    members_[labels_[i]].push_back(i);
  }
  for (size_t k = 0; k < n_classes; ++k) {
    if (members_[k].empty()) {
      fail("class {} of {} has no windows to learn from; add trials of it", k + 1, n_classes);
    }
  }
}

Labels::Labels(std::span<const Example> examples, size_t n_classes)
    : Labels(labels_of(examples), n_classes) {}

}  // namespace ambula
