// A model that is tuned keeps all of its channels. If it learned a dead one as it is today, it
// would fault once that is mended. So it learns the stand-in that a run would give it.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "ambula/dataset/dataset.h"
#include "ambula/model/model.h"

namespace ambula {

class TrainingStandIns {
 public:
  TrainingStandIns() = default;
  // Makes `recordings` open with a stand-in for each channel of `from` that is bad in any of them.
  // They stay as they are if the model cannot do without those channels.
  TrainingStandIns(const Model& from, std::vector<NamedRecording>& recordings);

  // These give back the hashes of the samples as recorded, by which a recording is known again.
  // The first also adds a warning that names the channels.
  void account_for(Dataset& data) const;
  void account_for(Model& model) const;

 private:
  void restore(std::string& samples_sha256) const;

  std::vector<std::string> channels_;
  std::map<std::string, std::string> recorded_hashes_;  // By the hash with the stand-ins.
};

}  // namespace ambula
