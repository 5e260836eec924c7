// liblsl's C interface. It is loaded at run time, so that nothing else needs it.
#pragma once

#include <cstdint>
#include <memory>

namespace ambula::lsl {

inline constexpr int32_t kFloat32 = 1;
inline constexpr int32_t kString = 3;
inline constexpr int32_t kTimeout = -1;

// Each member is the library's function of that name, after "lsl_". Its objects are `void*`.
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

// An InputError says how to get it.
const Library& library();

using Handle = std::unique_ptr<void, void (*)(void*)>;

}  // namespace ambula::lsl
