ambula_module(core LINKS nlohmann_json::nlohmann_json)
target_link_libraries(ambula_core PUBLIC fmt::fmt Threads::Threads)
set_property(SOURCE core/version.cc PROPERTY COMPILE_DEFINITIONS AMBULA_VERSION="${PROJECT_VERSION}")

ambula_module(linalg USES core LINKS Eigen3::Eigen hwy::hwy)

ambula_module(stats USES core)

ambula_module(dsp USES core)

ambula_module(io USES core)

ambula_module(decode USES core linalg)

ambula_module(control USES core)

ambula_module(device USES control)

ambula_module(model USES stats dsp io decode device
              LINKS tomlplusplus::tomlplusplus nlohmann_json::nlohmann_json OpenSSL::Crypto)

ambula_module(source USES dsp io)

ambula_module(session USES model source)
