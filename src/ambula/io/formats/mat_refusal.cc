// Takes the place of mat_file.cc in a build without matio. No file is read, so every value is
// missing.
#include "ambula/core/error.h"
#include "ambula/io/formats/mat_file.h"

namespace ambula {
namespace {

[[noreturn]] void refuse_matlab() {
  fail(
      "this build of Ambula reads no MATLAB files, and so none of EEGLAB or FieldTrip. Export the "
      "data as BrainVision or EDF, or run `ambula convert` on Linux.");
}

}  // namespace

size_t MatValue::size() const { return 0; }
size_t MatValue::n_rows() const { return 0; }
size_t MatValue::n_dimensions() const { return 0; }
std::vector<size_t> MatValue::shape() const { return {}; }
MatValue MatValue::field(const char* /*name*/, size_t /*index*/) const { return {}; }
std::vector<NamedMatValue> MatValue::fields(size_t /*index*/) const { return {}; }
MatValue MatValue::cell(size_t /*index*/) const { return {}; }
MatValue MatValue::struct_at(size_t /*index*/) const { return {}; }
std::optional<std::pair<SampleType, const char*>> MatValue::numbers() const { return {}; }
std::optional<double> MatValue::number() const { return {}; }
std::vector<double> MatValue::doubles(size_t /*n_most*/) const { return {}; }
std::vector<std::string> MatValue::texts(size_t /*n_most*/) const { return {}; }
std::string MatValue::text() const { return ""; }
bool MatValue::is_text() const { return false; }

std::string matlab_library() { refuse_matlab(); }

std::vector<MatValue> read_mat(const std::string& /*path*/, std::span<const char* const> /*names*/,
                               std::span<const char* const> /*fields*/) {
  refuse_matlab();
}

std::vector<NamedMatValue> read_whole_mat(const std::string& /*path*/) { refuse_matlab(); }

}  // namespace ambula
