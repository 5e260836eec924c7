if(WIN32)
  ambula_module(platform WITHOUT /platform/posix/ LINKS bcrypt crypt32 shlwapi winmm ws2_32 mswsock)
  # See platform/windows/thread_exit.cc.
  target_link_options(ambula_platform INTERFACE
                      LINKER:--wrap=__cxa_thread_atexit,--wrap=pthread_create
                      LINKER:--undefined=__wrap_pthread_create)
else()
  ambula_module(platform WITHOUT /platform/windows/ LINKS OpenSSL::Crypto ${CMAKE_DL_LIBS})
endif()

# Highway 1.0 marks its NEON code as needing Arm's AES instructions, and GCC then needs the same
# flag. The kernels use none of them, so they are called unchecked, also on a Raspberry Pi 4.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64)
  target_compile_options(hwy::hwy INTERFACE -march=armv8-a+crypto -DHWY_COMPILE_ONLY_STATIC)
endif()

ambula_module(core USES platform LINKS nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus)
target_link_libraries(ambula_core PUBLIC fmt::fmt Threads::Threads)
set_property(SOURCE core/version.cc PROPERTY COMPILE_DEFINITIONS AMBULA_VERSION="${PROJECT_VERSION}")

ambula_module(linalg USES core LINKS Eigen3::Eigen hwy::hwy)

ambula_module(stats USES core LINKS Boost::headers)

ambula_module(dsp USES stats linalg LINKS hwy::hwy)

set(io_links nlohmann_json::nlohmann_json pugixml::pugixml PkgConfig::utf8proc hwy::hwy)
if(WIN32)
  # Debian has no matio or HDF5 for Windows.
  ambula_module(io USES core WITHOUT "/mat(_file|_hdf5.*|5_check)[.]cc$" LINKS ${io_links} ZLIB::ZLIB)
else()
  ambula_module(io USES core WITHOUT "/mat_refusal[.]cc$" LINKS ${io_links} PkgConfig::matio)
endif()

ambula_module(nn USES core LINKS hwy::hwy)
# GCC would keep loaded values for the next turn of a loop, in the registers that its sums need.
target_compile_options(ambula_nn PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-predictive-commoning>)

ambula_module(geometry USES linalg)

ambula_module(classify USES geometry stats)

ambula_module(decode USES classify dsp nn LINKS nlohmann_json::nlohmann_json)
ambula_embed(ambula_decode python_host ambula/decode/python_process.h
             src/ambula/decode/python_host.py)

ambula_module(control USES stats)

ambula_module(plausibility USES dsp control)

ambula_module(net USES core LINKS Boost::headers)

ambula_module(device USES control net)

ambula_module(simulation USES dsp)

ambula_module(source USES simulation io net)

ambula_module(recipe USES io decode control)
ambula_embed(ambula_recipe shipped_recipes ambula/recipe/recipe_file.h recipes/*.toml)

ambula_module(model USES recipe plausibility LINKS nlohmann_json::nlohmann_json)

ambula_module(protocol USES model source)
ambula_embed(ambula_protocol shipped_protocols ambula/protocol/protocol_file.h protocols/*.toml)
ambula_embed(ambula_protocol shipped_stand_ins ambula/protocol/simulated_recording.h
             protocols/simulated/*.toml)

ambula_module(therapy USES protocol)

ambula_module(design USES therapy LINKS nlohmann_json::nlohmann_json)

ambula_module(loop USES therapy device)

ambula_module(dataset USES model)

ambula_module(training USES dataset loop LINKS nlohmann_json::nlohmann_json)

ambula_module(session USES training design LINKS nlohmann_json::nlohmann_json)

ambula_module(benchmark USES training LINKS nlohmann_json::nlohmann_json)

ambula_module(analysis USES session LINKS nlohmann_json::nlohmann_json)
ambula_embed(ambula_analysis shipped_instrument_files ambula/analysis/instruments.h
             instruments/*.toml)

ambula_module(study USES analysis LINKS nlohmann_json::nlohmann_json)

ambula_module(report USES study LINKS ZLIB::ZLIB)

ambula_module(server USES report LINKS nlohmann_json::nlohmann_json Boost::headers)
ambula_embed(ambula_server server::shipped_languages ambula/server/language.h languages/*.toml)
ambula_embed_pages(ambula_server server::web_files ambula/server/routes.h)
ambula_embed_help(ambula_server server::help_files ambula/server/routes.h)

# The classes of earlier releases that now only wrap others. No other code sees their headers.
foreach(module IN ITEMS session server)
  file(GLOB wrappers CONFIGURE_DEPENDS ../compat/ambula/${module}/*.cc)
  target_sources(ambula_${module} PRIVATE ${wrappers})
  set_source_files_properties(${wrappers} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                              COMPILE_OPTIONS -idirafter${PROJECT_SOURCE_DIR}/src/compat)
endforeach()

# All of the program but main(), so that Python and other programs share its flags.
file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cc)
list(FILTER cli_sources EXCLUDE REGEX "/main\\.cc$")
add_library(ambula_cli STATIC ${cli_sources})
target_link_libraries(ambula_cli PUBLIC ambula_server ambula_benchmark nlohmann_json::nlohmann_json
                      PRIVATE CLI11::CLI11)
target_compile_features(ambula_cli INTERFACE cxx_std_20)

add_executable(ambula cli/main.cc)
target_link_libraries(ambula PRIVATE ambula_cli)
if(WIN32)
  target_sources(ambula PRIVATE platform/windows/manifest.rc)
endif()
# Parsing flags takes no time, and optimising CLI11 does.
set_property(SOURCE cli/program.cc PROPERTY COMPILE_OPTIONS -O0)

# The files of these folders instantiate the same templates, so each folder compiles much faster
# when its files are joined. The files of the live path stay apart.
foreach(module IN ITEMS recipe design dataset training benchmark analysis study report server cli)
  set_target_properties(ambula_${module} PROPERTIES UNITY_BUILD ${AMBULA_UNITY_BUILD}
                                                    UNITY_BUILD_BATCH_SIZE 0)
endforeach()

if(CMAKE_BUILD_TYPE STREQUAL Debug)
  # Without this their loops could not keep up with a live signal.
  foreach(module IN ITEMS linalg dsp nn geometry classify decode plausibility simulation)
    target_compile_options(ambula_${module} PRIVATE -O2)
  endforeach()
  # These checks keep the matrix kernels' sums out of registers, which makes training several times
  # slower. AddressSanitizer still checks each access.
  if(AMBULA_SANITIZE MATCHES address)
    foreach(module IN ITEMS linalg geometry)
      target_compile_options(ambula_${module} PRIVATE -fno-sanitize-address-use-after-scope
                             -fno-sanitize=null,alignment,object-size,pointer-overflow,bounds)
    endforeach()
  endif()
endif()

if(AMBULA_SANITIZE STREQUAL thread)
  # GCC warns that it cannot follow Asio's fences. That can add false reports, and hide no race.
  target_compile_options(ambula_net PRIVATE -Wno-tsan)
  target_compile_options(ambula_server PRIVATE -Wno-tsan)
endif()
