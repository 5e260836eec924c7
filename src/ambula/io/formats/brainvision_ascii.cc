#include "ambula/io/formats/brainvision_ascii.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/text.h"
#include "ambula/io/formats/frame_reader.h"

namespace ambula {
namespace {

// Reads the text from one position. Its buffer is small, because a vectorized file needs a cursor
// for every channel.
class Cursor {
 public:
  Cursor(const InputFile& file, const AsciiLayout& layout) : file_(&file), layout_(&layout) {
    if (file.read(0, std::min<uint64_t>(file.size(), 3)) == "\xEF\xBB\xBF") offset_ = 3;
    for (size_t i = 0; i < layout.skip_lines && peek() != kEnd; ++i) leave_line();
  }

  // Moves to the first value of the next line that has any. Returns false at the end of the file.
  bool enter_line() {
    while (is_separator(peek()) || peek() == '\n') take();
    const bool has_line = peek() != kEnd;
    for (size_t i = 0; i < layout_->skip_columns && !word().empty();) ++i;
    return has_line;
  }

  // Moves past the line end. Returns false if the file ended without one.
  bool leave_line() {
    while (peek() != kEnd && peek() != '\n') take();
    return take() == '\n';
  }

  // Returns the next value, or nothing at the end of the line.
  std::optional<double> value() {
    std::string text = word();
    if (text.empty()) return {};
    std::ranges::replace(text, ',', '.');
    if (const auto number = parse_number(text)) return number;
    const std::string lower = lower_case(text);
    if (lower.find("nan") != std::string::npos || lower.find("inf") != std::string::npos)
      return NAN;
    if (peek() == kEnd) return {};  // The file ends inside this number.
    fail(
        "{}, line {}: '{}' is not a number. Check SkipLines, SkipColumns and DecimalSymbol in the "
        "header.",
        file_->path(), line_, text);
  }

  size_t line() const { return line_; }

 private:
  static constexpr int kEnd = -1;
  static constexpr size_t kBufferBytes = 1 << 13;
  static constexpr size_t kLongestWord = 400;

  bool is_separator(int c) const {
    return c == ' ' || c == '\t' || c == '\r' || c == ';' ||
           (c == ',' && !layout_->has_decimal_comma);
  }

  int peek() {
    if (position_ == buffer_.size()) {
      buffer_ = file_->read(offset_, std::min<uint64_t>(file_->size() - offset_, kBufferBytes));
      offset_ += buffer_.size();
      position_ = 0;
    }
    return buffer_.empty() ? kEnd : static_cast<unsigned char>(buffer_[position_]);
  }

  int take() {
    const int c = peek();
    position_ += c == kEnd ? 0 : 1;
    line_ += c == '\n' ? 1 : 0;
    return c;
  }

  std::string word() {
    while (is_separator(peek())) take();
    std::string text;
    while (peek() != kEnd && peek() != '\n' && !is_separator(peek()) && text.size() < kLongestWord)
      text += static_cast<char>(take());
    return text;
  }

  const InputFile* file_;
  const AsciiLayout* layout_;
  std::string buffer_;
  size_t position_ = 0;
  uint64_t offset_ = 0;
  size_t line_ = 1;
};

class AsciiReader : public SegmentedReader {
 public:
  AsciiReader(const std::string& path, AsciiLayout layout, RecordingInfo info)
      : file_(path), layout_(std::move(layout)) {
    info_ = std::move(info);
    Cursor cursor(file_, layout_);
    for (size_t c = 0; layout_.is_vectorized && c < layout_.gains.size(); ++c) {
      cursor.enter_line();
      cursors_.push_back(cursor);
      cursor.leave_line();
    }
    if (!layout_.is_vectorized) cursors_.push_back(cursor);
  }

 private:
  void read(size_t /*first*/, std::vector<std::vector<float>>& samples) override {
    for (size_t s = 0; s < samples[0].size(); ++s) {
      if (!layout_.is_vectorized) cursors_[0].enter_line();
      for (size_t c = 0; c < samples.size(); ++c) {
        samples[c][s] = static_cast<float>(
            cursors_[layout_.is_vectorized ? c : 0].value().value_or(NAN) * layout_.gains[c]);
      }
    }
  }

  InputFile file_;
  AsciiLayout layout_;
  std::vector<Cursor> cursors_;
};

}  // namespace

size_t count_ascii_samples(const std::string& path, const AsciiLayout& layout,
                           std::vector<std::string>& warnings) {
  const InputFile file(path);
  const size_t n_channels = layout.gains.size();
  size_t n_lines = 0;
  size_t fewest = SIZE_MAX;
  size_t most = 0;
  for (Cursor cursor(file, layout); cursor.enter_line(); ++n_lines) {
    const size_t line = cursor.line();
    size_t n_values = 0;
    while (cursor.value()) ++n_values;
    const bool is_terminated = cursor.leave_line();
    if (!layout.is_vectorized && n_values != n_channels) {
      if (is_terminated || n_values > n_channels) {
        fail(
            "{}, line {}: it has {} values, for {} channels. Check SkipLines, SkipColumns and "
            "DecimalSymbol in the header.",
            path, line, n_values, n_channels);
      }
      warnings.emplace_back(
          "The data file is unfinished: its last row is cut short, and is left out.");
      break;
    }
    fewest = std::min(fewest, n_values);
    most = std::max(most, n_values);
  }
  if (!layout.is_vectorized) return n_lines;
  if (n_lines != n_channels)
    fail("{}: it has {} lines, for {} channels. Check SkipLines in the header, or export it again.",
         path, n_lines, n_channels);
  if (fewest < most)
    warnings.push_back(fmt::format(
        "The channels have {} to {} samples. Only those that all have are read.", fewest, most));
  return fewest;
}

std::unique_ptr<RecordingReader> read_ascii(const std::string& path, AsciiLayout layout,
                                            RecordingInfo info) {
  return std::make_unique<AsciiReader>(path, std::move(layout), std::move(info));
}

}  // namespace ambula
