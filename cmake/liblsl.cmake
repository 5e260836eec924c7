# Debian has no liblsl, so Ambula carries the one that LSL's own Python package ships for x86-64.
if(WIN32)
  file(COPY ${cross}/wheels/pylsl/lib/lsl.dll DESTINATION ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
  return()
elseif(NOT CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  message(STATUS "Without a copy of liblsl; LSL will need the system's")
  return()
endif()
add_custom_command(
  OUTPUT ${AMBULA_PLUGINS}/liblsl.so
  COMMAND sh -c [[install -D "$0"/lib/python3*/site-packages/pylsl/lib/liblsl.so "$1"]]
          ${AMBULA_BUILD_VENV} ${AMBULA_PLUGINS}/liblsl.so
  DEPENDS build_venv ${AMBULA_BUILD_VENV}.stamp
  VERBATIM)
add_custom_target(liblsl DEPENDS ${AMBULA_PLUGINS}/liblsl.so)
add_dependencies(ambula liblsl)
install(FILES ${AMBULA_PLUGINS}/liblsl.so DESTINATION lib/ambula COMPONENT program)
