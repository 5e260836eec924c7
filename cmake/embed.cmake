# Text files become the body of `std::span<const EmbeddedFile> ambula::FUNCTION()`, which HEADER
# declares. PART is STEM or FILENAME: what of its path names a file.
function(write_embedded source function header part files)
  set(entries "")
  foreach(file IN LISTS files)
    cmake_path(GET file ${part} name)
    file(READ ${file} text)
    string(APPEND entries "{\"${name}\", R\"embedded(${text})embedded\"sv},\n")
  endforeach()
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include "@header@"
using namespace std::string_view_literals;
std::span<const ambula::EmbeddedFile> ambula::@function@() {
  static constexpr EmbeddedFile kFiles[] = {@entries@};
  return kFiles;
}
]])
endfunction()

# While building, for the pages.
if(CMAKE_SCRIPT_MODE_FILE)
  file(GLOB files ${FOLDER}/*)
  write_embedded(${SOURCE} ${FUNCTION} ${HEADER} FILENAME "${files}")
  return()
endif()

# Compiles the files that match PATTERN into TARGET.
function(ambula_embed target function header pattern)
  file(GLOB files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${pattern})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
  set(source ${PROJECT_BINARY_DIR}/embedded/${function}.cc)
  write_embedded(${source} ${function} ${header} STEM "${files}")
  target_sources(${target} PRIVATE ${source})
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
            -DHEADER=${header} -P ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
    DEPENDS ${inputs} ${web}/index.html ${web}/display.html ${web}/package-lock.json
            ${web}/vite.config.ts
    WORKING_DIRECTORY ${web}
    COMMENT "Building the pages")
  target_sources(${target} PRIVATE ${source})
endfunction()
