#pragma once

#include <cstdint>
#include <string>

#include "ambula/io/study_lock.h"

namespace ambula::server {

// One console's place in a study that several may share. Its name is the same after a restart, so
// each keeps its own equipment.
class Station {
 public:
  // The name is that of this computer with `port`. If that is 0, the lowest number that no running
  // console has takes its place. Makes the study's folder if need be.
  Station(const std::string& study, uint16_t port);
  ~Station();
  Station(const Station&) = delete;
  Station& operator=(const Station&) = delete;

  const std::string& name() const { return name_; }

 private:
  StudyPin pin_;
  std::string name_;
  int descriptor_ = -1;
};

}  // namespace ambula::server
