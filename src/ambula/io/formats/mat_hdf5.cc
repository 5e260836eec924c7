#include "ambula/io/formats/mat_hdf5.h"

#include <matio.h>

#include <algorithm>
#include <array>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/io/formats/child_reader.h"
#include "ambula/io/formats/mat_hdf5_walk.h"
#include "ambula/io/formats/unpacking.h"

namespace ambula {
namespace {

// A sound file unpacks at least ten times as fast as this, so what takes longer is an endless loop.
constexpr uint64_t kSlowestBytesPerS = 2'000'000;

// Turns what the walk wrote into matio's variables.
class Builder {
 public:
  explicit Builder(const InputFile& samples) : samples_(samples) {}

  matvar_t* build(const Json& value) {
    if (value.contains("dims")) return array(value);
    if (value.contains("cells")) return cells(value.at("cells"));
    return value.contains("fields") ? structs(value.at("names"), value.at("fields")) : nullptr;
  }

 private:
  matvar_t* array(const Json& value) {
    std::vector<size_t> dims = value.at("dims");
    uint64_t n_bytes = Mat_SizeOf(value.at("type"));
    for (const size_t extent : dims) n_bytes *= extent;
    std::string numbers = samples_.read(offset_, n_bytes);
    offset_ += n_bytes;
    return Mat_VarCreate(nullptr, value.at("class"), value.at("type"),
                         static_cast<int>(dims.size()), dims.data(), numbers.data(), 0);
  }

  matvar_t* cells(const Json& values) {
    std::array<size_t, 2> dims{1, values.size()};
    matvar_t* result = Mat_VarCreate(nullptr, MAT_C_CELL, MAT_T_CELL, 2, dims.data(), nullptr, 0);
    for (size_t i = 0; i < values.size(); ++i)
      Mat_VarSetCell(result, static_cast<int>(i), build(values[i]));
    return result;
  }

  matvar_t* structs(const std::vector<std::string>& names, const Json& fields) {
    std::array<size_t, 2> dims{1, 1};
    for (const Json& field : fields) dims[1] = std::max(dims[1], field.size());
    auto texts = each(names, [](const std::string& name) { return name.c_str(); });
    matvar_t* result = Mat_VarCreateStruct(nullptr, 2, dims.data(), texts.data(), texts.size());
    for (size_t f = 0; f < fields.size(); ++f) {
      for (size_t i = 0; i < fields[f].size(); ++i) {
        if (matvar_t* value = build(fields[f][i]))
          Mat_VarSetStructFieldByIndex(result, f, i, value);
      }
    }
    return result;
  }

  const InputFile& samples_;
  uint64_t offset_ = 0;
};

}  // namespace

std::vector<Hdf5Variable> read_mat_hdf5_variables(const std::string& path,
                                                  std::span<const char* const> names,
                                                  std::span<const char* const> fields) {
  const uint64_t n_file_bytes = InputFile(path).size();
  const Hdf5Walk walk{
      path, {names.begin(), names.end()}, fields, most_unpacked_bytes(n_file_bytes)};
  const ChildReading reading =
      read_in_child(walk.room_bytes / kSlowestBytesPerS, [&](std::FILE* samples) {
        std::string tree;
        Json::to_cbor(walk_mat_hdf5(walk, samples), tree);
        return tree;
      });
  const Json tree = Json::from_cbor(reading.summary, true, false);
  if (!tree.is_object()) fail("it is a damaged MATLAB file. Save it again.");
  if (tree.at("is_too_large")) refuse_unpacked_size(n_file_bytes);
  Builder builder(reading.bulk);
  std::vector<Hdf5Variable> variables;
  for (const Json& value : tree.at("values"))
    variables.push_back({tree.at("names").at(variables.size()), builder.build(value)});
  return variables;
}

std::vector<matvar_t*> read_mat_hdf5(const std::string& path, std::span<const char* const> names,
                                     std::span<const char* const> fields) {
  if (names.empty()) return {};
  return each(read_mat_hdf5_variables(path, names, fields),
              [](const Hdf5Variable& variable) { return variable.value; });
}

}  // namespace ambula
