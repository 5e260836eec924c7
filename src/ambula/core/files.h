#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace ambula {

// A regular file, read at any offset. Every failure is an InputError that names it.
class InputFile {
 public:
  explicit InputFile(std::string path);
  ~InputFile();
  InputFile(InputFile&& other) noexcept;
  InputFile& operator=(InputFile&&) = delete;

  const std::string& path() const { return path_; }
  uint64_t size() const { return size_; }

  // Both refuse a range that the file does not hold, the second before it allocates.
  void read_into(uint64_t offset, std::span<char> bytes) const;
  std::string read(uint64_t offset, uint64_t n_bytes) const;

 private:
  void require_range(uint64_t offset, uint64_t n_bytes) const;

  std::string path_;
  int descriptor_ = -1;
  uint64_t size_ = 0;
};

std::string read_file(const std::string& path);

// A file that appears whole or not at all: it is written aside, and renamed by commit(). What was
// at `path` stays untouched until then. Every failure is an InputError that names the path.
class OutputFile {
 public:
  explicit OutputFile(std::string path);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void write(std::string_view bytes);
  // Replaces bytes that were already written, such as a count in a header.
  void overwrite(uint64_t offset, std::string_view bytes);
  void commit();

 private:
  void flush();

  std::string path_;
  std::string aside_path_;  // Empty once committed, and for pipes and terminals.
  std::string buffer_;
  int descriptor_ = -1;
};

// A file that only grows, and is readable at every moment. Every failure is an InputError that
// names it.
class AppendFile {
 public:
  // kNew refuses a file that exists. With kContinue, several processes may append.
  enum class Mode { kNew, kContinue };

  AppendFile(std::string path, Mode mode);
  ~AppendFile();
  AppendFile(const AppendFile&) = delete;
  AppendFile& operator=(const AppendFile&) = delete;

  // Unbuffered, so it survives the process. After sync() it survives the machine too. The next call
  // writes over `provisional`. After a failure it takes no more, so that what it holds stays
  // aligned.
  void write(std::string_view bytes, std::string_view provisional = {});
  void sync();

 private:
  std::string path_;
  int descriptor_ = -1;
  size_t n_provisional_ = 0;
  bool is_whole_ = true;
};

void write_file(const std::string& path, std::string_view bytes);

// Refuses an output that would replace one of the inputs.
void require_not_an_input(const std::string& output, std::span<const std::string> inputs);

// Deletes what uncommitted OutputFiles have written. Safe to call from a signal handler.
void discard_unfinished_outputs();

}  // namespace ambula
