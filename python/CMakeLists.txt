# The component `python` is the package, less the program. A wheel and the tests both install it.
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS native/*.cc)
nanobind_add_module(_native NB_SUPPRESS_WARNINGS NOMINSIZE ${sources})
target_link_libraries(_native PRIVATE ambula_cli)
target_compile_options(nanobind-static PRIVATE -Wno-shadow)
# Or another extension's copy of fmt or Eigen could be mixed with this one's.
target_link_options(_native PRIVATE LINKER:--exclude-libs,ALL)

install(TARGETS _native DESTINATION . COMPONENT python)
install(DIRECTORY ambula/ DESTINATION . COMPONENT python PATTERN __pycache__ EXCLUDE)
if(SKBUILD)
  install(PROGRAMS command.py DESTINATION ${SKBUILD_SCRIPTS_DIR} RENAME ambula COMPONENT python)
endif()
