# ambula_embed(TARGET FUNCTION HEADER GLOB)
# Compiles the text files that match GLOB into TARGET, as the body of
# `std::span<const EmbeddedFile> ambula::FUNCTION()`, which HEADER declares.
function(ambula_embed target function header pattern)
  file(GLOB files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${pattern})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
  set(entries "")
  foreach(file IN LISTS files)
    cmake_path(GET file STEM name)
    file(READ ${file} text)
    string(APPEND entries "{\"${name}\", R\"embedded(${text})embedded\"},\n")
  endforeach()
  set(source ${PROJECT_BINARY_DIR}/embedded/${function}.cc)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include "@header@"
std::span<const ambula::EmbeddedFile> ambula::@function@() {
  static constexpr EmbeddedFile kFiles[] = {@entries@};
  return kFiles;
}
]])
  target_sources(${target} PRIVATE ${source})
endfunction()
