#pragma once

#include <functional>
#include <memory>
#include <string>

#include "ambula/core/progress.h"
#include "ambula/io/recording.h"

namespace ambula {

// Passes a recording through unchanged, and calls a listener with each chunk from within next().
class Tap : public RecordingReader {
 public:
  // `reader` must outlive this.
  Tap(RecordingReader& reader, std::function<void(const SampleChunk&)> listener)
      : reader_(reader), listener_(std::move(listener)) {}

  const RecordingInfo& info() const override { return reader_.info(); }
  bool next(SampleChunk& chunk) override {
    if (!reader_.next(chunk)) return false;
    listener_(chunk);
    return true;
  }

 private:
  RecordingReader& reader_;
  std::function<void(const SampleChunk&)> listener_;
};

// Returns a reader of the same recording that reports the fraction read after each chunk.
std::unique_ptr<RecordingReader> with_progress(std::shared_ptr<RecordingReader> reader,
                                               std::string stage, Progress progress);

}  // namespace ambula
