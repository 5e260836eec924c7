cmake_minimum_required(VERSION 3.25)
project(ambula VERSION 0.1.0 LANGUAGES CXX)

option(AMBULA_DEVELOP "Build tests and benchmarks, with warnings as errors" OFF)
set(AMBULA_SANITIZE "" CACHE STRING "Sanitizers, as given to -fsanitize=")

include(cmake/toolchain.cmake)
include(cmake/dependencies.cmake)
include(cmake/modules.cmake)
include(cmake/embed.cmake)

add_subdirectory(src/ambula)
add_subdirectory(ros)
if(AMBULA_DEVELOP)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()
