#include "ambula/io/formats/mat_file.h"

#include <matio.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/text_file.h"
#include "ambula/io/formats/mat5_check.h"
#include "ambula/io/formats/mat_hdf5.h"

namespace ambula {

size_t MatValue::size() const {
  if (!variable_ || variable_->dims == nullptr || variable_->data == nullptr) return 0;
  size_t count = 1;
  for (int i = 0; i < variable_->rank; ++i) {
    if (__builtin_mul_overflow(count, variable_->dims[i], &count)) return 0;
  }
  return count;
}

size_t MatValue::n_rows() const {
  return size() == 0 || variable_->rank == 0 ? 0 : variable_->dims[0];
}

MatValue MatValue::field(const char* name, size_t index) const {
  if (index >= size() || variable_->class_type != MAT_C_STRUCT) return {};
  matvar_t* found = Mat_VarGetStructFieldByName(variable_.get(), name, index);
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

bool MatValue::is_text() const { return size() > 0 && variable_->class_type == MAT_C_CHAR; }

std::string MatValue::text() const {
  if (const auto value = number()) return fmt::format("{}", *value);
  if (!is_text()) return "";
  std::string bytes(static_cast<const char*>(variable_->data), variable_->nbytes);
  const bool is_wide = variable_->data_type == MAT_T_UINT16 || variable_->data_type == MAT_T_UTF16;
  return is_wide ? decode_text("\xFF\xFE" + bytes) : bytes;
}

std::vector<MatValue> read_mat(const std::string& path, std::span<const char* const> names,
                               std::span<const char* const> fields) {
  // Neither matio nor HDF5 is thread-safe. Their logs are silenced, so a failure shows as a missing
  // variable.
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  Mat_LogInitFunc("ambula", [](int /*level*/, char* /*message*/) {});
  std::vector<MatValue> values;
  const auto keep = [&](matvar_t* variable) {
    values.push_back(variable == nullptr ? MatValue() : MatValue({variable, Mat_VarFree}));
  };
  if (InputFile(path).read(124, 2) == std::string_view("\0\2", 2)) {
    std::ranges::for_each(read_mat_hdf5(path, names, fields), keep);
    return values;
  }
  require_sound_mat5(InputFile(path));
  const std::unique_ptr<mat_t, decltype(&Mat_Close)> file(Mat_Open(path.c_str(), MAT_ACC_RDONLY),
                                                          Mat_Close);
  if (!file) fail("it is a damaged MATLAB file. Save it again.");
  for (const char* name : names) keep(Mat_VarRead(file.get(), name));
  return values;
}

}  // namespace ambula
