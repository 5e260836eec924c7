#include "ambula/io/formats/mat_hdf5_walk.h"

#include <hdf5.h>
#include <matio.h>

#include <algorithm>
#include <array>

namespace ambula {
namespace {

constexpr int kMaxDepth = 4;
constexpr hsize_t kMaxCompression = 2000;  // Deflate compresses by at most about 1000 to 1.

// Many references can lead to one value, so each value that is read counts as this much more.
constexpr uint64_t kBytesForValue = 512;

// Holds what one call reads by. Once its room is used up, each further value is missing.
struct Request {
  std::span<const char* const> fields;
  std::FILE* samples = nullptr;
  uint64_t room_bytes = 0;
  bool is_too_large = false;

  bool take(uint64_t count, uint64_t n_bytes_each) {
    is_too_large |= count > room_bytes / n_bytes_each;
    if (!is_too_large) room_bytes -= count * n_bytes_each;
    return !is_too_large;
  }
};

// Owns the identifier of any HDF5 object. HDF5 calls on an invalid one fail harmlessly.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(id) {}
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

std::string matlab_class(hid_t object) {
  const Handle attribute(H5Aopen(object, "MATLAB_class", H5P_DEFAULT));
  const Handle type(H5Aget_type(attribute));
  std::array<char, 32> text{};
  if (H5Tget_class(type) != H5T_STRING || H5Tis_variable_str(type) != 0 ||
      H5Aget_storage_size(attribute) >= text.size())
    return "";
  H5Aread(attribute, type, text.data());
  return text.data();
}

// Returns 0 for an empty array, and for one that claims more than the file stores.
size_t count_elements(hid_t dataset) {
  const hssize_t count = H5Sget_simple_extent_npoints(Handle(H5Dget_space(dataset)));
  const bool is_stored =
      count > 0 && static_cast<hsize_t>(count) / kMaxCompression <= H5Dget_storage_size(dataset);
  return is_stored && H5Aexists(dataset, "MATLAB_empty") == 0 ? count : 0;
}

Json read_array(hid_t dataset, Request& request) {
  const size_t count = count_elements(dataset);
  std::array<hsize_t, H5S_MAX_RANK> extents{};
  const int rank =
      H5Sget_simple_extent_dims(Handle(H5Dget_space(dataset)), extents.data(), nullptr);
  if (count == 0 || rank < 1) return nullptr;
  // HDF5 lists the dimensions in the reverse of MATLAB's order.
  std::vector<size_t> dims(extents.rend() - rank, extents.rend());
  dims.resize(std::max(rank, 2), 1);
  const auto read = [&]<typename T>(T, hid_t memory_type, matio_classes kind,
                                    matio_types type) -> Json {
    if (!request.take(count, sizeof(T))) return nullptr;
    std::vector<T> values(count);
    if (H5Dread(dataset, memory_type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()) < 0)
      return nullptr;
    std::fwrite(values.data(), sizeof(T), count, request.samples);
    return {{"class", kind}, {"type", type}, {"dims", dims}};
  };
  const std::string kind = matlab_class(dataset);
  if (kind == "char") return read(uint16_t{}, H5T_NATIVE_UINT16, MAT_C_CHAR, MAT_T_UINT16);
  if (kind == "single") return read(float{}, H5T_NATIVE_FLOAT, MAT_C_SINGLE, MAT_T_SINGLE);
  if (kind == "int32") return read(int32_t{}, H5T_NATIVE_INT32, MAT_C_INT32, MAT_T_INT32);
  if (kind == "int16") return read(int16_t{}, H5T_NATIVE_INT16, MAT_C_INT16, MAT_T_INT16);
  return read(double{}, H5T_NATIVE_DOUBLE, MAT_C_DOUBLE, MAT_T_DOUBLE);
}

// MATLAB keeps the content of cells in a group named "#refs#", which is no member of its own.
std::vector<std::string> members_of(hid_t group) {
  std::vector<std::string> names;
  std::array<char, 256> name{};
  while (H5Lget_name_by_idx(group, ".", H5_INDEX_NAME, H5_ITER_INC, names.size(), name.data(),
                            name.size(), H5P_DEFAULT) > 0)
    names.emplace_back(name.data());
  std::erase_if(names, [](const std::string& one) { return one.starts_with('#'); });
  return names;
}

Json read_value(hid_t object, Request& request, int depth);

// Reads the values that a list of references points to.
Json read_referenced(hid_t field, Request& request, int depth) {
  const size_t count = count_elements(field);
  std::vector<hobj_ref_t> references(request.take(count, sizeof(hobj_ref_t)) ? count : 0);
  if (references.empty() ||
      H5Dread(field, H5T_STD_REF_OBJ, H5S_ALL, H5S_ALL, H5P_DEFAULT, references.data()) < 0)
    return Json::array();
  return list(references, [&](const hobj_ref_t& reference) {
    return read_value(Handle(H5Rdereference2(field, H5P_DEFAULT, H5R_OBJECT, &reference)), request,
                      depth);
  });
}

// In a struct array, a field is a list of references with no class of its own.
Json read_field(hid_t group, const char* name, Request& request, int depth) {
  const Handle field(H5Oopen(group, name, H5P_DEFAULT));
  if (!matlab_class(field).empty()) return Json::array({read_value(field, request, depth)});
  return read_referenced(field, request, depth);
}

Json read_value(hid_t object, Request& request, int depth) {
  if (!request.take(1, kBytesForValue)) return nullptr;
  const bool is_cell = matlab_class(object) == "cell";
  if (!is_cell && H5Iget_type(object) == H5I_DATASET) return read_array(object, request);
  if (depth == kMaxDepth) return nullptr;
  if (is_cell) return {{"cells", read_referenced(object, request, depth + 1)}};
  if (H5Iget_type(object) != H5I_GROUP) return nullptr;
  const std::vector<std::string> names =
      request.fields.empty()
          ? members_of(object)
          : std::vector<std::string>(request.fields.begin(), request.fields.end());
  if (names.empty()) return nullptr;
  return {{"names", names}, {"fields", list(names, [&](const std::string& name) {
                               return read_field(object, name.c_str(), request, depth + 1);
                             })}};
}

// A list that cannot be read to its last name would pass for a shorter one.
bool has_whole_list(hid_t file) {
  H5G_info_t group{};
  return H5Gget_info(file, &group) >= 0 &&
         (group.nlinks == 0 || H5Lget_name_by_idx(file, ".", H5_INDEX_NAME, H5_ITER_INC,
                                                  group.nlinks - 1, nullptr, 0, H5P_DEFAULT) >= 0);
}

}  // namespace

Json walk_mat_hdf5(const Hdf5Walk& walk, std::FILE* samples) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  const Handle file(H5Fopen(walk.path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
  if (!has_whole_list(file)) return nullptr;
  const std::vector<std::string> names = walk.names.empty() ? members_of(file) : walk.names;
  Request request{walk.fields, samples, walk.room_bytes};
  Json values = list(names, [&](const std::string& name) {
    return read_value(Handle(H5Oopen(file, name.c_str(), H5P_DEFAULT)), request, 0);
  });
  return {{"names", names}, {"values", std::move(values)}, {"is_too_large", request.is_too_large}};
}

}  // namespace ambula
