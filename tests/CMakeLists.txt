if(NOT WIN32)
  find_package(GTest REQUIRED)
endif()
include(GoogleTest)

# A test that runs in real time fails if it is starved. Such tests have the label wall_clock, which
# `make check` leaves out. They are GoogleTest's suites named RealTime*, pytest's tests marked
# wall_clock, and the browser's tests.
set(wall_clock LABELS wall_clock)
set(real_time_suites "RealTime*:*/RealTime*")

# One pytest process serves many files, since Python takes seconds to import their references.
function(add_pytest name markers files)
  add_test(NAME ${name} COMMAND ${AMBULA_VENV}/bin/pytest -q -rsfE --strict-markers -m ${markers}
                                ${files})
  # OpenBLAS's idle threads spin, which takes the core of the test beside this one.
  set(variables AMBULA_PROGRAM=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/ambula OPENBLAS_NUM_THREADS=1)
  set_tests_properties(${name} PROPERTIES ${ARGN} ENVIRONMENT "${variables}")
endfunction()

# Each file with tests in real time gets a process of its own, so that several can wait at once.
function(add_wall_clock_pytests prefix folder)
  file(GLOB files CONFIGURE_DEPENDS ${folder}/*_test.py)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
  foreach(file IN LISTS files)
    file(STRINGS ${file} marks REGEX "mark[.]wall_clock")
    if(marks)
      cmake_path(GET file STEM name)
      add_pytest(${prefix}.${name}.wall_clock wall_clock ${file} ${wall_clock} ${ARGN})
    endif()
  endforeach()
endfunction()

# Tests spend their time in the library, so their own code is built for speed of compiling.
add_compile_options(-O0)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cc)
add_library(test_support OBJECT ${support_sources})
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(test_support PUBLIC ambula_core GTest::gmock GTest::gtest_main)
set_property(SOURCE support/checkout.cc PROPERTY COMPILE_DEFINITIONS
             AMBULA_CHECKOUT="${PROJECT_SOURCE_DIR}")

# These test what Ambula does not do on Windows: MATLAB's files, and decoders in Python.
set(only_on_linux "/(child_reader|lab_decoder)_test[.]cc$")
if(WIN32)
  target_sources(test_support INTERFACE ${PROJECT_SOURCE_DIR}/src/ambula/platform/windows/manifest.rc)
  target_link_options(test_support INTERFACE LINKER:--wrap=malloc)
endif()

# One program for each module: tests/dsp/*.cc becomes dsp_test.
get_property(modules GLOBAL PROPERTY AMBULA_MODULES)
foreach(module IN LISTS modules)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${module}/*.cc)
  if(WIN32)
    list(FILTER sources EXCLUDE REGEX ${only_on_linux})
  endif()
  if(sources)
    add_executable(${module}_test ${sources})
    target_link_libraries(${module}_test PRIVATE ambula_${module} test_support)
    set_target_properties(${module}_test PROPERTIES UNITY_BUILD ${AMBULA_UNITY_BUILD}
                                                    UNITY_BUILD_BATCH_SIZE 0)
    add_test(NAME ${module} COMMAND ${module}_test --gtest_brief=1
                                    --gtest_filter=-${real_time_suites})
    gtest_discover_tests(${module}_test TEST_FILTER ${real_time_suites} TEST_PREFIX ${module}.
                         DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                         PROPERTIES ${wall_clock} RUN_SERIAL ON)
  endif()
endforeach()
target_link_libraries(simulation_test PRIVATE ambula_decode)
target_link_libraries(dsp_test PRIVATE ambula_io)
target_link_libraries(protocol_test PRIVATE ambula_device)

# Tests of what needs a trained model or a recording take the simulated person's.
add_library(test_fixtures OBJECT fixtures/simulated_runs.cc fixtures/scripted_rig.cc)
target_include_directories(test_fixtures PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(test_fixtures PUBLIC ambula_session GTest::gmock)
foreach(module IN ITEMS model dataset training session server)
  target_link_libraries(${module}_test PRIVATE test_fixtures)
endforeach()

foreach(module IN ITEMS linalg nn decode geometry)
  target_link_libraries(${module}_test PRIVATE hwy::hwy)
endforeach()

# cli/cross_builds.py has the tests of a cross-built program.
if(CMAKE_CROSSCOMPILING)
  return()
endif()

# Only a build for Windows links this. Every build compiles it, so that it cannot go stale.
add_library(mat_refusal OBJECT ${PROJECT_SOURCE_DIR}/src/ambula/io/formats/mat_refusal.cc)
target_link_libraries(mat_refusal PRIVATE ambula_io)

# The program as users call it. The files are split by their first letter, to run side by side.
# A test of higher cost begins sooner.
foreach(letters IN ITEMS a-k l-q r-s t-z)
  file(GLOB files CONFIGURE_DEPENDS cli/[${letters}]*_test.py)
  add_pytest(cli.${letters} "not wall_clock" "${files}" COST 100)
endforeach()
add_wall_clock_pytests(cli ${CMAKE_CURRENT_SOURCE_DIR}/cli)
set_tests_properties(cli.ros_test.wall_clock cli.ros2_test.wall_clock PROPERTIES COST 120)
# These test the tightest limits on time, so nothing runs beside them.
foreach(name IN ITEMS faults_test reconnect_test switch_test)
  set_tests_properties(cli.${name}.wall_clock PROPERTIES RUN_SERIAL ON)
endforeach()

add_subdirectory(compat)
add_subdirectory(python)

# A slower build needs both cores for one test.
add_test(NAME web COMMAND ${PROJECT_SOURCE_DIR}/web/node_modules/.bin/playwright test
                          --workers=$<IF:$<CONFIG:Release>,2,1>
         WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/web)
set_tests_properties(web PROPERTIES ${wall_clock} RUN_SERIAL ON TIMEOUT 3600
                     ENVIRONMENT AMBULA_PROGRAM=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/ambula)

# Only the fuzz preset can link this. Every preset compiles it, so that it cannot go stale.
add_library(fuzz_entry OBJECT fuzz/fuzz.cc)
target_link_libraries(fuzz_entry PUBLIC ambula_protocol)
add_library(fuzz_links_entry OBJECT fuzz/links.cc)
target_link_libraries(fuzz_links_entry PUBLIC ambula_source ambula_device)
if(AMBULA_SANITIZE MATCHES fuzzer)
  add_executable(fuzz_links)
  target_link_libraries(fuzz_links PRIVATE fuzz_links_entry -fsanitize=fuzzer)
  add_executable(fuzz)
  target_link_libraries(fuzz PRIVATE fuzz_entry -fsanitize=fuzzer)
endif()
