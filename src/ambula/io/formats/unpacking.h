// Compressed files, and how large they may become.
#pragma once

#include <cstdint>
#include <cstdio>
#include <memory>
#include <string>
#include <string_view>

#include "ambula/core/files.h"

namespace ambula {

// A file in the temporary folder, which has no name there and vanishes when it is last closed.
class NamelessFile {
 public:
  NamelessFile();

  std::FILE* stream() const { return stream_.get(); }
  // Opens what has been written.
  InputFile reopen() const;

 private:
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream_;
};

// Returns the most that a file of this size may unpack to. EEG is too noisy to come near it.
uint64_t most_unpacked_bytes(uint64_t n_packed_bytes);

// Throws the InputError for a file that exceeds that limit.
[[noreturn]] void refuse_unpacked_size(uint64_t n_packed_bytes);

// Returns the first bytes that `head` unpacks to, or "" if it is not the start of a gzip file.
std::string gunzip_start(std::string_view head);

// Opens a file. If it is gzip's, the result is an unpacked copy in a NamelessFile. A file that is
// cut short gives what it holds.
InputFile open_unpacked(const std::string& path);

}  // namespace ambula
