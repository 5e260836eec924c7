#include "ambula/io/formats/child_reader.h"

#include <system_error>

#include "ambula/core/error.h"
#include "ambula/io/formats/unpacking.h"
#include "ambula/platform/child.h"

namespace ambula {
namespace {

// The child's exit codes. A sanitizer that ends it gives 1.
constexpr int kDone = 0;
constexpr int kCannotWrite = 2;

// The file ends with the summary and then its length.
int write_reading(const std::function<std::string(std::FILE*)>& read, std::FILE* file) {
  const std::string summary = read(file);
  const uint64_t n_bytes = summary.size();
  std::fwrite(summary.data(), 1, n_bytes, file);
  std::fwrite(&n_bytes, sizeof(n_bytes), 1, file);
  return std::fflush(file) == 0 && std::ferror(file) == 0 ? kDone : kCannotWrite;
}

}  // namespace

ChildReading read_in_child(uint64_t max_cpu_s, const std::function<std::string(std::FILE*)>& read) {
  const NamelessFile file;
  int code = -1;
  try {
    code = platform::run_in_copy(max_cpu_s, file.stream(),
                                 [&] { return write_reading(read, file.stream()); });
  } catch (const std::system_error& error) {
    fail("cannot start a process to read it: {}.", error.code().message());
  }
  if (code == kCannotWrite) fail("cannot unpack it into the temporary folder. Make room there.");
  InputFile bulk = file.reopen();
  if (code != kDone) return {"", std::move(bulk)};
  uint64_t n_bytes = 0;
  const uint64_t end = bulk.size() - sizeof(n_bytes);
  bulk.read_into(end, {reinterpret_cast<char*>(&n_bytes), sizeof(n_bytes)});
  return {bulk.read(end - n_bytes, n_bytes), std::move(bulk)};
}

}  // namespace ambula
