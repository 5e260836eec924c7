# find_package(ambula) gives the target ambula::ambula.
include(${CMAKE_CURRENT_LIST_DIR}/dependencies.cmake)
ambula_explain_missing(ambula_NOT_FOUND_MESSAGE)
if(ambula_NOT_FOUND_MESSAGE)
  set(ambula_FOUND FALSE)
  return()
endif()
include(${CMAKE_CURRENT_LIST_DIR}/targets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/old_targets.cmake)
