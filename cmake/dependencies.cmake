# The libraries, each with its Debian package. find_package(ambula) reads this file too.
set(AMBULA_MISSING "")

macro(ambula_need package is_found)
  if(NOT ${is_found})
    list(APPEND AMBULA_MISSING ${package})
  endif()
endmacro()

macro(ambula_find package name)
  find_package(${name} ${ARGN} QUIET)
  ambula_need(${package} ${name}_FOUND)
endmacro()

# One message for all that is missing, or none.
function(ambula_explain_missing result)
  list(JOIN AMBULA_MISSING " " packages)
  set(${result} "" PARENT_SCOPE)
  if(packages)
    set(${result} "Ambula needs packages that are missing. On Debian 12, run:
  sudo apt-get install ${packages}" PARENT_SCOPE)
  endif()
endfunction()

ambula_find(libc6-dev Threads)
ambula_find(libboost-dev Boost 1.74)
ambula_find(libcli11-dev CLI11)
ambula_find(libeigen3-dev Eigen3 3.4 NO_MODULE)
ambula_find(libfmt-dev fmt)
ambula_find(libhwy-dev hwy)
ambula_find(nlohmann-json3-dev nlohmann_json)
ambula_find(libssl-dev OpenSSL COMPONENTS Crypto)
ambula_find(libtomlplusplus-dev tomlplusplus)
ambula_find(libpugixml-dev pugixml)
ambula_find(zlib1g-dev ZLIB)
find_path(KISSFFT_HEADERS kissfft/kissfft.hh)
ambula_need(libkissfft-dev KISSFFT_HEADERS)

ambula_find(pkg-config PkgConfig)
if(PkgConfig_FOUND)
  pkg_check_modules(matio QUIET IMPORTED_TARGET matio hdf5 zlib)
endif()
ambula_need(libmatio-dev matio_FOUND)
ambula_need(libhdf5-dev matio_FOUND)
