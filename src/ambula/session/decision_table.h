#pragma once

#include <string>

#include "ambula/core/files.h"
#include "ambula/session/loop.h"

namespace ambula {

// Decisions as TSV. Numbers have all their digits, so equal files mean equal bits.
class DecisionTable {
 public:
  DecisionTable(const std::string& path, std::span<const std::string> class_names);

  void add(const Decision& decision);
  void commit() { file_.commit(); }

 private:
  OutputFile file_;
  size_t n_classes_;
  std::string row_;
};

}  // namespace ambula
