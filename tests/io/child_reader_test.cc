#include "ambula/io/formats/child_reader.h"

#include <gtest/gtest.h>

#include <csignal>
#include <stdexcept>

namespace ambula {
namespace {

TEST(ChildReader, GivesWhatTheChildWroteAndReturned) {
  const ChildReading reading = read_in_child(10, [](std::FILE* bulk) {
    std::fputs("samples", bulk);
    return "summary";
  });
  EXPECT_EQ(reading.summary, "summary");
  EXPECT_EQ(reading.bulk.read(0, 7), "samples");
}

TEST(ChildReader, OutlivesAChildThatCrashesThrowsOrNeverEnds) {
  const auto crash = [](std::FILE*) { return std::to_string(std::raise(SIGSEGV)); };
  const auto refuse = [](std::FILE*) -> std::string { throw std::length_error("too long"); };
  const auto spin = [](std::FILE* bulk) {
    while (std::ftell(bulk) == 0) continue;
    return "ended";
  };
  EXPECT_EQ(read_in_child(10, crash).summary, "");
  EXPECT_EQ(read_in_child(10, refuse).summary, "");
  EXPECT_EQ(read_in_child(1, spin).summary, "");
}

}  // namespace
}  // namespace ambula
