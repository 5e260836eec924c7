#include "ambula/platform/file.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cerrno>
#include <thread>

#include "ambula/core/clock.h"
#include "ambula/core/files.h"
#include "ambula/platform/filesystem.h"
#include "ambula/platform/system.h"
#include "support/support.h"

#ifdef _WIN32
#include "ambula/platform/windows/api.h"
#endif

namespace ambula::platform {
namespace {

using test::scratch_path;
using ::testing::ElementsAre;

TEST(PlatformFile, KeepsEveryByteUnderANameWithAccentsAndSpaces) {
  const std::string path = scratch_path("Zoë's 脳 1.bin");
  const std::string bytes("a\r\nb\n\x1A\0z", 8);
  write_file(path, bytes);
  EXPECT_EQ(read_file(path), bytes);
  EXPECT_THAT(find_matches(scratch_path(""), "Zo*1.b?n"), ElementsAre(path));
  EXPECT_NEAR(file_status(path).modified_unix_s, std::time(nullptr), 600);
}

TEST(PlatformFile, WritesOnWhereItWasAfterAnOverwrite) {
  const std::string path = scratch_path("overwritten");
  const int file = open_file(path, Access::kCreate);
  EXPECT_TRUE(write_all(file, "abcdef") && write_at(file, "X", 1) && write_all(file, "gh"));
  EXPECT_EQ(step_back(file, 3), 5);
  EXPECT_TRUE(write_all(file, "!") && truncate_file(file, 6) && sync_bytes(file));
  EXPECT_EQ(read_file(path), "aXcde!");
  EXPECT_EQ(open_file(path, Access::kCreate), -1);
  EXPECT_EQ(errno, EEXIST);
  close_file(file);
}

TEST(PlatformFile, LetsTwoWritersAppendInTurn) {
  const std::string path = scratch_path("appended");
  AppendFile one(path, AppendFile::Mode::kContinue);
  AppendFile other(path, AppendFile::Mode::kContinue);
  for (AppendFile* file : {&one, &other, &one}) file->write(file == &one ? "1" : "2");
  one.sync();
  EXPECT_EQ(read_file(path), "121");
}

TEST(PlatformFile, LocksOutOthersUntilItIsClosedAndHindersNoReader) {
  const std::string path = scratch_path("lock");
  write_file(path, "text");
  const int holder = open_file(path, Access::kLock);
  const int other = open_file(path, Access::kRead);
  EXPECT_EQ(try_lock(holder, LockKind::kExclusive), LockResult::kTaken);
  EXPECT_EQ(try_lock(other, LockKind::kShared), LockResult::kBusy);
  EXPECT_EQ(read_file(path), "text");
  close_file(holder);
  EXPECT_EQ(try_lock(other, LockKind::kShared), LockResult::kTaken);
  close_file(other);
}

TEST(PlatformFile, TellsAFolderFromAnotherOfItsName) {
  const filesystem::path folder = scratch_path("pinned");
  filesystem::create_directory(folder);
  const int pin = open_file(folder, Access::kIdentify);
  EXPECT_TRUE(is_same_file(pin, folder / ""));
  ASSERT_TRUE(rename_file(folder, scratch_path("moved")));
  filesystem::create_directory(folder);
  EXPECT_FALSE(is_same_file(pin, folder));
  close_file(pin);
}

TEST(PlatformFile, KnowsTheNamesThatWindowsRefuses) {
  for (const char* name : {"a.edf", "Zoë 1.vhdr", "console.edf", "sub-CON", "COM10", "x.nul"})
    EXPECT_TRUE(is_name_for_windows(name)) << name;
  for (const char* name : {"", "aux", "Aux.edf", "nul .tar.gz", "COM1.edf", "lpt²", "a:b.edf",
                           "..\\a.edf", "a?", "a.", "a ", "a\tb"})
    EXPECT_FALSE(is_name_for_windows(name)) << name;
}

TEST(PlatformPath, HasSlashesWhateverMadeIt) {
  const filesystem::path folder = filesystem::path(scratch_path("é")) / "sub-1";
  filesystem::create_directories(folder);
  write_file(folder / "a.tsv", "");
  std::vector<std::string> found;
  for (const auto& entry : filesystem::recursive_directory_iterator(folder.parent_path()))
    found.push_back(filesystem::canonical(entry.path())
                        .lexically_relative(filesystem::absolute(scratch_path(""))));
  EXPECT_THAT(found, ElementsAre("é/sub-1", "é/sub-1/a.tsv"));
}

#ifdef _WIN32
TEST(WindowsPath, TakesBackslashesAndKeepsANetworkShare) {
  EXPECT_EQ((filesystem::path(R"(C:\a b\c)") / R"(d\e)").string(), "C:/a b/c/d/e");
  EXPECT_EQ(filesystem::path(R"(\\lab\eeg\a\..\b)").lexically_normal().string(), "//lab/eeg/b");
  EXPECT_EQ(filesystem::absolute(R"(\\lab\eeg\b)").string(), "//lab/eeg/b");
}

TEST(WindowsFile, RefusesANameThatWouldLoseWhatIsWritten) {
  for (const char* name : {"aux.edf", "a:b.edf"})
    EXPECT_TRUE(test::refuses([&] { write_file(scratch_path(name), "x"); }, {"Windows allows no"}));
}

// A virus scanner lets others read and write its file, but not rename or replace it.
TEST(RealTimeWindowsFile, WaitsForAProgramThatHoldsTheFile) {
  const std::string path = scratch_path("scanned");
  write_file(path, "old");
  OwnHandle held =
      own(CreateFileW(wide_path(path).c_str(), GENERIC_READ, FILE_SHARE_READ | FILE_SHARE_WRITE,
                      nullptr, OPEN_EXISTING, 0, nullptr));
  EXPECT_TRUE(test::refuses([&] { write_file(path, "new"); }, {"Close any program"}));
  EXPECT_EQ(read_file(path), "old");
  const std::jthread scanner([&] {
    sleep_s(0.3);
    held.reset();
  });
  write_file(path, "new");
  EXPECT_EQ(read_file(path), "new");
}
#endif

}  // namespace
}  // namespace ambula::platform
