#include "ambula/io/formats/unpacking.h"

#include <zlib.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "ambula/core/error.h"
#include "ambula/platform/file.h"

namespace ambula {
namespace {

constexpr uint64_t kAlwaysAllowedBytes = uint64_t{64} << 20;
constexpr uint64_t kMostCompression = 100;
constexpr std::string_view kGzipSignature = "\x1F\x8B";
constexpr int kGzipWindowBits = 16 + MAX_WBITS;

[[noreturn]] void fail_to_unpack() {
  fail("cannot unpack it into the temporary folder: {}. Make room there.", std::strerror(errno));
}

}  // namespace

NamelessFile::NamelessFile() : stream_(platform::open_nameless_file(), std::fclose) {
  if (!stream_) fail_to_unpack();
}

InputFile NamelessFile::reopen() const {
  if (std::fflush(stream()) != 0) fail_to_unpack();
  return InputFile(platform::path_of_nameless(stream()));
}

uint64_t most_unpacked_bytes(uint64_t n_packed_bytes) {
  return kAlwaysAllowedBytes + kMostCompression * n_packed_bytes;
}

void refuse_unpacked_size(uint64_t n_packed_bytes) {
  fail(
      "it unpacks to over {} MB, which is the limit for a file of its size. If it is sound, save "
      "it without compression.",
      most_unpacked_bytes(n_packed_bytes) >> 20);
}

std::string gunzip_start(std::string_view head) {
  constexpr size_t kStartBytes = 64;
  z_stream zlib{};
  if (!head.starts_with(kGzipSignature) || inflateInit2(&zlib, kGzipWindowBits) != Z_OK) return "";
  std::string packed(head);
  std::string start(kStartBytes, '\0');
  zlib.next_in = reinterpret_cast<Bytef*>(packed.data());
  zlib.avail_in = packed.size();
  zlib.next_out = reinterpret_cast<Bytef*>(start.data());
  zlib.avail_out = start.size();
  inflate(&zlib, Z_SYNC_FLUSH);
  start.resize(zlib.total_out);
  inflateEnd(&zlib);
  return start;
}

InputFile open_unpacked(const std::string& path) {
  constexpr size_t kStepBytes = size_t{1} << 18;
  InputFile file(path);
  if (file.size() < kGzipSignature.size() || file.read(0, kGzipSignature.size()) != kGzipSignature)
    return file;
  const std::unique_ptr<gzFile_s, decltype(&gzclose)> packed(gzopen(path.c_str(), "rbe"), gzclose);
  const NamelessFile copy;
  std::string bytes(kStepBytes, '\0');
  for (uint64_t n_unpacked = 0;;) {
    const int n_read = gzread(packed.get(), bytes.data(), bytes.size());
    if (n_read < 0) fail("it does not unpack. It is damaged; copy it again from its source.");
    if (n_read == 0) break;
    n_unpacked += n_read;
    if (n_unpacked > most_unpacked_bytes(file.size())) refuse_unpacked_size(file.size());
    if (std::fwrite(bytes.data(), n_read, 1, copy.stream()) != 1) fail_to_unpack();
  }
  return copy.reopen();
}

}  // namespace ambula
