#pragma once

#include <chrono>
#include <thread>

namespace ambula {

// Returns seconds on a monotonic clock. Its origin is arbitrary, so only differences have meaning.
inline double steady_s() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

inline void sleep_s(double duration_s) {
  std::this_thread::sleep_for(std::chrono::duration<double>(duration_s));
}

}  // namespace ambula
