# Writes the body of `std::span<const EmbeddedFile> ambula::FUNCTION()`, which HEADER declares.
function(write_source source function header contents entries)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include "@header@"
using namespace std::string_view_literals;
@contents@
std::span<const ambula::EmbeddedFile> ambula::@function@() {
  static const EmbeddedFile kFiles[] = {@entries@};
  return kFiles;
}
]])
endfunction()

# While building, this embeds every file below FOLDER, named by its path from there. The
# assembler includes them, since pictures are not text. Each comment holds a hash, so that the source
# changes whenever a file does.
if(CMAKE_SCRIPT_MODE_FILE)
  file(GLOB_RECURSE names RELATIVE ${FOLDER} ${FOLDER}/*)
  # Windows' object files have no stack of sections.
  set(enter ".pushsection .rodata")
  set(leave .popsection)
  if(SYSTEM STREQUAL Windows)
    set(enter [[.section .rdata,"dr"]])
    set(leave .text)
  endif()
  foreach(name IN LISTS names)
    string(MAKE_C_IDENTIFIER "ambula_${FUNCTION}_${name}" label)
    file(SIZE ${FOLDER}/${name} n_bytes)
    file(SHA1 ${FOLDER}/${name} hash)
    string(APPEND contents "extern \"C\" const char ${label}[];  // ${hash}
asm(R\"(${enter}; ${label}: .incbin \"${FOLDER}/${name}\"; ${leave})\");\n")
    string(APPEND entries "{\"${name}\", {${label}, ${n_bytes}}},\n")
  endforeach()
  write_source(${SOURCE} ${FUNCTION} ${HEADER} "${contents}" "${entries}")
  return()
endif()

# Compiles the text files that match PATTERN into TARGET, each named by its stem.
function(ambula_embed target function header pattern)
  file(GLOB files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${pattern})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
  set(source ${PROJECT_BINARY_DIR}/embedded/${function}.cc)
  foreach(file IN LISTS files)
    cmake_path(GET file STEM name)
    file(READ ${file} text)
    string(APPEND entries "{\"${name}\", R\"embedded(${text})embedded\"sv},\n")
  endforeach()
  write_source(${source} ${function} ${header} "" "${entries}")
  target_sources(${target} PRIVATE ${source})
  set_property(SOURCE ${source} PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

# Builds web/, and compiles the result into TARGET.
function(ambula_embed_pages target function header)
  set(web ${PROJECT_SOURCE_DIR}/web)
  set(folder ${PROJECT_BINARY_DIR}/web)
  set(source ${PROJECT_BINARY_DIR}/embedded/pages.cc)
  file(GLOB_RECURSE inputs CONFIGURE_DEPENDS ${web}/src/*)
  add_custom_command(
    OUTPUT ${source}
    COMMAND ${PROJECT_SOURCE_DIR}/scripts/install-web
    COMMAND npm exec --no -- vite build --logLevel warn --emptyOutDir --outDir ${folder}
    COMMAND ${CMAKE_COMMAND} -DFOLDER=${folder} -DSOURCE=${source} -DFUNCTION=${function}
            -DHEADER=${header} -DSYSTEM=${CMAKE_SYSTEM_NAME} -P ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
    DEPENDS ${inputs} ${web}/index.html ${web}/display.html ${web}/package-lock.json
            ${web}/vite.config.ts
    WORKING_DIRECTORY ${web}
    COMMENT "Building the pages")
  target_sources(${target} PRIVATE ${source})
  set_property(SOURCE ${source} PROPERTY COMPILE_OPTIONS -fno-lto)
endfunction()

# Builds the manual's site, and compiles it into TARGET.
function(ambula_embed_help target function header)
  set(root ${PROJECT_SOURCE_DIR})
  set(folder ${PROJECT_BINARY_DIR}/help)
  set(source ${PROJECT_BINARY_DIR}/embedded/help.cc)
  file(GLOB_RECURSE inputs CONFIGURE_DEPENDS ${root}/docs/* ${root}/help/*
       ${root}/python/ambula/*.py ${root}/python/ambula/*.pyi)
  # The C++ reference is made from the headers that this page links to.
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${root}/docs/library.md)
  file(READ ${root}/docs/library.md page)
  string(REGEX MATCHALL "src/ambula/[a-z0-9_/]+\\.h" headers "${page}")
  list(TRANSFORM headers PREPEND ${root}/)
  add_custom_command(
    OUTPUT ${source}
    COMMAND ${AMBULA_BUILD_PYTHON} -B -m mkdocs build --quiet --config-file ${root}/help/mkdocs.yml
            --site-dir ${folder}
    COMMAND ${CMAKE_COMMAND} -DFOLDER=${folder} -DSOURCE=${source} -DFUNCTION=${function}
            -DHEADER=${header} -DSYSTEM=${CMAKE_SYSTEM_NAME} -P ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
    DEPENDS build_venv ${inputs} ${headers} ${root}/README.md ${root}/CHANGELOG.md
            ${root}/CONTRIBUTING.md
    COMMENT "Building the manual")
  target_sources(${target} PRIVATE ${source})
  set_property(SOURCE ${source} PROPERTY COMPILE_OPTIONS -fno-lto)
endfunction()
