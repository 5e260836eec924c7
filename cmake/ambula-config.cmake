# find_package(ambula) gives the target ambula::ambula.
include(${CMAKE_CURRENT_LIST_DIR}/dependencies.cmake)
ambula_explain_missing(ambula_NOT_FOUND_MESSAGE)
if(ambula_NOT_FOUND_MESSAGE)
  set(ambula_FOUND FALSE)
  return()
endif()
include(${CMAKE_CURRENT_LIST_DIR}/targets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/old_targets.cmake)

# With this path, a program that is installed elsewhere still finds Ambula's copy of liblsl.
get_filename_component(ambula_libraries ${CMAKE_CURRENT_LIST_DIR}/../../ambula ABSOLUTE)
set_property(TARGET ambula::ambula_net APPEND PROPERTY INTERFACE_LINK_OPTIONS
             LINKER:-rpath,${ambula_libraries})
unset(ambula_libraries)
