#include "ambula/io/recording.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/legacy_encoding.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/bids.h"
#include "ambula/io/conventions.h"
#include "ambula/io/declared_types.h"
#include "ambula/io/event_clock.h"
#include "ambula/io/events_table.h"
#include "ambula/io/foreign_formats.h"
#include "ambula/io/formats/bci2000.h"
#include "ambula/io/formats/brainflow_table.h"
#include "ambula/io/formats/brainvision.h"
#include "ambula/io/formats/companion_file.h"
#include "ambula/io/formats/csv.h"
#include "ambula/io/formats/easy.h"
#include "ambula/io/formats/edf.h"
#include "ambula/io/formats/eeglab.h"
#include "ambula/io/formats/fif.h"
#include "ambula/io/formats/gdf.h"
#include "ambula/io/formats/matlab.h"
#include "ambula/io/formats/openbci.h"
#include "ambula/io/formats/openvibe.h"
#include "ambula/io/formats/xdf.h"
#include "ambula/io/limits.h"
#include "ambula/io/trigger_events.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

struct Format {
  std::string_view name;
  bool (*matches)(std::string_view head);  // `head` is the start of the file.
  std::unique_ptr<RecordingReader> (*open)(const std::string& path, const ReadOptions& options);
  // A format without a signature is tried only after the foreign ones have been ruled out.
  bool has_signature = true;
  bool has_label_columns = false;
};

// The first format that matches is used. CSV is last, since it matches any table of numbers.
constexpr std::array kFormats{
    Format{"EDF", is_edf, open_edf},
    Format{"BDF", is_bdf, open_edf},
    Format{"GDF", is_gdf, open_gdf},
    Format{"XDF", is_xdf, open_xdf},
    Format{"FIF", is_fif, open_fif},
    Format{"BCI2000", is_bci2000, open_bci2000, true, true},
    Format{"OpenViBE (.ov)", is_openvibe, open_openvibe},
    Format{"EEGLAB (.set), MATLAB", is_matlab, open_matlab, true, true},
    Format{"BrainVision (.vhdr)", is_brainvision, open_brainvision},
    Format{"OpenBCI text", is_openbci, open_openbci, true, true},
    Format{"BrainFlow", is_brainflow_table, open_brainflow_table, false},
    Format{"Neuroelectrics .easy", is_easy, open_easy, false},
    Format{"CSV", is_csv, open_csv, false, true},
};

const Format& format_of(const std::string& path, std::string_view head) {
  std::vector<std::string> names;
  for (const Format& format : kFormats) {
    if (!format.has_signature) refuse_foreign_format(path, head);
    if (format.matches(head)) return format;
    names.emplace_back(format.name);
  }
  fail(
      "this is not a recording that Ambula knows, or a table with no rows of numbers. Give one "
      "of: {}.",
      join(names));
}

// Returns the header that belongs to a data or marker file, if `path` is one. People often give the
// largest file of a set, which cannot be read without its header.
std::optional<std::string> header_of(const std::string& path, std::string_view head) {
  const std::string extension = lower_case(filesystem::path(path).extension().string());
  const bool is_of_brainvision =
      extension == ".eeg" || extension == ".dat" || extension == ".vmrk" || extension == ".amrk";
  if ((!is_of_brainvision && extension != ".fdt") || is_edf(head) || is_gdf(head) ||
      is_bci2000(head))
    return {};
  std::vector<std::string> ignored;
  if (!is_of_brainvision) return find_companion(path, "", ".set", ignored);
  const auto header = find_companion(path, "", ".vhdr", ignored);
  return header ? header : find_companion(path, "", ".ahdr", ignored);
}

void warn_of_guessed_text(const LegacyEncoding& encoding, RecordingInfo& info) {
  const auto was_guessed = [&](const std::string& text) { return encoding.was_guessed(text); };
  const auto event = std::ranges::find_if(info.events, was_guessed, &Event::label);
  const auto channel = std::ranges::find_if(info.channels, was_guessed, &Channel::name);
  if (event == info.events.end() && channel == info.channels.end()) return;
  info.warnings.push_back(fmt::format(
      "The text is not UTF-8, and reads as '{}' in the Western code page. If that is wrong, name "
      "its own, as in {} for Cyrillic, or save it as UTF-8.",
      event != info.events.end() ? event->label : channel->name, setting("encoding", "cp1251")));
}

// BIDS counts the stored samples from the first. The parts of a split recording share one table,
// which counts from the first part's.
EventOrigin origin_in_bids(const std::string& path, const std::string& table_path,
                           const RecordingInfo& info) {
  EventOrigin origin{.first_sample_s = 0, .skips_gaps = true};
  const std::string part = bids_entity(path, "split");
  if (part.empty() || !bids_entity(table_path, "split").empty()) return origin;
  origin.spans_other_parts = true;
  if (parse_number(part) == 1) return origin;
  std::string first = path;
  first.replace(first.rfind("split-" + part) + std::strlen("split-"), part.size(),
                fmt::format("{:0{}}", 1, part.size()));
  if (std::error_code error; info.format != "FIF" || !filesystem::exists(first, error))
    fail(
        "its events count from the start of the first part, {}. Put that FIF file beside it, or "
        "give this part's own events with {}.",
        first, setting("events"));
  origin.first_sample_s = numbering_start_s(info) - with_context(first, [&] {
                            return numbering_start_s(open_fif(first, {})->info());
                          });
  return origin;
}

std::unique_ptr<RecordingReader> open_file(const std::string& path, ReadOptions options) {
  const InputFile file(path);
  const std::string head = file.read(0, std::min<uint64_t>(file.size(), kHeadBytes));
  if (head.empty()) fail("the file is empty. Copy it again from its source.");
  if (const auto header = header_of(path, head)) return open_recording(*header, options);
  const Format& format = format_of(path, head);

  const bool is_table_given = !options.events_path.empty();
  const auto bids_table = find_bids_events(path);
  if (!is_table_given && options.trigger.empty()) options.events_path = bids_table.value_or("");
  const bool has_table = !options.events_path.empty();
  std::error_code error;
  const bool is_of_bids =
      bids_table && (*bids_table == options.events_path ||
                     filesystem::equivalent(*bids_table, options.events_path, error));
  if (!options.label_column.empty() && !has_table && !format.has_label_columns)
    fail("{} is for a table, and this file is none. Give one with {}, or a channel with {}.",
         setting("label_column"), setting("events"), setting("trigger"));
  ReadOptions of_format = options;
  if (has_table) of_format.label_column.clear();

  const LegacyEncoding encoding(options.encoding);
  auto reader = format.open(path, of_format);
  std::vector<std::string> types = DeclaredTypes::of(*reader);
  add_bids_types(path, reader->info().channels, types);
  const std::vector<size_t> bad_channels = find_bids_bad_channels(path, reader->info().channels);
  const auto unlisted = describe_unlisted_channels(path, reader->info().channels);
  EventOrigin origin =
      is_of_bids ? origin_in_bids(path, *bids_table, reader->info()) : EventOrigin();
  // A table that the user gives may be on the recording's own clock, whatever its name.
  if (is_table_given && !origin.spans_other_parts) origin.first_sample_s.reset();
  const auto complete = [&](RecordingInfo& info) {
    if (unlisted && !info.has_exact_rails) info.warnings.push_back(*unlisted);
    info.bad_channels.insert(info.bad_channels.end(), bad_channels.begin(), bad_channels.end());
    if ((!has_table || !options.trigger.empty()) && has_trigger_channel(info, options.trigger))
      add_trigger_events(*format.open(path, of_format), options.trigger, info);
    if (has_table) take_events_counted_from(origin, options, info);
    warn_of_guessed_text(encoding, info);
  };
  return apply_conventions(with_declared_types(std::move(reader), std::move(types)), options,
                           complete);
}

}  // namespace

std::unique_ptr<RecordingReader> open_recording(const std::string& path,
                                                const ReadOptions& options) {
  const std::string file = find_one_recording(path, options.runs);
  return with_context(file, [&] { return open_file(file, options); });
}

}  // namespace ambula
