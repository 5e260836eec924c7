# The libraries for Windows, in place of dependencies.cmake. Those that are only headers are
# Debian's, and the others are built from its sources. scripts/fetch-cross gathers both.
enable_language(C RC)
set(cross ${PROJECT_SOURCE_DIR}/build/cross/windows)
if(NOT EXISTS ${cross}/done)
  message(FATAL_ERROR "The libraries for Windows are missing. Run `make windows`.")
endif()

# The last three keep Windows' headers from defining names such as `min` and `ERROR`.
add_compile_definitions(_WIN32_WINNT=0x0A00 NTDDI_VERSION=0x0A000006 _USE_MATH_DEFINES
                        WIN32_LEAN_AND_MEAN NOMINMAX NOGDI)
# GCC cannot align Windows' stack for AVX, yet stores vectors there as if it had (GCC bug 54412).
add_compile_options(-Wa,-muse-unaligned-vector-move -Wa,-mbig-obj)
add_link_options(-static -s -Wl,--stack,8388608)
include_directories(SYSTEM ${cross}/include)

function(ambula_header_library name)
  add_library(${name} INTERFACE IMPORTED)
  target_compile_definitions(${name} INTERFACE ${ARGN})
endfunction()

function(ambula_source_library name alias folder)
  list(TRANSFORM ARGN PREPEND ${cross}/ OUTPUT_VARIABLE sources)
  add_library(${name} STATIC EXCLUDE_FROM_ALL ${sources})
  target_include_directories(${name} SYSTEM PUBLIC ${cross}/${folder})
  target_compile_options(${name} PRIVATE -w)
  add_library(${alias} ALIAS ${name})
endfunction()

find_package(Threads REQUIRED)
ambula_header_library(CLI11::CLI11)
ambula_header_library(Eigen3::Eigen)
ambula_header_library(nlohmann_json::nlohmann_json)
ambula_header_library(tomlplusplus::tomlplusplus)
# Without completion ports, Asio waits for sockets as it does on Linux, and can give one away.
ambula_header_library(Boost::headers BOOST_ASIO_DISABLE_IOCP)
ambula_header_library(ZLIB::ZLIB)
target_link_libraries(ZLIB::ZLIB INTERFACE z)

ambula_source_library(fmt fmt::fmt fmtlib/include fmtlib/src/format.cc)
ambula_source_library(hwy hwy::hwy highway highway/hwy/aligned_allocator.cc
                      highway/hwy/per_target.cc highway/hwy/targets.cc)
ambula_source_library(pugixml pugixml::pugixml pugixml/src pugixml/src/pugixml.cpp)
ambula_source_library(utf8proc PkgConfig::utf8proc utf8proc utf8proc/utf8proc.c)
target_compile_definitions(utf8proc PUBLIC UTF8PROC_STATIC)

if(AMBULA_DEVELOP)
  set(google googletest/googletest)
  set(mock googletest/googlemock)
  ambula_source_library(gmock GTest::gmock ${mock}/include ${google}/src/gtest-all.cc
                        ${mock}/src/gmock-all.cc)
  target_include_directories(gmock SYSTEM PUBLIC ${cross}/${google}/include
                             PRIVATE ${cross}/${google} ${cross}/${mock})
  ambula_source_library(gtest_main GTest::gtest_main ${google}/include ${google}/src/gtest_main.cc)
  target_link_libraries(gtest_main PUBLIC gmock)
endif()
