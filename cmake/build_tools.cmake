# What the build needs beside libraries: npm for the pages, MkDocs for the manual, and Python for the
# extension.

# The target `build_venv` installs scripts/requirements-build.txt. While pip builds a wheel it sets
# PYTHONPATH, which would hide those packages.
set(AMBULA_BUILD_VENV ${PROJECT_BINARY_DIR}/venv-build)
set(AMBULA_BUILD_PYTHON env -u PYTHONPATH ${AMBULA_BUILD_VENV}/bin/python)
set(requirements ${PROJECT_SOURCE_DIR}/scripts/requirements-build.txt)
add_custom_command(
  OUTPUT ${AMBULA_BUILD_VENV}.stamp
  COMMAND env -u PYTHONPATH ${PROJECT_SOURCE_DIR}/scripts/install-python ${requirements}
          ${AMBULA_BUILD_VENV}
  COMMAND touch ${AMBULA_BUILD_VENV}.stamp
  DEPENDS ${requirements})
add_custom_target(build_venv DEPENDS ${AMBULA_BUILD_VENV}.stamp)

# `make` installs Node.js when it gets that far. pip has no business doing so.
if(SKBUILD)
  find_program(AMBULA_NPM npm)
  ambula_need(npm AMBULA_NPM)
endif()

# A developer's build has the extension from the moment that `make python` has brought nanobind.
set(AMBULA_VENV ${PROJECT_SOURCE_DIR}/build/venv)
set(AMBULA_PYTHON ${SKBUILD})
if(AMBULA_DEVELOP AND NOT AMBULA_SANITIZE AND NOT CMAKE_CROSSCOMPILING)
  file(GLOB AMBULA_PYTHON CONFIGURE_DEPENDS ${AMBULA_VENV}/lib/*/site-packages/nanobind/__init__.py)
  set(Python_EXECUTABLE ${AMBULA_VENV}/bin/python)
endif()
if(AMBULA_PYTHON)
  ambula_find(python3-dev Python 3.11 COMPONENTS Interpreter Development.Module
              ${SKBUILD_SABI_COMPONENT})
endif()
