# The components: `program`; `manual`, what people read; and `library`, for find_package(ambula).
include(CMakePackageConfigHelpers)

install(TARGETS ambula DESTINATION bin COMPONENT program)

install(CODE "set(program \"$<TARGET_FILE:ambula>\")
  set(folder \"${PROJECT_BINARY_DIR}\")" COMPONENT manual)
install(CODE [[
  execute_process(COMMAND ${program} --man-page OUTPUT_FILE ${folder}/ambula.1
                  COMMAND_ERROR_IS_FATAL ANY)
  execute_process(COMMAND ${program} --bash-completion OUTPUT_FILE ${folder}/ambula.bash
                  COMMAND_ERROR_IS_FATAL ANY)
]] COMPONENT manual)
install(FILES ${PROJECT_BINARY_DIR}/ambula.1 DESTINATION share/man/man1 COMPONENT manual)
install(FILES ${PROJECT_BINARY_DIR}/ambula.bash DESTINATION share/bash-completion/completions
        RENAME ambula COMPONENT manual)
install(DIRECTORY recipes protocols instruments languages DESTINATION share/ambula COMPONENT manual)
install(FILES README.md CHANGELOG.md CITATION.cff CONTRIBUTING.md LICENSE
        DESTINATION share/doc/ambula COMPONENT manual)
install(DIRECTORY docs examples firmware DESTINATION share/doc/ambula COMPONENT manual
        PATTERN __pycache__ EXCLUDE)

get_property(libraries GLOBAL PROPERTY AMBULA_MODULES)
list(TRANSFORM libraries PREPEND ambula_)
set_target_properties(ambula_cli PROPERTIES EXPORT_NAME ambula)
install(TARGETS ${libraries} ambula_cli EXPORT ambula ARCHIVE DESTINATION lib/ambula
        COMPONENT library INCLUDES DESTINATION include)
install(DIRECTORY ${AMBULA_PUBLIC_INCLUDE}/ambula DESTINATION include COMPONENT library)
install(EXPORT ambula NAMESPACE ambula:: FILE targets.cmake DESTINATION lib/cmake/ambula
        COMPONENT library)
write_basic_package_version_file(ambula-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES src/compat/targets.cmake RENAME old_targets.cmake DESTINATION lib/cmake/ambula
        COMPONENT library)
install(FILES cmake/ambula-config.cmake cmake/dependencies.cmake
              ${PROJECT_BINARY_DIR}/ambula-config-version.cmake
        DESTINATION lib/cmake/ambula COMPONENT library)
