#include "ambula/model/model_file.h"

#include <algorithm>
#include <cstring>
#include <nlohmann/json.hpp>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/sha256.h"

namespace ambula {
namespace {

std::string content_sha256(const Tensors& tensors) {
  Sha256 hash;
  const auto add_text = [&](const std::string& text) {
    hash.add(std::as_bytes(std::span(text.c_str(), text.size() + 1)));
  };
  for (const auto& [key, value] : tensors.metadata) {
    if (key == "content_sha256") continue;
    add_text(key);
    add_text(value);
  }
  for (const auto& [name, tensor] : tensors.arrays) {
    add_text(name);
    hash.add(std::as_bytes(std::span(tensor.values)));
  }
  return hash.finish();
}

}  // namespace

const std::string& metadata_field(const Tensors& tensors, const std::string& key) {
  const auto found = tensors.metadata.find(key);
  if (found == tensors.metadata.end()) fail("its metadata lacks '{}'", key);
  return found->second;
}

void add_checksum(Tensors& tensors) {
  tensors.metadata["content_sha256"] = content_sha256(tensors);
}

void require_checksum(const Tensors& tensors) {
  if (metadata_field(tensors, "content_sha256") != content_sha256(tensors))
    fail("its content does not match its checksum");
}

std::string format_of_file(const std::string& path) {
  const InputFile file(path);
  uint64_t length = 0;  // Of the header, which follows this number.
  if (file.size() <= sizeof length || !looks_like_safetensors(file.read(0, sizeof length + 1)))
    return "";
  std::memcpy(&length, file.read(0, sizeof length).data(), sizeof length);
  if (length > file.size() - sizeof length) return "";
  const auto is_shallow = [](int depth, nlohmann::json::parse_event_t, nlohmann::json&) {
    return depth <= 2;
  };
  const auto header = nlohmann::json::parse(file.read(sizeof length, length), is_shallow,
                                            /*allow_exceptions=*/false);
  const nlohmann::json::json_pointer format("/__metadata__/format");
  return header.contains(format) && header[format].is_string() ? header[format].get<std::string>()
                                                               : "";
}

std::string_view without_full_stop(std::string_view sentence) {
  if (sentence.ends_with('.')) sentence.remove_suffix(1);
  return sentence;
}

}  // namespace ambula
