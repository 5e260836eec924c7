#include "ambula/core/tensors.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <nlohmann/json.hpp>

#include "ambula/core/error.h"

namespace ambula {
namespace {

static_assert(std::endian::native == std::endian::little, "Stored formats are little-endian");

using Json = nlohmann::json;

constexpr uint64_t kMaxHeaderBytes = 100'000'000;  // The format sets this limit.
constexpr int kMaxHeaderDepth = 4;
constexpr std::string_view kMetadataKey = "__metadata__";

template <typename T>
T load(std::string_view bytes, size_t offset) {
  T value;
  std::memcpy(&value, &bytes[offset], sizeof value);
  return value;
}

size_t to_size(const Json& number) {
  if (!number.is_number_unsigned()) fail("its header has a size that is not a whole number");
  return number.get<size_t>();
}

// `n_unclaimed` is the number of data bytes that no earlier array has used. Checking it keeps
// overlapping arrays from multiplying the memory needed.
Tensor parse_tensor(const std::string& name, const Json& entry, std::string_view data,
                    size_t& n_unclaimed) {
  const std::string type = entry.at("dtype");
  if (type != "F64" && type != "F32") fail("array '{}' has type {}, not F32 or F64", name, type);
  const size_t width = type == "F64" ? sizeof(double) : sizeof(float);
  const size_t begin = to_size(entry.at("data_offsets").at(0));
  const size_t end = to_size(entry.at("data_offsets").at(1));
  if (begin > end || end > data.size() || end - begin > n_unclaimed) {
    fail("array '{}' lies beyond the end of the file", name);
  }
  n_unclaimed -= end - begin;

  Tensor tensor;
  size_t n_bytes = width;
  bool overflowed = false;
  for (const Json& extent : entry.at("shape")) {
    tensor.shape.push_back(to_size(extent));
    overflowed |= __builtin_mul_overflow(n_bytes, tensor.shape.back(), &n_bytes);
  }
  if (overflowed || n_bytes != end - begin) fail("array '{}' does not fill its shape", name);
  tensor.values.reserve(n_bytes / width);
  for (size_t at = begin; at < end; at += width) {
    tensor.values.push_back(width == sizeof(double) ? load<double>(data, at)
                                                    : load<float>(data, at));
  }
  return tensor;
}

}  // namespace

const Tensor& Tensors::at(const std::string& name) const {
  const auto found = arrays.find(name);
  if (found == arrays.end()) fail("array '{}' is missing", name);
  return found->second;
}

const std::vector<double>& Tensors::values(const std::string& name,
                                           const std::vector<size_t>& shape) const {
  const Tensor& tensor = at(name);
  if (tensor.shape != shape) {
    fail("array '{}' has shape {}, not {}", name, Json(tensor.shape).dump(), Json(shape).dump());
  }
  if (!std::ranges::all_of(tensor.values, [](double value) { return std::isfinite(value); })) {
    fail("array '{}' holds a value that is not finite", name);
  }
  return tensor.values;
}

std::string to_safetensors(const Tensors& tensors) {
  Json header = Json::object();
  if (!tensors.metadata.empty()) header[kMetadataKey] = tensors.metadata;
  std::string data;
  for (const auto& [name, tensor] : tensors.arrays) {
    const size_t begin = data.size();
    data.append(reinterpret_cast<const char*>(tensor.values.data()),
                tensor.values.size() * sizeof(double));
    header[name] = {
        {"dtype", "F64"}, {"shape", tensor.shape}, {"data_offsets", {begin, data.size()}}};
  }
  std::string text = header.dump(-1, ' ', false, Json::error_handler_t::replace);
  text.resize((text.size() + 7) / 8 * 8, ' ');
  const uint64_t length = text.size();
  return std::string(reinterpret_cast<const char*>(&length), sizeof length) + text + data;
}

bool looks_like_safetensors(std::string_view head) {
  return head.size() > 8 && head[8] == '{' && load<uint64_t>(head, 0) <= kMaxHeaderBytes;
}

Tensors parse_safetensors(std::string_view bytes) {
  if (!looks_like_safetensors(bytes)) fail("it is not a safetensors file");
  const auto length = load<uint64_t>(bytes, 0);
  if (length > bytes.size() - 8) fail("it ends inside its header");
  const std::string_view data = bytes.substr(8 + length);
  const auto limit_depth = [](int depth, Json::parse_event_t, Json&) {
    if (depth > kMaxHeaderDepth) fail("its header is nested too deeply");
    return true;
  };
  Tensors tensors;
  try {
    const Json header = Json::parse(bytes.substr(8, length), limit_depth);
    size_t n_unclaimed = data.size();
    for (const auto& [name, entry] : header.items()) {
      if (name == kMetadataKey) {
        entry.get_to(tensors.metadata);
      } else {
        tensors.arrays[name] = parse_tensor(name, entry, data, n_unclaimed);
      }
    }
  } catch (const Json::exception&) {
    fail("its header is not valid");
  }
  return tensors;
}

}  // namespace ambula
