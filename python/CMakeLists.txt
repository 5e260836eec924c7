# The component `python` is the package, less the program. A wheel and the tests both install it.
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS native/*.cc)
# From Python 3.12 on, one build suits every later version.
nanobind_add_module(_native STABLE_ABI NB_SUPPRESS_WARNINGS NOMINSIZE ${sources})
target_link_libraries(_native PRIVATE ambula_cli)
set_target_properties(_native PROPERTIES UNITY_BUILD ${AMBULA_UNITY_BUILD} UNITY_BUILD_BATCH_SIZE 0)
foreach(library IN ITEMS nanobind-static nanobind-static-abi3)
  if(TARGET ${library})
    target_compile_options(${library} PRIVATE -Wno-shadow)
  endif()
endforeach()
# Or another extension's copy of fmt or Eigen could be mixed with this one's.
target_link_options(_native PRIVATE LINKER:--exclude-libs,ALL)

install(TARGETS _native DESTINATION . COMPONENT python)
install(DIRECTORY ambula/ DESTINATION . COMPONENT python PATTERN __pycache__ EXCLUDE)
if(SKBUILD)
  install(PROGRAMS command.py DESTINATION ${SKBUILD_SCRIPTS_DIR} RENAME ambula COMPONENT python)
endif()
