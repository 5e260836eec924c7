find_package(benchmark REQUIRED)

# Each bench/NAME_bench.cc is one program, built by `make bench`.
add_custom_target(benchmarks)
file(GLOB sources CONFIGURE_DEPENDS *_bench.cc)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_executable(${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(${name} PRIVATE ambula_session benchmark::benchmark)
  add_dependencies(benchmarks ${name})
endforeach()
