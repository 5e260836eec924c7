if(NOT AMBULA_PYTHON)
  return()
endif()

# The package as a wheel lays it out, from this build.
set(site ${PROJECT_BINARY_DIR}/site)
add_test(NAME python.install COMMAND sh -ec [[
  rm -rf "$2"
  for part in program python; do "$0" --install "$1" --prefix "$2/ambula" --component $part; done
]] ${CMAKE_COMMAND} ${PROJECT_BINARY_DIR} ${site})
set_tests_properties(python.install PROPERTIES FIXTURES_SETUP python)

set(package FIXTURES_REQUIRED python ENVIRONMENT_MODIFICATION PYTHONPATH=set:${site})
add_pytest(python "not wall_clock" ${CMAKE_CURRENT_SOURCE_DIR} ${package} COST 40)
add_wall_clock_pytests(python ${CMAKE_CURRENT_SOURCE_DIR} ${package} COST 150)
