#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace ambula {

// Reads a regular file at any offset. Several threads may read at once. Every failure throws an
// InputError that names the file.
class InputFile {
 public:
  explicit InputFile(std::string path);
  ~InputFile();
  InputFile(InputFile&& other) noexcept;
  InputFile& operator=(InputFile&&) = delete;

  const std::string& path() const { return path_; }
  uint64_t size() const { return size_; }

  // Both throw if the range goes past the end of the file. read() checks before it allocates, so a
  // length from a damaged header is safe to pass.
  void read_into(uint64_t offset, std::span<char> bytes) const;
  std::string read(uint64_t offset, uint64_t n_bytes) const;

 private:
  void require_range(uint64_t offset, uint64_t n_bytes) const;

  std::string path_;
  int descriptor_ = -1;
  uint64_t size_ = 0;
};

// Returns all the bytes of a regular file, or throws an InputError that names it.
std::string read_file(const std::string& path);

// Writes a file atomically: the bytes go to a temporary file beside `path`, which commit() renames.
// Until then `path` is untouched, and the destructor deletes the temporary file. A pipe or a device
// is written directly. Every failure throws an InputError that names the path.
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
  std::string temporary_path_;  // This is empty after commit(), and for pipes and devices.
  std::string buffer_;
  int descriptor_ = -1;
};

// Appends to a file that stays readable at every moment. Every failure throws an InputError that
// names the file.
class AppendFile {
 public:
  // kNew refuses a file that exists. With kContinue, several processes may append.
  enum class Mode { kNew, kContinue };

  AppendFile(std::string path, Mode mode);
  ~AppendFile();
  AppendFile(const AppendFile&) = delete;
  AppendFile& operator=(const AppendFile&) = delete;

  // Appends `bytes` without buffering, so they survive a crash of the process. `provisional` is
  // written after them, and the next call overwrites it, which works only with Mode::kNew. After
  // one write has failed, every later one throws, because it could start in the middle of a record.
  void write(std::string_view bytes, std::string_view provisional = {});
  // Waits until what was written is on the disk, so that it survives a power failure too.
  void sync();

 private:
  std::string path_;
  int descriptor_ = -1;
  size_t n_provisional_ = 0;
  bool is_intact_ = true;
};

// Creates or replaces a file atomically, as OutputFile does.
void write_file(const std::string& path, std::string_view bytes);

// Throws an InputError if `output` is the same file as one of `inputs`, under any name.
void require_not_an_input(const std::string& output, std::span<const std::string> inputs);

// Deletes the temporary files of uncommitted OutputFiles. A signal handler may call this.
void discard_unfinished_outputs();

}  // namespace ambula
