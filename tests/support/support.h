#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>

#include "ambula/core/tensors.h"

namespace ambula::test {

// A path in a folder that is deleted when the test program ends.
std::string scratch_path(const std::string& name);

// A path below AMBULA_TEST_DATA. Call SKIP_WITHOUT_DATA() first.
std::string data_path(const std::string& relative);
bool has_data();
#define SKIP_WITHOUT_DATA() \
  if (!::ambula::test::has_data()) GTEST_SKIP() << "AMBULA_TEST_DATA is not set"

// Runs tests/SCRIPT once, with the path of a safetensors file to write, and gives its content.
// Scripts hold the inputs and the answers of SciPy, MNE and other independent references.
const Tensors& reference(const std::string& script);

// Whether `work` throws an InputError whose message holds every one of `parts`.
::testing::AssertionResult refuses(const std::function<void()>& work,
                                   std::initializer_list<std::string_view> parts);

// Whether the sizes agree and no pair differs by more than `tolerance`.
::testing::AssertionResult all_near(std::span<const double> actual,
                                    std::span<const double> expected, double tolerance);

// How often `work` asked for heap memory on this thread.
size_t count_allocations(const std::function<void()>& work);

}  // namespace ambula::test
