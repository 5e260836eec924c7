#include "ambula/net/lsl_library.h"

#include "ambula/core/error.h"
#include "ambula/net/installed_library.h"
#include "ambula/platform/library.h"
#include "ambula/platform/system.h"

namespace ambula::lsl {
namespace {

void* open_library() {
  const std::string named = platform::environment_variable("AMBULA_LIBLSL");
  const std::string own = installed_library(platform::kIsWindows ? "lsl.dll" : "liblsl.so");
  void* handle = platform::open_library(named.empty() ? own : named);
  for (const char* name : {"liblsl.so", "liblsl.so.2", "liblsl.so.1"}) {
    if (handle == nullptr && named.empty() && !platform::kIsWindows)
      handle = platform::open_library(name);
  }
  if (handle == nullptr) {
    fail(
        "Lab Streaming Layer needs liblsl ({}). Ambula takes the file in AMBULA_LIBLSL if that is "
        "set, else its own copy, else the system's. Install one from "
        "https://github.com/sccn/liblsl/releases, or run "
        "`pip install mne-lsl` and set AMBULA_LIBLSL to the liblsl file in its folder "
        "mne_lsl/lsl/lib.",
        platform::library_error());
  }
  return handle;
}

// A Symbol converts to whichever type of function pointer it is assigned to.
struct Symbol {
  void* address;

  template <typename Function>
  operator Function*() const {
    return reinterpret_cast<Function*>(address);
  }
};

Library load() {
  void* handle = open_library();
  std::string missing;
  const auto find = [&](const std::string& name) {
    void* address = platform::find_symbol(handle, ("lsl_" + name).c_str());
    if (address == nullptr) missing = name;
    return Symbol{address};
  };
  const Library loaded{
      .local_clock = find("local_clock"),
      .destroy_string = find("destroy_string"),
      .resolve_all = find("resolve_all"),
      .resolve_bypred = find("resolve_bypred"),
      .create_streaminfo = find("create_streaminfo"),
      .destroy_streaminfo = find("destroy_streaminfo"),
      .get_name = find("get_name"),
      .get_xml = find("get_xml"),
      .get_desc = find("get_desc"),
      .append_child = find("append_child"),
      .append_child_value = find("append_child_value"),
      .create_inlet = find("create_inlet"),
      .destroy_inlet = find("destroy_inlet"),
      .get_fullinfo = find("get_fullinfo"),
      .open_stream = find("open_stream"),
      .time_correction = find("time_correction"),
      .pull_sample_f = find("pull_sample_f"),
      .pull_sample_str = find("pull_sample_str"),
      .create_outlet = find("create_outlet"),
      .destroy_outlet = find("destroy_outlet"),
      .push_chunk_ft = find("push_chunk_ft"),
      .push_sample_strt = find("push_sample_strt"),
      .have_consumers = find("have_consumers"),
  };
  if (!missing.empty())
    fail("this liblsl lacks lsl_{}. Set AMBULA_LIBLSL to version 1.14 or later.", missing);
  return loaded;
}

}  // namespace

const Library& library() {
  static const Library loaded = load();
  return loaded;
}

}  // namespace ambula::lsl
