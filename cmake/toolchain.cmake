set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

# No contraction: a sum must round alike on every processor, for replay to match bit for bit.
add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers -ffp-contract=off
                    -fno-math-errno -fno-semantic-interposition)
if(AMBULA_WARNINGS_AS_ERRORS)
  add_compile_options(-Werror)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # GCC 12 raises these falsely inside std::string and std::optional (GCC bugs 105329, 80635).
  add_compile_options(-Wno-restrict -Wno-maybe-uninitialized)
  # At -O2 GCC would leave loops of unknown length scalar.
  add_compile_options(-fvect-cost-model=dynamic)
endif()

if(AMBULA_SANITIZE)
  add_compile_options(-fsanitize=${AMBULA_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${AMBULA_SANITIZE})
endif()

if(AMBULA_CHECK_ODR)
  # Each object holds machine code too, so only the link in tests/compat pays for the check.
  add_compile_options(-flto -ffat-lto-objects)
  add_link_options(-fno-lto)
endif()

find_program(AMBULA_CCACHE ccache)
if(AMBULA_CCACHE)
  # With a base directory, checkouts in different places share the cache.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1
                                  ${AMBULA_CCACHE})
endif()
find_program(AMBULA_MOLD mold)
if(AMBULA_MOLD AND AMBULA_DEVELOP AND NOT CMAKE_CROSSCOMPILING)
  add_link_options(-fuse-ld=mold)
endif()
