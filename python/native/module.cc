#include <atomic>
#include <future>

#include "ambula/core/error.h"
#include "ambula/core/parallel.h"
#include "ambula/core/setting.h"
#include "ambula/core/version.h"
#include "ambula/decode/python_process.h"
#include "bindings.h"
#include "flags.h"

namespace ambula::python {

// On a thread of its own, so that this one can hear of signals. The threads of parallel_for() then
// end with it too: kept by Python's thread, they would hang the child of a fork.
void run_unlocked(const std::function<void(const Progress&)>& work) {
  struct Interrupted : std::exception {};
  std::atomic<bool> is_interrupted = false;
  const Progress progress = [&](std::string_view /*stage*/, double /*fraction*/) {
    if (is_interrupted) throw Interrupted();
  };
  std::future<void> result = std::async(std::launch::async, [&] { work(progress); });
  const auto has_ended = [&] {
    const nb::gil_scoped_release release;
    return result.wait_for(std::chrono::milliseconds(100)) == std::future_status::ready;
  };
  while (!has_ended()) {
    if (!is_interrupted && PyErr_CheckSignals() != 0) is_interrupted = true;
  }
  if (is_interrupted) throw nb::python_error();
  result.get();
}

}  // namespace ambula::python

NB_MODULE(_native, module) {
  using namespace ambula::python;
  ambula::set_setting_wording(keyword_wording);
  const nb::exception<ambula::InputError> error(module, "InputError", PyExc_ValueError);
  error.attr("__module__") = "ambula";
  error.attr("__doc__") = "Bad input. The message names the cause and the fix.";
  module.def("version", ambula::version);
  module.def("set_thread_limit", ambula::set_thread_limit);
  module.def("use_interpreter",
             [](const std::string& program, const std::vector<std::string>& path) {
               ambula::use_interpreter({program, path});
             });
  bind_recordings(module);
  bind_decoders(module);
  bind_training(module);
  bind_loop(module);
  bind_benchmark(module);
}
