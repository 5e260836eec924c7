# One file that includes all of `headers`. It fails to compile if two of them define the same name.
function(include_together name headers)
  list(TRANSFORM headers REPLACE "(.+)" "#include \"\\1\"")
  list(JOIN headers "\n" text)
  file(CONFIGURE OUTPUT ${name}.cc CONTENT "${text}\n")
endfunction()

file(GLOB_RECURSE own CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/src
     ${PROJECT_SOURCE_DIR}/src/ambula/*.h)
list(FILTER own EXCLUDE REGEX /platform/windows/)
include_together(own_headers "${own}")
add_library(own_headers OBJECT ${CMAKE_CURRENT_BINARY_DIR}/own_headers.cc)
target_link_libraries(own_headers PRIVATE ambula_cli)

add_library(hidden_shapes OBJECT hidden_shapes.cc)
target_link_libraries(hidden_shapes PRIVATE ambula_model)

# These see only what is installed. The files named after a release are frozen.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS headers_0_1.txt headers_0_2.txt
             ${PROJECT_SOURCE_DIR}/src/public_headers.txt)
file(STRINGS headers_0_1.txt released_0_1)
file(STRINGS headers_0_2.txt released_0_2)
file(STRINGS ${PROJECT_SOURCE_DIR}/src/public_headers.txt public REGEX "^[^#]")
include_together(installed_headers "${released_0_1};${released_0_2};${public}")
add_executable(program_0_1 program_0_1.cc names_0_1.cc
                           ${CMAKE_CURRENT_BINARY_DIR}/installed_headers.cc)
add_executable(program_0_2 program_0_2.cc names_0_2.cc)
foreach(release IN ITEMS 0_1 0_2)
  target_link_libraries(program_${release} PRIVATE ambula::ambula)
  add_test(NAME compat.program_${release}
           COMMAND program_${release} ${CMAKE_CURRENT_BINARY_DIR}/scratch_${release})
endforeach()
add_test(NAME compat.headers COMMAND ${CMAKE_COMMAND} -DINCLUDE=${AMBULA_PUBLIC_INCLUDE} -P
                                     ${CMAKE_CURRENT_SOURCE_DIR}/check_headers.cmake)

# Links the compiler's view of the whole library into one object. That compares the definitions of
# every type, and is quick, since it makes no machine code.
if(AMBULA_CHECK_ODR)
  get_property(libraries GLOBAL PROPERTY AMBULA_MODULES)
  list(APPEND libraries cli)
  list(TRANSFORM libraries PREPEND ambula_)
  list(TRANSFORM libraries REPLACE "(.+)" "$<TARGET_OBJECTS:\\1>" OUTPUT_VARIABLE objects)
  add_custom_command(
    OUTPUT whole.o
    COMMAND ${CMAKE_CXX_COMPILER} -flto -r -flinker-output=rel -Werror=odr -Werror=lto-type-mismatch
            ${objects} -o whole.o
    DEPENDS ${libraries}
    COMMAND_EXPAND_LISTS
    COMMENT "Checking the one-definition rule")
  add_custom_target(one_definition_rule ALL DEPENDS whole.o)
endif()
