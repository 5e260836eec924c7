#include "ambula/analysis/score_cache.h"

#include <set>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/sha256.h"
#include "ambula/core/text.h"
#include "ambula/core/version.h"
#include "ambula/io/json_files.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

namespace fs = filesystem;

constexpr int kCacheVersion = 1;

std::string fingerprint_of(const RunInput& run) {
  const ReadOptions& reading = run.reading;
  std::string text = fmt::format("{} {} {} {} {} {} {} {}", reading.unit, join(reading.montage),
                                 reading.sampling_rate_hz, reading.stream, reading.events_clock,
                                 reading.label_column, reading.trigger, reading.encoding);
  std::error_code error;
  const fs::directory_iterator folder(fs::path(run.files->raw("")).parent_path(), error);
  for (const fs::path& path : std::set<fs::path>(folder, {})) {
    if (!path.filename().string().starts_with(run.name + "_")) continue;
    text += fmt::format(" {} {} {}", path.filename().string(), fs::file_size(path, error),
                        fs::last_write_time(path, error).time_since_epoch().count());
  }
  return text;
}

}  // namespace

Json cached(const std::string& method, std::span<const RunInput> runs,
            const std::function<Json()>& compute) {
  std::string key = fmt::format("{} {} {}", kCacheVersion, version(), method);
  for (const RunInput& run : runs) {
    if (!run.files || !run.reading.events_path.empty()) return compute();
    key += fingerprint_of(run);
  }
  if (runs.empty() || !fs::exists(runs[0].files->extra("log.tsv"))) return compute();
  Sha256 hash;
  hash.add(std::as_bytes(std::span(key)));
  const fs::path path =
      runs[0].files->study / "derivatives/ambula/cache" / (hash.finish() + ".json");
  if (Json kept = read_json_or_null(path); kept.contains("result")) return kept["result"];
  Json result = compute();
  try {
    make_folder(path.parent_path());
    write_file(path, to_text({{"version", kCacheVersion}, {"result", result}}));
  } catch (const InputError&) {
    return result;  // A study that cannot be written to is only slower to report on.
  }
  return result;
}

}  // namespace ambula
