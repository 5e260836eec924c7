// Carries the channel types that a file or a stream declares from its reader to the KindJudge.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "ambula/io/recording.h"

namespace ambula {

// A reader or source also derives from this class if its format has a field for channel types.
class DeclaredTypes {
 public:
  virtual ~DeclaredTypes() = default;

  // Returns each channel's declared type, or an empty list if `origin` is not a DeclaredTypes.
  template <typename Origin>
  static std::vector<std::string> of(const Origin& origin) {
    const auto* declared = dynamic_cast<const DeclaredTypes*>(&origin);
    return declared == nullptr ? std::vector<std::string>() : declared->types_;
  }

 protected:
  std::vector<std::string> types_;
};

std::unique_ptr<RecordingReader> with_declared_types(std::unique_ptr<RecordingReader> reader,
                                                     std::vector<std::string> types);

// Fills `types` from the BIDS channels.tsv of `X_eeg.EXT`, if there is one.
void add_bids_types(const std::string& recording_path, const std::vector<Channel>& channels,
                    std::vector<std::string>& types);

// Returns the indices of the channels whose status in that table is "bad".
std::vector<size_t> find_bids_bad_channels(const std::string& recording_path,
                                           const std::vector<Channel>& channels);

// Returns a warning if there is such a table, and it lacks some of the channels.
std::optional<std::string> describe_unlisted_channels(const std::string& recording_path,
                                                      const std::vector<Channel>& channels);

}  // namespace ambula
