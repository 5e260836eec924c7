// The extension is private to the package: python/ambula/_native.pyi lists it, and the Python
// beside that checks arguments and gives the public names.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <memory>

#include "ambula/core/progress.h"

namespace ambula::python {

namespace nb = nanobind;

template <size_t kRank>
using Floats = nb::ndarray<const float, nb::ndim<kRank>, nb::c_contig, nb::device::cpu>;

template <typename T>
nb::object to_numpy(std::vector<T> values, const std::vector<size_t>& shape) {
  values.reserve(1);  // An array needs an address, even when it is empty.
  auto* held = new std::vector<T>(std::move(values));
  const nb::capsule owner(held, [](void* p) noexcept { delete static_cast<std::vector<T>*>(p); });
  return nb::ndarray<nb::numpy, T>(held->data(), shape.size(), shape.data(), owner).cast();
}

inline std::string_view view_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }
inline nb::bytes to_bytes(std::string_view text) { return nb::bytes(text.data(), text.size()); }

// Runs `work` without the GIL. After Ctrl-C, its next report of progress ends it.
void run_unlocked(const std::function<void(const Progress&)>& work);

void bind_recordings(nb::module_& module);
void bind_decoders(nb::module_& module);
void bind_training(nb::module_& module);
void bind_loop(nb::module_& module);
void bind_benchmark(nb::module_& module);

}  // namespace ambula::python
