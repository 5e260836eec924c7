#include "ambula/source/lsl_search.h"

#include <algorithm>
#include <array>

#include "ambula/core/setting.h"
#include "ambula/io/formats/lsl_description.h"

namespace ambula {
namespace {

constexpr double kWaitS = 5;  // A stream that must exist has this long to be found.
// A stream that need not exist, such as a namesake or the markers, is searched for this long.
constexpr double kShortSearchS = 0.6;
constexpr double kListingSearchS = 1;
constexpr size_t kMaxNamesListed = 20;
constexpr int kMaxStreamsFound = 64;

struct Stream {
  lsl::Handle handle;
  LslDescription about;  // A search does not give the channels' names.
};

LslDescription description_of(const lsl::Handle& stream) {
  const lsl::Library& api = lsl::library();
  const std::unique_ptr<char, void (*)(char*)> xml(api.get_xml(stream.get()), api.destroy_string);
  return parse_lsl_description(xml.get());
}

// Finds the streams with any of these names, or all streams if there are none. A search by name
// returns as soon as `n_enough` are found.
std::vector<Stream> resolve(const std::vector<std::string>& names, int n_enough, double timeout_s) {
  const lsl::Library& api = lsl::library();
  const auto condition = [](const std::string& name) {
    const char quote = name.find('\'') == std::string::npos ? '\'' : '"';
    return "name=" + (quote + name) + quote;
  };
  const std::string xpath = "(" + join(each(names, condition), " or ") + ")";
  std::array<void*, kMaxStreamsFound> found{};
  const int n_found = names.empty() ? api.resolve_all(found.data(), found.size(), timeout_s)
                                    : api.resolve_bypred(found.data(), found.size(), xpath.c_str(),
                                                         n_enough, timeout_s);
  std::vector<Stream> streams;
  for (void* info : std::span(found).first(std::max(n_found, 0))) {
    lsl::Handle handle(info, api.destroy_streaminfo);
    try {
      LslDescription about = description_of(handle);
      streams.push_back({std::move(handle), std::move(about)});
    } catch (const InputError&) {
      if (!names.empty()) throw;  // A stranger's broken stream must not hide the others.
    }
  }
  return streams;
}

std::string describe(const Stream& stream) {
  const LslDescription& about = stream.about;
  return fmt::format(
      "type '{}', {} channel{}, {}, on {}{}", about.type, about.channels.size(),
      about.channels.size() == 1 ? "" : "s",
      about.nominal_rate_hz > 0 ? fmt::format("{:g} Hz", about.nominal_rate_hz) : "irregular",
      about.hostname, about.source_id.empty() ? "" : ", source ID '" + about.source_id + "'");
}

// Returns every stream with this name, and at least one.
std::vector<Stream> namesakes(const std::string& name) {
  std::vector<Stream> first;
  if (!name.empty()) first = resolve({name}, 1, kWaitS);
  if (first.empty()) {
    const auto names = distinct(each(list_lsl_streams(), &FoundPlace::place));
    fail("no stream is named '{}'. Start it, and check the firewall. Streams found: {}.", name,
         names.empty() ? "none" : name_some(names, kMaxNamesListed));
  }
  std::vector<Stream> all = resolve({name}, kMaxStreamsFound, kShortSearchS);
  return all.empty() ? std::move(first) : std::move(all);
}

// OpenViBE gives its EEG the type "signal".
bool is_eeg(const Stream& stream) {
  const std::string type = lower_case(stream.about.type);
  return stream.about.nominal_rate_hz > 0 && (type == "eeg" || type == "signal");
}

bool is_markers(const Stream& stream) {
  return stream.about.nominal_rate_hz == 0 || lower_case(stream.about.type).starts_with("marker");
}

lsl::Handle only_markers(std::vector<Stream> streams, const std::string& name) {
  if (streams.size() > 1) std::erase_if(streams, std::not_fn(is_markers));
  if (streams.size() != 1)
    fail("several streams are named '{}'. Give each a name of its own.", name);
  return std::move(streams[0].handle);
}

}  // namespace

lsl::Handle find_lsl_signal(const std::string& name, const std::string& match) {
  std::vector<Stream> streams = namesakes(name);
  const std::string listing = join(each(streams, describe), "; ");
  if (!match.empty())
    std::erase_if(streams, [&](const Stream& stream) {
      return lower_case(stream.about.type) != lower_case(match) &&
             stream.about.source_id != match && stream.about.hostname != match;
    });
  if (streams.empty())
    fail("{} fits no stream named '{}'. Give the type, source ID or host of one: {}.",
         setting("lsl_match", match), name, listing);
  if (streams.size() > 1) std::erase_if(streams, std::not_fn(is_eeg));
  if (streams.size() != 1)
    fail("several streams are named '{}': {}. Choose one by its type, source ID or host, with {}.",
         name, listing, setting("lsl_match"));
  return std::move(streams[0].handle);
}

lsl::Handle find_lsl_markers(const std::string& name) {
  return only_markers(namesakes(name), name);
}

lsl::Handle find_lsl_markers_again(const std::string& name, const std::string& hostname) {
  std::vector<Stream> streams = resolve({name}, kMaxStreamsFound, kShortSearchS);
  // The signal may have the same name.
  std::erase_if(streams, [&](const Stream& stream) {
    return stream.about.hostname != hostname || is_eeg(stream);
  });
  if (streams.empty()) fail("no stream is named '{}'. Start it again.", name);
  return only_markers(std::move(streams), name);
}

std::optional<lsl::Handle> find_lsl_markers_of(const lsl::Handle& signal) {
  const LslDescription about = description_of(signal);
  const std::string& name = about.name;
  // Ambula's own name, and then that of Brain Products and g.tec.
  std::vector<std::string> names{name + "-markers", name + "-Markers"};
  // NIC2 has X-EEG and X-Markers. OpenViBE has openvibeSignal and openvibeMarkers.
  for (const std::string_view ending : {"EEG", "Signal"}) {
    if (name.ends_with(ending) && name != ending)
      names.push_back(name.substr(0, name.size() - ending.size()) + "Markers");
  }
  std::vector<Stream> streams = resolve(names, kMaxStreamsFound, kShortSearchS);
  if (streams.size() > 1)
    std::erase_if(streams,
                  [&](const Stream& stream) { return stream.about.hostname != about.hostname; });
  if (streams.size() != 1) return {};
  return std::move(streams[0].handle);
}

std::vector<FoundPlace> list_lsl_streams() {
  std::vector<FoundPlace> places = each(resolve({}, 0, kListingSearchS), [](const Stream& stream) {
    return FoundPlace{stream.about.name, describe(stream)};
  });
  std::ranges::sort(places, {}, [](const FoundPlace& one) { return one.place + one.detail; });
  return places;
}

}  // namespace ambula
