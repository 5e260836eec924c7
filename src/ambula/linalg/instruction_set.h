#pragma once

#include <string>

namespace ambula {

// Names the vector instructions that the kernels use on this processor, such as "AVX2".
std::string instruction_set();

}  // namespace ambula
