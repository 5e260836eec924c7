#include "ambula/io/recording.h"

#include <algorithm>
#include <array>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/text.h"
#include "ambula/io/conventions.h"
#include "ambula/io/formats/brainvision.h"
#include "ambula/io/formats/edf.h"
#include "ambula/io/formats/eeglab.h"
#include "ambula/io/formats/gdf.h"
#include "ambula/io/formats/xdf.h"

namespace ambula {
namespace {

constexpr size_t kHeadBytes = size_t{1} << 16;

struct Format {
  std::string_view name;
  bool (*matches)(std::string_view head);  // The file's first bytes.
  std::unique_ptr<RecordingReader> (*open)(const std::string& path, const ReadOptions& options);
};

// The first that matches wins.
constexpr std::array kFormats{
    Format{"EDF", is_edf, open_edf},
    Format{"BDF", is_bdf, open_edf},
Format{"GDF", is_gdf, open_gdf},
Format{"XDF", is_xdf, open_xdf},
Format{"EEGLAB (.set)", is_matlab, open_eeglab},
Format{"BrainVision (.vhdr)", is_brainvision, open_brainvision},
};

}  // namespace

std::unique_ptr<RecordingReader> open_recording(const std::string& path,
                                                const ReadOptions& options) {
  return with_context(path, [&] {
    const InputFile file(path);
    const std::string head = file.read(0, std::min<uint64_t>(file.size(), kHeadBytes));
    if (head.empty()) fail("the file is empty. Copy it again from its source.");
    std::vector<std::string> names;
    for (const Format& format : kFormats) {
      if (format.matches(head)) return apply_conventions(format.open(path, options), options);
      names.emplace_back(format.name);
    }
    fail("this is not a recording that Ambula knows. Give one of: {}.", join(names));
  });
}

}  // namespace ambula
