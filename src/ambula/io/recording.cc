#include "ambula/io/recording.h"

#include <algorithm>
#include <array>
#include <filesystem>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/text.h"
#include "ambula/io/conventions.h"
#include "ambula/io/declared_types.h"
#include "ambula/io/events_table.h"
#include "ambula/io/formats/brainvision.h"
#include "ambula/io/formats/companion_file.h"
#include "ambula/io/formats/csv.h"
#include "ambula/io/formats/easy.h"
#include "ambula/io/formats/edf.h"
#include "ambula/io/formats/eeglab.h"
#include "ambula/io/formats/gdf.h"
#include "ambula/io/formats/openbci.h"
#include "ambula/io/formats/xdf.h"

namespace ambula {
namespace {

constexpr size_t kHeadBytes = size_t{1} << 16;

struct Format {
  std::string_view name;
  bool (*matches)(std::string_view head);  // `head` is the start of the file.
  std::unique_ptr<RecordingReader> (*open)(const std::string& path, const ReadOptions& options);
};

// The first format that matches is used.
constexpr std::array kFormats{
    Format{"EDF", is_edf, open_edf},
    Format{"BDF", is_bdf, open_edf},
    Format{"GDF", is_gdf, open_gdf},
    Format{"XDF", is_xdf, open_xdf},
    Format{"EEGLAB (.set)", is_matlab, open_eeglab},
    Format{"BrainVision (.vhdr)", is_brainvision, open_brainvision},
    Format{"OpenBCI text", is_openbci, open_openbci},
    Format{"Neuroelectrics .easy", is_easy, open_easy},
    Format{"CSV", is_csv, open_csv},  // This is last, since it matches any table of numbers.
};

// Returns the header that belongs to a data or marker file, if `path` is one. People often give the
// largest file of a set, which cannot be read without its header.
std::optional<std::string> header_of(const std::string& path, std::string_view head) {
  const std::string extension = lower_case(std::filesystem::path(path).extension().string());
  const bool is_of_brainvision = extension == ".eeg" || extension == ".dat" || extension == ".vmrk";
  if ((!is_of_brainvision && extension != ".fdt") || is_edf(head) || is_gdf(head)) return {};
  std::vector<std::string> ignored;
  return find_companion(path, "", is_of_brainvision ? ".vhdr" : ".set", ignored);
}

}  // namespace

std::unique_ptr<RecordingReader> open_recording(const std::string& path,
                                                const ReadOptions& options) {
  return with_context(path, [&] {
    const InputFile file(path);
    const std::string head = file.read(0, std::min<uint64_t>(file.size(), kHeadBytes));
    if (head.empty()) fail("the file is empty. Copy it again from its source.");
    if (const auto header = header_of(path, head)) return open_recording(*header, options);
    std::vector<std::string> names;
    for (const Format& format : kFormats) {
      names.emplace_back(format.name);
      if (!format.matches(head)) continue;
      auto reader = format.open(path, options);
      std::vector<std::string> types = DeclaredTypes::of(*reader);
      add_bids_types(path, reader->info().channels, types);
      const auto events_path =
          options.events_path.empty() ? find_bids_events(path) : options.events_path;
      if (events_path) reader = replace_events(std::move(reader), *events_path);
      return apply_conventions(with_declared_types(std::move(reader), std::move(types)), options);
    }
    fail(
        "this is not a recording that Ambula knows, or a table with no rows of numbers. Give one "
        "of: {}.",
        join(names));
  });
}

}  // namespace ambula
