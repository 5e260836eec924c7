find_package(GTest REQUIRED)

# Tests spend their time in the library, so their own code is built for speed of compiling.
add_compile_options(-O0)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cc)
add_library(test_support OBJECT ${support_sources})
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(test_support PUBLIC ambula_core GTest::gmock GTest::gtest_main)
set_property(SOURCE support/checkout.cc PROPERTY COMPILE_DEFINITIONS
             AMBULA_CHECKOUT="${PROJECT_SOURCE_DIR}")

# One program for each module: tests/dsp/*.cc becomes dsp_test.
get_property(modules GLOBAL PROPERTY AMBULA_MODULES)
foreach(module IN LISTS modules)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${module}/*.cc)
  if(sources)
    add_executable(${module}_test ${sources})
    target_link_libraries(${module}_test PRIVATE ambula_${module} test_support)
    set_target_properties(${module}_test PROPERTIES UNITY_BUILD ${AMBULA_UNITY_BUILD}
                                                    UNITY_BUILD_BATCH_SIZE 0)
    add_test(NAME ${module} COMMAND ${module}_test --gtest_brief=1)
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

target_link_libraries(nn_test PRIVATE hwy::hwy)
target_link_libraries(decode_test PRIVATE hwy::hwy)
target_link_libraries(geometry_test PRIVATE hwy::hwy)

# The program as users call it: each tests/cli/*_test.py is one pytest run.
file(GLOB cli_tests CONFIGURE_DEPENDS cli/*_test.py)
foreach(file IN LISTS cli_tests)
  cmake_path(GET file STEM name)
  add_test(NAME cli.${name} COMMAND ${PROJECT_SOURCE_DIR}/build/venv/bin/pytest -q -rs ${file})
  set_tests_properties(cli.${name} PROPERTIES ENVIRONMENT
                       AMBULA_PROGRAM=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/ambula)
endforeach()

add_subdirectory(compat)
add_subdirectory(python)

add_test(NAME web COMMAND ${PROJECT_SOURCE_DIR}/web/node_modules/.bin/playwright test
         WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/web)
set_tests_properties(web PROPERTIES TIMEOUT 2400
                     ENVIRONMENT AMBULA_PROGRAM=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/ambula)

# They run in real time, where a starved process is a fault.
set_tests_properties(session cli.extend_test cli.faults_test cli.live_test cli.ros_test cli.ros2_test
                     cli.switch_test
                     cli.brainflow_test cli.firmware_test cli.lsl_test cli.reconnect_test
                     cli.rigs_test cli.course_test cli.session_test web
                     PROPERTIES RUN_SERIAL ON)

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
