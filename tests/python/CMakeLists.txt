if(NOT AMBULA_PYTHON)
  return()
endif()

# The package as a wheel lays it out, from this build. Each *_test.py is one pytest run.
set(site ${PROJECT_BINARY_DIR}/site)
add_test(NAME python.install COMMAND sh -ec [[
  rm -rf "$2"
  for part in program python; do "$0" --install "$1" --prefix "$2/ambula" --component $part; done
]] ${CMAKE_COMMAND} ${PROJECT_BINARY_DIR} ${site})
set_tests_properties(python.install PROPERTIES FIXTURES_SETUP python)

file(GLOB files CONFIGURE_DEPENDS *_test.py)
foreach(file IN LISTS files)
  cmake_path(GET file STEM name)
  add_test(NAME python.${name} COMMAND ${AMBULA_VENV}/bin/pytest -q -rs ${file})
  set_tests_properties(python.${name} PROPERTIES FIXTURES_REQUIRED python ENVIRONMENT
                       "PYTHONPATH=${site};AMBULA_PROGRAM=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/ambula")
endforeach()
# Some of the manual's commands run in real time.
set_tests_properties(python.docs_test PROPERTIES RUN_SERIAL ON)
