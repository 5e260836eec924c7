// Declares liblsl's C interface. The library is loaded at run time, so Ambula builds and runs
// without it unless LSL is used.
#pragma once

#include <cstdint>
#include <memory>

namespace ambula::lsl {

// These are liblsl's cft_float32, cft_string and lsl_timeout_error.
inline constexpr int32_t kFloat32 = 1;
inline constexpr int32_t kString = 3;
inline constexpr int32_t kTimeout = -1;

// Each member points to liblsl's function of the same name with the prefix "lsl_". The library's
// opaque handles are `void*` here.
struct Library {
  double (*local_clock)();
  void (*destroy_string)(char*);
  int32_t (*resolve_all)(void** found, uint32_t capacity, double wait_s);
  int32_t (*resolve_bypred)(void** found, uint32_t capacity, const char* xpath, int32_t minimum,
                            double timeout_s);
  void* (*create_streaminfo)(const char* name, const char* type, int32_t n_channels, double rate_hz,
                             int32_t format, const char* source_id);
  void (*destroy_streaminfo)(void* info);
  const char* (*get_name)(void* info);
  char* (*get_xml)(void* info);
  void* (*get_desc)(void* info);
  void* (*append_child)(void* xml, const char* name);
  void* (*append_child_value)(void* xml, const char* name, const char* value);
  void* (*create_inlet)(void* info, int32_t buffer_s, int32_t max_chunk, int32_t recover);
  void (*destroy_inlet)(void* inlet);
  void* (*get_fullinfo)(void* inlet, double timeout_s, int32_t* error);
  void (*open_stream)(void* inlet, double timeout_s, int32_t* error);
  double (*time_correction)(void* inlet, double timeout_s, int32_t* error);
  double (*pull_sample_f)(void* inlet, float* frame, int32_t size, double timeout_s,
                          int32_t* error);
  double (*pull_sample_str)(void* inlet, char** frame, int32_t size, double timeout_s,
                            int32_t* error);
  void* (*create_outlet)(void* info, int32_t chunk_size, int32_t buffer_s);
  void (*destroy_outlet)(void* outlet);
  int32_t (*push_chunk_ft)(void* outlet, const float* samples, unsigned long size,
                           double newest_stamp_s);
  int32_t (*push_sample_strt)(void* outlet, const char** frame, double stamp_s);
  int32_t (*have_consumers)(void* outlet);
};

// Loads liblsl on first use, from the path in AMBULA_LIBLSL if that is set. If it is missing or too
// old, throws an InputError that says how to install it.
const Library& library();

// Owns a liblsl object. Its deleter is the matching destroy function.
using Handle = std::unique_ptr<void, void (*)(void*)>;

}  // namespace ambula::lsl
