# Lays out the headers that are installed: those that src/public_headers.txt lists, and src/compat.
# A file of src/compat is appended to the public header of its path, or else stands alone.
if(CMAKE_SCRIPT_MODE_FILE)
  file(STRINGS ${SOURCE}/public_headers.txt public REGEX "^[^#]")
  file(GLOB_RECURSE compat RELATIVE ${SOURCE}/compat ${SOURCE}/compat/*.h)
  file(REMOVE_RECURSE ${OUTPUT})
  foreach(header IN LISTS public)
    file(READ ${SOURCE}/${header} text)
    file(WRITE ${OUTPUT}/${header} "${text}")
  endforeach()
  foreach(header IN LISTS compat)
    file(READ ${SOURCE}/compat/${header} text)
    file(APPEND ${OUTPUT}/${header} "${text}")
  endforeach()
  file(TOUCH ${OUTPUT}.stamp)
  return()
endif()

set(AMBULA_PUBLIC_INCLUDE ${PROJECT_BINARY_DIR}/include)
file(GLOB_RECURSE headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/*.h)
# Unless the copies are declared, what includes them is compiled again only in the build after next.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS src/public_headers.txt)
file(STRINGS ${PROJECT_SOURCE_DIR}/src/public_headers.txt copies REGEX "^[^#]")
file(GLOB_RECURSE compat RELATIVE ${PROJECT_SOURCE_DIR}/src/compat
     ${PROJECT_SOURCE_DIR}/src/compat/*.h)
list(APPEND copies ${compat})
list(REMOVE_DUPLICATES copies)
list(TRANSFORM copies PREPEND ${AMBULA_PUBLIC_INCLUDE}/)
add_custom_command(
  OUTPUT ${AMBULA_PUBLIC_INCLUDE}.stamp
  BYPRODUCTS ${copies}
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR}/src -DOUTPUT=${AMBULA_PUBLIC_INCLUDE} -P
          ${CMAKE_CURRENT_LIST_FILE}
  DEPENDS ${headers} ${PROJECT_SOURCE_DIR}/src/public_headers.txt ${CMAKE_CURRENT_LIST_FILE}
  COMMENT "Laying out the public headers")
add_custom_target(public_headers DEPENDS ${AMBULA_PUBLIC_INCLUDE}.stamp)
add_dependencies(ambula public_headers)

# The library as an outside program sees it. Ambula's own code does not have src/compat on its path.
add_library(ambula_public INTERFACE)
target_include_directories(ambula_public INTERFACE ${AMBULA_PUBLIC_INCLUDE})
target_link_libraries(ambula_public INTERFACE $<LINK_ONLY:ambula_cli> fmt::fmt
                                              nlohmann_json::nlohmann_json)
target_compile_features(ambula_public INTERFACE cxx_std_20)
add_dependencies(ambula_public public_headers)
add_library(ambula::ambula ALIAS ambula_public)
