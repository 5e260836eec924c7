#include "ambula/io/formats/mat5_check.h"

#include <matio.h>
#include <zlib.h>

#include <algorithm>
#include <vector>

#include "ambula/core/error.h"
#include "ambula/io/formats/unpacking.h"

namespace ambula {
namespace {

constexpr int kMaxDepth = 100;
constexpr uint32_t kMaxRank = 32;
constexpr uint64_t kMaxBlanks = 1024;  // MATLAB stores a text of spaces with no bytes.

void require(bool condition) {
  if (!condition)
    fail("a variable does not hold what it claims. It is damaged; copy it again from its source.");
}

// Reads a range of the file in order, and inflates it if it is compressed.
class ByteStream {
 public:
  // `n_inflated` counts the bytes that all of the file's streams have inflated.
  ByteStream(const InputFile& file, uint64_t offset, uint64_t end, bool is_compressed,
             uint64_t& n_inflated)
      : file_(file),
        offset_(offset),
        end_(end),
        is_compressed_(is_compressed),
        n_inflated_(n_inflated) {
    inflateInit(&zlib_);
  }
  ~ByteStream() { inflateEnd(&zlib_); }
  ByteStream(const ByteStream&) = delete;
  ByteStream& operator=(const ByteStream&) = delete;

  uint64_t position() const { return position_; }

  // Copies the next bytes to `out`, or skips them if `out` is null.
  void take(uint64_t n_bytes, char* out = nullptr) {
    position_ += n_bytes;
    while (n_bytes > 0) {
      require(!ready_.empty() || refill());
      const size_t n_taken = std::min<uint64_t>(n_bytes, ready_.size());
      if (out != nullptr) out = std::copy_n(ready_.begin(), n_taken, out);
      ready_.remove_prefix(n_taken);
      n_bytes -= n_taken;
    }
  }

  // Reads to the end, so that zlib verifies the checksum.
  void finish() {
    while (refill()) continue;
  }

 private:
  static constexpr uint64_t kStepBytes = 1 << 16;

  void read_file() {
    stored_ = file_.read(offset_, std::min(kStepBytes, end_ - offset_));
    offset_ += stored_.size();
  }

  bool refill() {
    if (!is_compressed_) {
      read_file();
      ready_ = stored_;
      return !ready_.empty();
    }
    if (status_ == Z_STREAM_END) return false;
    if (zlib_.avail_in == 0) {
      read_file();
      zlib_.next_in = reinterpret_cast<Bytef*>(stored_.data());
      zlib_.avail_in = stored_.size();
    }
    inflated_.resize(kStepBytes);
    zlib_.next_out = reinterpret_cast<Bytef*>(inflated_.data());
    zlib_.avail_out = inflated_.size();
    status_ = inflate(&zlib_, Z_NO_FLUSH);
    if (status_ != Z_OK && status_ != Z_STREAM_END)
      fail("a variable does not match its checksum. It is damaged; copy it again from its source.");
    ready_ = std::string_view(inflated_).substr(0, inflated_.size() - zlib_.avail_out);
    n_inflated_ += ready_.size();
    if (n_inflated_ > most_unpacked_bytes(file_.size())) refuse_unpacked_size(file_.size());
    return true;
  }

  const InputFile& file_;
  uint64_t offset_;
  uint64_t end_;
  bool is_compressed_;
  uint64_t& n_inflated_;
  z_stream zlib_{};
  int status_ = Z_OK;
  std::string stored_;
  std::string inflated_;
  std::string_view ready_;
  uint64_t position_ = 0;
};

// Checks a variable against the layout in MathWorks' "MAT-File Format", chapter 1.
class Walker {
 public:
  Walker(ByteStream& bytes, bool is_swapped) : bytes_(bytes), is_swapped_(is_swapped) {}

  uint32_t word() {
    uint32_t value = 0;
    bytes_.take(4, reinterpret_cast<char*>(&value));
    return is_swapped_ ? __builtin_bswap32(value) : value;
  }

  void matrix(int depth) {
    require(word() == MAT_T_MATRIX && depth < kMaxDepth);
    const uint64_t n_bytes = word();
    const uint64_t end = bytes_.position() + n_bytes;
    if (n_bytes == 0) return;
    const std::vector<uint32_t> flags = words(MAT_T_UINT32);
    require(flags.size() == 2);
    const uint32_t kind = flags[0] & 0xFF;
    if (kind == MAT_C_OPAQUE) {
      require(element().type == MAT_T_INT8);  // An opaque value has a name but no dimensions.
    } else {
      const uint64_t count = count_elements();
      require(element().type == MAT_T_INT8);
      content(kind, (flags[0] & MAT_F_COMPLEX) != 0, count, depth);
      require(bytes_.position() == end);
    }
    require(bytes_.position() <= end);
    bytes_.take(end - bytes_.position());
  }

 private:
  struct Tag {
    uint32_t type = 0;
    uint64_t n_bytes = 0;
    uint64_t n_stored = 0;  // This includes the padding.
  };

  Tag tag() {
    const uint32_t first = word();
    if (first >> 16 != 0) {
      require(first >> 16 <= 4);
      return {first & 0xFFFF, first >> 16, 4};
    }
    const uint64_t n_bytes = word();
    return {first, n_bytes, (n_bytes + 7) / 8 * 8};
  }

  Tag element() {
    const Tag found = tag();
    bytes_.take(found.n_stored);
    return found;
  }

  std::vector<uint32_t> words(uint32_t type) {
    const Tag found = tag();
    require(found.type == type && found.n_bytes % 4 == 0 &&
            found.n_bytes <= 4 * uint64_t{kMaxRank});
    std::vector<uint32_t> values(found.n_bytes / 4);
    for (uint32_t& value : values) value = word();
    bytes_.take(found.n_stored - found.n_bytes);
    return values;
  }

  uint64_t count_elements() {
    const std::vector<uint32_t> extents = words(MAT_T_INT32);
    require(extents.size() >= 2);
    uint64_t count = 1;
    for (const uint32_t extent : extents)
      require(extent <= INT32_MAX && !__builtin_mul_overflow(count, extent, &count));
    return count;
  }

  // Skips an element of numbers, and returns how many it holds.
  uint64_t numbers() {
    const Tag found = element();
    require(found.type <= MAT_T_UTF32);
    const size_t size = Mat_SizeOf(static_cast<matio_types>(found.type));
    require(size > 0 && found.n_bytes % size == 0);
    return found.n_bytes / size;
  }

  uint64_t count_fields() {
    const uint64_t before = bytes_.position();
    const std::vector<uint32_t> name_length = words(MAT_T_INT32);
    require(name_length.size() == 1 && bytes_.position() == before + 8);
    const Tag names = element();
    require(names.type == MAT_T_INT8 && name_length[0] > 0 && names.n_bytes % name_length[0] == 0);
    return names.n_bytes / name_length[0];
  }

  void content(uint32_t kind, bool is_complex, uint64_t count, int depth) {
    if (kind == MAT_C_OBJECT) element();  // This skips the name of its class.
    if (kind == MAT_C_OBJECT || kind == MAT_C_STRUCT) {
      require(count <= UINT32_MAX);
      count *= count_fields();
    }
    if (kind == MAT_C_CELL || kind == MAT_C_STRUCT || kind == MAT_C_OBJECT ||
        kind == MAT_C_FUNCTION) {
      for (uint64_t i = 0; i < count; ++i) matrix(depth + 1);
    } else if (kind == MAT_C_CHAR) {
      const uint64_t n_held = numbers();
      require(!is_complex && (n_held == 0 ? count <= kMaxBlanks : n_held >= count && count > 0));
    } else if (kind == MAT_C_SPARSE) {
      // A logical sparse array labels its bytes as doubles, so the sizes are not checked.
      for (int part = 0; part < (is_complex ? 4 : 3); ++part) element();
    } else {
      require(kind >= MAT_C_DOUBLE && kind <= MAT_C_UINT64);
      for (int part = 0; part < (is_complex ? 2 : 1); ++part) require(numbers() == count);
    }
  }

  ByteStream& bytes_;
  bool is_swapped_;
};

}  // namespace

void require_sound_mat5(const InputFile& file) {
  const std::string mark = file.read(124, 4);
  const bool is_swapped = mark == std::string_view("\1\0MI", 4);
  if (!is_swapped && mark != std::string_view("\0\1IM", 4))
    fail("it is a damaged MATLAB file. Save it again.");
  uint64_t n_inflated = 0;
  for (uint64_t offset = 128; offset + 8 <= file.size();) {
    ByteStream head(file, offset, offset + 8, false, n_inflated);
    Walker tag(head, is_swapped);
    const bool is_compressed = tag.word() == MAT_T_COMPRESSED;
    const uint64_t end = offset + 8 + tag.word();
    if (end > file.size())
      fail("it ends inside a variable. It is cut short; copy it again from its source.");
    ByteStream bytes(file, is_compressed ? offset + 8 : offset, end, is_compressed, n_inflated);
    Walker(bytes, is_swapped).matrix(0);
    bytes.finish();
    offset = end;
  }
}

}  // namespace ambula
