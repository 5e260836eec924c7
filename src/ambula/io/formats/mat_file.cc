#include "ambula/io/formats/mat_file.h"

#include <matio.h>

#include <algorithm>
#include <climits>
#include <map>
#include <mutex>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text_file.h"
#include "ambula/io/formats/mat5_check.h"
#include "ambula/io/formats/mat_hdf5.h"

namespace ambula {
namespace {

// Neither matio nor HDF5 is thread-safe. Their logs are silenced, so a failure shows as a missing
// variable.
std::unique_lock<std::mutex> lock_libraries() {
  static std::mutex mutex;
  std::unique_lock lock(mutex);
  Mat_LogInitFunc("ambula", [](int /*level*/, char* /*message*/) {});
  return lock;
}

bool is_hdf5(const std::string& path) {
  return InputFile(path).read(124, 2) == std::string_view("\0\2", 2);
}

std::unique_ptr<mat_t, decltype(&Mat_Close)> open_mat5(const std::string& path) {
  require_sound_mat5(InputFile(path));
  std::unique_ptr<mat_t, decltype(&Mat_Close)> file(Mat_Open(path.c_str(), MAT_ACC_RDONLY),
                                                    Mat_Close);
  if (!file) fail("it is a damaged MATLAB file. Save it again.");
  return file;
}

MatValue own(matvar_t* variable) {
  return variable == nullptr ? MatValue() : MatValue({variable, Mat_VarFree});
}

}  // namespace

size_t MatValue::size() const {
  if (!variable_ || variable_->dims == nullptr || variable_->data == nullptr) return 0;
  if (element_) return 1;
  size_t count = 1;
  for (int i = 0; i < variable_->rank; ++i) {
    if (__builtin_mul_overflow(count, variable_->dims[i], &count)) return 0;
  }
  return count;
}

size_t MatValue::n_rows() const {
  return size() == 0 || variable_->rank == 0 ? 0 : variable_->dims[0];
}

size_t MatValue::n_dimensions() const {
  int rank = size() == 0 ? 0 : variable_->rank;
  while (rank > 2 && variable_->dims[rank - 1] == 1) --rank;
  return rank;
}

std::vector<size_t> MatValue::shape() const {
  if (size() == 0) return {};
  if (element_) return {1, 1};
  return {variable_->dims, variable_->dims + variable_->rank};
}

MatValue MatValue::struct_at(size_t index) const {
  if (index >= size() || variable_->class_type != MAT_C_STRUCT) return {};
  MatValue one = *this;
  one.element_ = element_.value_or(index);
  return one;
}

std::vector<NamedMatValue> MatValue::fields(size_t index) const {
  if (index >= size() || variable_->class_type != MAT_C_STRUCT) return {};
  char* const* names = Mat_VarGetStructFieldnames(variable_.get());
  std::vector<NamedMatValue> found;
  for (size_t f = 0; names != nullptr && f < Mat_VarGetNumberOfFields(variable_.get()); ++f) {
    matvar_t* value = Mat_VarGetStructFieldByIndex(variable_.get(), f, element_.value_or(index));
    if (names[f] != nullptr && value != nullptr)
      found.push_back({names[f], MatValue({variable_, value})});
  }
  return found;
}

MatValue MatValue::cell(size_t index) const {
  if (index >= std::min<size_t>(size(), INT_MAX) || variable_->class_type != MAT_C_CELL) return {};
  matvar_t* found = Mat_VarGetCell(variable_.get(), static_cast<int>(index));
  return found == nullptr ? MatValue() : MatValue({variable_, found});
}

MatValue MatValue::field(const char* name, size_t index) const {
  if (index >= size() || variable_->class_type != MAT_C_STRUCT) return {};
  matvar_t* found = Mat_VarGetStructFieldByName(variable_.get(), name, element_.value_or(index));
  return found == nullptr ? MatValue() : MatValue({variable_, found});
}

std::optional<std::pair<SampleType, const char*>> MatValue::numbers() const {
  using enum SampleType;
  static const std::map<matio_classes, SampleType> types{
      {MAT_C_DOUBLE, kFloat64}, {MAT_C_SINGLE, kFloat32}, {MAT_C_INT8, kInt8},
      {MAT_C_UINT8, kUint8},    {MAT_C_INT16, kInt16},    {MAT_C_UINT16, kUint16},
      {MAT_C_INT32, kInt32},    {MAT_C_UINT32, kUint32},  {MAT_C_INT64, kInt64},
      {MAT_C_UINT64, kUint64}};
  if (size() == 0 || variable_->isComplex != 0 || !types.contains(variable_->class_type)) return {};
  const SampleType type = types.at(variable_->class_type);
  if (variable_->nbytes / bytes_of(type) < size()) return {};
  return std::pair{type, static_cast<const char*>(variable_->data)};
}

std::optional<double> MatValue::number() const {
  const auto found = numbers();
  if (!found) return {};
  return decode_sample(found->first, found->second);
}

std::vector<double> MatValue::doubles(size_t n_most) const {
  const auto found = numbers();
  if (!found || size() > n_most) return {};
  std::vector<double> values(size());
  for (size_t i = 0; i < values.size(); ++i)
    values[i] = decode_sample(found->first, found->second + i * bytes_of(found->first));
  return values;
}

std::vector<std::string> MatValue::texts(size_t n_most) const {
  std::vector<std::string> found;
  for (size_t i = 0; size() <= n_most && cell(i); ++i) found.push_back(cell(i).text());
  if (!is_text() || n_rows() > n_most) return found;
  // The characters are stored column by column, so each must be one byte to find its row.
  const std::string characters = text();
  if (n_rows() == 1) return {characters};
  if (characters.size() != size()) return {};
  found.resize(n_rows());
  for (size_t i = 0; i < characters.size(); ++i) found[i % found.size()] += characters[i];
  return found;
}

bool MatValue::is_text() const { return size() > 0 && variable_->class_type == MAT_C_CHAR; }

std::string MatValue::text() const {
  if (const auto value = number()) return fmt::format("{}", *value);
  if (!is_text()) return "";
  std::string bytes(static_cast<const char*>(variable_->data), variable_->nbytes);
  const bool is_wide = variable_->data_type == MAT_T_UINT16 || variable_->data_type == MAT_T_UTF16;
  return is_wide ? decode_text("\xFF\xFE" + bytes) : bytes;
}

std::string matlab_library() {
  return fmt::format("matio {}.{}.{}", MATIO_MAJOR_VERSION, MATIO_MINOR_VERSION,
                     MATIO_RELEASE_LEVEL);
}

std::vector<MatValue> read_mat(const std::string& path, std::span<const char* const> names,
                               std::span<const char* const> fields) {
  const auto lock = lock_libraries();
  if (is_hdf5(path)) return each(read_mat_hdf5(path, names, fields), own);
  const auto file = open_mat5(path);
  return each(names, [&](const char* name) { return own(Mat_VarRead(file.get(), name)); });
}

std::vector<NamedMatValue> read_whole_mat(const std::string& path) {
  const auto lock = lock_libraries();
  std::vector<NamedMatValue> variables;
  if (is_hdf5(path)) {
    for (const auto& [name, value] : read_mat_hdf5_variables(path, {}, {}))
      variables.push_back({name, own(value)});
    return variables;
  }
  const auto file = open_mat5(path);
  while (matvar_t* variable = Mat_VarReadNext(file.get()))
    variables.push_back({variable->name == nullptr ? "" : variable->name, own(variable)});
  return variables;
}

}  // namespace ambula
