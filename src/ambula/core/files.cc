#include "ambula/core/files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <utility>

#include "ambula/core/error.h"

namespace ambula {
namespace {

constexpr size_t kBufferBytes = size_t{1} << 18;
// discard_unfinished_outputs() knows of at most this many files at a time.
constexpr size_t kMaxUnfinishedFiles = 64;

// These are fixed atomic slots because a signal handler reads them. A free slot is null.
std::array<std::atomic<const char*>, kMaxUnfinishedFiles> unfinished_paths;

void replace_unfinished(const char* from, const char* to) {
  for (auto& slot : unfinished_paths) {
    const char* expected = from;
    if (slot.compare_exchange_strong(expected, to)) return;
  }
}

[[noreturn]] void fail_to_open(const std::string& path) {
  const int cause = errno;
  std::error_code error;
  const std::string target = std::filesystem::read_symlink(path, error);
  if (cause != ENOENT || error)
    fail("{}: cannot open it: {}. Check the path and its permissions.", path, strerror(cause));
  if (target.find("annex/objects") != std::string::npos)
    fail("{}: this is a link into git-annex, whose data was not fetched. Run datalad get on it.",
         path);
  fail("{}: this is a link to {}, which does not exist. Restore that file.", path, target);
}

[[noreturn]] void fail_to_write(const std::string& path) {
  fail("{}: cannot write it: {}. Name a file in a folder that exists, is writable and has room.",
       path, strerror(errno));
}

void write_all(int descriptor, std::string_view bytes, const std::string& path) {
  while (!bytes.empty()) {
    const ssize_t n_written = ::write(descriptor, bytes.data(), bytes.size());
    if (n_written < 0 && errno == EINTR) continue;
    if (n_written < 0) fail_to_write(path);
    bytes.remove_prefix(n_written);
  }
}

}  // namespace

InputFile::InputFile(std::string path) : path_(std::move(path)) {
  struct stat status{};
  if (stat(path_.c_str(), &status) == 0 && !S_ISREG(status.st_mode)) {
    fail("{}: this is {}. Give the path of a file.", path_,
         S_ISDIR(status.st_mode) ? "a folder" : "a pipe or a device");
  }
  descriptor_ = open(path_.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor_ < 0) fail_to_open(path_);
  size_ = status.st_size;
}

InputFile::~InputFile() {
  if (descriptor_ >= 0) close(descriptor_);
}

InputFile::InputFile(InputFile&& other) noexcept
    : path_(std::move(other.path_)),
      descriptor_(std::exchange(other.descriptor_, -1)),
      size_(other.size_) {}

void InputFile::require_range(uint64_t offset, uint64_t n_bytes) const {
  if (offset > size_ || n_bytes > size_ - offset) {
    fail(
        "{}: it should hold {} bytes from byte {}, but ends at byte {}. It is damaged or cut "
        "short; copy it again from its source.",
        path_, n_bytes, offset, size_);
  }
}

void InputFile::read_into(uint64_t offset, std::span<char> bytes) const {
  require_range(offset, bytes.size());
  while (!bytes.empty()) {
    const ssize_t n_read = pread(descriptor_, bytes.data(), bytes.size(), offset);
    if (n_read < 0 && errno == EINTR) continue;
    if (n_read <= 0) {
      fail("{}: cannot read it: {}. Check the disk, and that nothing else is writing the file.",
           path_, n_read == 0 ? "it shrank" : strerror(errno));
    }
    bytes = bytes.subspan(n_read);
    offset += n_read;
  }
}

std::string InputFile::read(uint64_t offset, uint64_t n_bytes) const {
  require_range(offset, n_bytes);
  std::string bytes(n_bytes, '\0');
  read_into(offset, bytes);
  return bytes;
}

std::string read_file(const std::string& path) {
  const InputFile file(path);
  return file.read(0, file.size());
}

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  struct stat status{};
  if (path_.empty()) fail("The output path is empty. Give a file name.");
  if (stat(path_.c_str(), &status) == 0 && !S_ISREG(status.st_mode)) {
    // Renaming would replace the pipe or device itself.
    descriptor_ = open(path_.c_str(), O_WRONLY | O_CLOEXEC);
    if (descriptor_ < 0) fail_to_write(path_);
    return;
  }
  std::error_code unresolved;
  if (const auto target = std::filesystem::canonical(path_, unresolved); !unresolved) {
    if (std::filesystem::is_symlink(path_)) path_ = target;
  }
  static std::atomic<int> n_opened = 0;
  temporary_path_ = fmt::format("{}.{}-{}.partial", path_, getpid(), n_opened++);
  descriptor_ = open(temporary_path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor_ < 0) fail_to_write(path_);
  replace_unfinished(nullptr, temporary_path_.c_str());
}

OutputFile::~OutputFile() {
  close(descriptor_);
  if (temporary_path_.empty()) return;
  unlink(temporary_path_.c_str());
  replace_unfinished(temporary_path_.c_str(), nullptr);
}

void OutputFile::write(std::string_view bytes) {
  buffer_ += bytes;
  if (buffer_.size() >= kBufferBytes) flush();
}

void OutputFile::flush() {
  write_all(descriptor_, buffer_, path_);
  buffer_.clear();
}

void OutputFile::overwrite(uint64_t offset, std::string_view bytes) {
  flush();
  if (pwrite(descriptor_, bytes.data(), bytes.size(), offset) != std::ssize(bytes)) {
    fail_to_write(path_);
  }
}

void OutputFile::commit() {
  flush();
  if (temporary_path_.empty()) return;
  if (fsync(descriptor_) != 0 || rename(temporary_path_.c_str(), path_.c_str()) != 0)
    fail_to_write(path_);
  replace_unfinished(temporary_path_.c_str(), nullptr);
  temporary_path_.clear();
}

AppendFile::AppendFile(std::string path, Mode mode)
    : path_(std::move(path)),
      descriptor_(open(path_.c_str(),
                       O_WRONLY | O_CREAT | O_CLOEXEC | (mode == Mode::kNew ? O_EXCL : O_APPEND),
                       0666)) {
  if (descriptor_ < 0) fail_to_write(path_);
}

AppendFile::~AppendFile() { close(descriptor_); }

void AppendFile::write(std::string_view bytes, std::string_view provisional) {
  if (!std::exchange(is_intact_, false))
    fail("{}: an earlier write to it failed. Make room on the disk.", path_);
  if (n_provisional_ + provisional.size() == 0) {
    write_all(descriptor_, bytes, path_);
    is_intact_ = true;
    return;
  }
  const off_t first = lseek(descriptor_, -static_cast<off_t>(n_provisional_), SEEK_CUR);
  write_all(descriptor_, std::string(bytes).append(provisional), path_);
  const size_t n_written = bytes.size() + provisional.size();
  if (n_written < std::exchange(n_provisional_, provisional.size()) &&
      ftruncate(descriptor_, first + n_written) != 0)
    fail_to_write(path_);
  is_intact_ = true;
}

void AppendFile::sync() {
  if (fdatasync(descriptor_) != 0) fail_to_write(path_);
}

void write_file(const std::string& path, std::string_view bytes) {
  OutputFile file(path);
  file.write(bytes);
  file.commit();
}

void require_not_an_input(const std::string& output, std::span<const std::string> inputs) {
  for (const std::string& input : inputs) {
    std::error_code missing;
    if (std::filesystem::equivalent(output, input, missing)) {
      fail("{}: this is also an input, and would be lost. Choose another output name.", output);
    }
  }
}

void discard_unfinished_outputs() {
  for (const auto& slot : unfinished_paths) {
    if (const char* path = slot.load()) unlink(path);
  }
}

}  // namespace ambula
