#include "ambula/core/text_file.h"

#include <algorithm>
#include <array>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/legacy_encoding.h"
#include "ambula/platform/encoding.h"

namespace ambula {
namespace {

using namespace std::string_view_literals;

constexpr size_t kHeadBytes = 256;
constexpr size_t kReadBytes = size_t{1} << 16;

struct Encoding {
  const char* name;
  size_t unit_bytes;
  std::string_view mark;
};

// The byte-order mark of UTF-32LE begins with that of UTF-16LE, so it must be tried first.
constexpr std::array<Encoding, 5> kEncodingsWithMark{{{"UTF-32LE", 4, "\xFF\xFE\0\0"sv},
                                                      {"UTF-32BE", 4, "\0\0\xFE\xFF"sv},
                                                      {"UTF-16LE", 2, "\xFF\xFE"},
                                                      {"UTF-16BE", 2, "\xFE\xFF"},
                                                      {"UTF-8", 1, "\xEF\xBB\xBF"}}};

Encoding detect_encoding(std::string_view head) {
  for (const Encoding& encoding : kEncodingsWithMark) {
    if (head.starts_with(encoding.mark)) return encoding;
  }
  // Unmarked UTF-16 of mostly Latin text has a zero in every other byte.
  head = head.substr(0, kHeadBytes);
  std::array<size_t, 2> n_zeros{};
  for (size_t i = 0; i < head.size(); ++i) n_zeros[i % 2] += head[i] == 0 ? 1 : 0;
  if (n_zeros[1] > head.size() / 3 && n_zeros[0] == 0) return {"UTF-16LE", 2, ""};
  if (n_zeros[0] > head.size() / 3 && n_zeros[1] == 0) return {"UTF-16BE", 2, ""};
  return {"UTF-8", 1, ""};
}

bool is_ascii(std::string_view bytes) {
  unsigned char all_bits = 0;
  for (const char byte : bytes) all_bits |= byte;
  return all_bits < 0x80;
}

}  // namespace

std::string to_utf8(std::string_view bytes) {
  if (is_ascii(bytes) || platform::is_utf8(bytes)) return std::string(bytes);
  std::string text = platform::convert_to_utf8(bytes, LegacyEncoding::current_name(), 1).text;
  LegacyEncoding::note(text);
  return text;
}

std::string decode_text(std::string_view bytes) {
  const Encoding encoding = detect_encoding(bytes);
  bytes.remove_prefix(encoding.mark.size());
  std::string widened;
  if (encoding.unit_bytes > 1)
    bytes = widened = platform::convert_to_utf8(bytes, encoding.name, encoding.unit_bytes).text;
  // Each line is converted separately, so that one stray byte does not garble the UTF-8 of the
  // others.
  std::string text;
  while (true) {
    const size_t end = bytes.find_first_of("\r\n");
    text += to_utf8(bytes.substr(0, end));
    if (end == std::string_view::npos) return text;
    text += '\n';
    bytes.remove_prefix(end + (bytes.substr(end, 2) == "\r\n" ? 2 : 1));
  }
}

LineReader::LineReader(const std::string& path)
    : file_(path), head_(file_.read(0, std::min<uint64_t>(file_.size(), kHeadBytes))) {
  offset_ = detect_encoding(head_).mark.size();
}

bool LineReader::refill() {
  buffer_.erase(0, position_);
  position_ = 0;
  if (buffer_.size() > kMaxLineBytes) {
    fail("{}: line {} is over {} MB long. Check that this is a text file.", file_.path(),
         line_number_ + 1, kMaxLineBytes >> 20);
  }
  const Encoding encoding = detect_encoding(head_);
  const std::string bytes =
      file_.read(offset_, std::min<uint64_t>(file_.size() - offset_, kReadBytes));
  const platform::Conversion piece =
      encoding.unit_bytes > 1 ? platform::convert_to_utf8(bytes, encoding.name, encoding.unit_bytes)
                              : platform::Conversion{bytes, bytes.size()};
  buffer_ += piece.text;
  offset_ += piece.n_bytes_used;
  return piece.n_bytes_used > 0;
}

std::optional<std::string_view> LineReader::next() {
  if (position_ == buffer_.size() && !refill()) return {};
  if (std::exchange(follows_cr_, false) && buffer_[position_] == '\n') {
    ++position_;
    return next();
  }
  size_t length = 0;
  do {
    while (position_ + length < buffer_.size() && buffer_[position_ + length] != '\n' &&
           buffer_[position_ + length] != '\r')
      ++length;
    was_terminated_ = position_ + length < buffer_.size();
  } while (!was_terminated_ && refill());

  const std::string_view line(buffer_.data() + position_, length);
  position_ += length;
  if (was_terminated_) follows_cr_ = buffer_[position_++] == '\r';
  ++line_number_;
  if (is_ascii(line)) return line;
  return line_ = to_utf8(line);
}

}  // namespace ambula
