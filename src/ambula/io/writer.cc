#include "ambula/io/writer.h"

#include <array>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/formats/brainvision.h"
#include "ambula/io/formats/edf.h"
#include "ambula/io/formats/gdf.h"
#include "ambula/io/study_records.h"

namespace ambula {
namespace {

struct Writer {
  std::string_view extension;
  std::vector<std::string> (*write)(const std::string& path, const OpenRecording& open);
};

constexpr std::array kWriters{
    Writer{".vhdr", write_brainvision},
    Writer{".gdf", write_gdf},
    Writer{".edf", write_edf},
    Writer{".bdf", write_bdf},
};

}  // namespace

std::vector<std::string> write_recording(const std::string& path, const OpenRecording& open) {
  require_not_a_study_recording(path);
  std::vector<std::string> extensions;
  for (const Writer& writer : kWriters) {
    if (lower_case(path).ends_with(writer.extension)) return writer.write(path, open);
    extensions.emplace_back(writer.extension);
  }
  fail("{}: the extension sets the format. End the name with one of: {}.", path, join(extensions));
}

}  // namespace ambula
