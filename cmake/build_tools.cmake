# What the build needs beside libraries: npm for the pages, and Python for the extension.

# `make` installs Node.js when it gets that far. pip has no business doing so.
if(SKBUILD)
  find_program(AMBULA_NPM npm)
  ambula_need(npm AMBULA_NPM)
endif()

# A developer's build has the extension from the moment that `make python` has brought nanobind.
set(AMBULA_VENV ${PROJECT_SOURCE_DIR}/build/venv)
set(AMBULA_PYTHON ${SKBUILD})
if(AMBULA_DEVELOP AND NOT AMBULA_SANITIZE)
  file(GLOB AMBULA_PYTHON CONFIGURE_DEPENDS ${AMBULA_VENV}/lib/*/site-packages/nanobind/__init__.py)
  set(Python_EXECUTABLE ${AMBULA_VENV}/bin/python)
endif()
if(AMBULA_PYTHON)
  ambula_find(python3-dev Python 3.11 COMPONENTS Interpreter Development.Module)
endif()
