#include "ambula/benchmark/spec.h"

#include <algorithm>
#include <map>
#include <set>

#include "ambula/core/config.h"
#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/decode/python_code.h"
#include "ambula/decode/registry.h"
#include "ambula/io/bids.h"
#include "ambula/platform/file.h"
#include "ambula/platform/filesystem.h"
#include "ambula/recipe/recipe_code.h"
#include "ambula/recipe/recipe_file.h"

namespace ambula {
namespace {

namespace fs = filesystem;

// The names are in the order of Scheme.
const std::initializer_list<std::string_view> kSchemeNames{"within", "across", "tune_all",
                                                           "tune_last3"};

// Returns the items of a list. A single value counts as a list of one, and null as an empty list.
std::span<const Config> items_of(const Config* entry) {
  if (entry == nullptr) return {};
  if (!entry->is_list()) return {entry, 1};
  if (entry->items().empty()) entry->refuse("is empty. Give at least one, or leave it out");
  return entry->items();
}

template <typename T>
void add_once(std::vector<T>& values, T value, const Config& item) {
  if (std::ranges::count(values, value) > 0) item.refuse("names one thing twice. Give it once");
  values.push_back(std::move(value));
}

std::vector<std::string> matching_files(const Config& item, const fs::path& folder) {
  if (std::error_code error; fs::exists(folder / item.text(), error)) return {folder / item.text()};
  std::vector<std::string> files = platform::find_matches(folder, item.text());
  if (files.empty())
    item.refuse(
        fmt::format("names {}, and no file matches. Paths count from the folder of this file",
                    (folder / item.text()).string()));
  return files;
}

RunChoice read_choice(const Config& root) {
  const auto labels = [&](std::string_view key) {
    return root.find(key) == nullptr ? "" : join(root.find(key)->texts(), ",");
  };
  return {labels("subjects"), labels("sessions"), labels("tasks"), labels("runs")};
}

std::vector<BenchmarkPerson> people_in(const std::string& folder, const RunChoice& choice) {
  std::vector<BenchmarkPerson> people;
  for (const std::string& run : find_recordings(folder, choice)) {
    const std::string name = "sub-" + bids_entity(run, "sub");
    if (people.empty() || people.back().name != name) people.push_back({name});
    people.back().files.push_back(run);
  }
  return people;
}

std::vector<BenchmarkPerson> read_people(const Config& table, const fs::path& folder,
                                         const RunChoice& choice) {
  std::vector<BenchmarkPerson> people;
  std::set<fs::path> seen;
  for (const Config& entry : table.entries()) {
    BenchmarkPerson& person = people.emplace_back(BenchmarkPerson{entry.key()});
    for (const Config& item : items_of(&entry)) {
      for (const std::string& path : matching_files(item, folder)) {
        for (const std::string& file : find_recordings(path, choice)) {
          if (!seen.insert(fs::weakly_canonical(file)).second)
            item.refuse("names one thing twice. Give it once");
          person.files.push_back(file);
        }
      }
    }
  }
  return people;
}

bool is_toml(const std::string& name) { return lower_case(name).ends_with(".toml"); }

Recipe read_recipe(const Config& item, const fs::path& folder) {
  const std::string name = item.text();
  return with_context(item.place(),
                      [&] { return load_recipe(is_toml(name) ? (folder / name).string() : name); });
}

// A decoder's name changes the base recipe. A recipe file replaces it.
Candidate read_decoder(const Config& item, const Recipe& base, const fs::path& folder) {
  Candidate candidate{.decoder = decoder_name(item.text()), .recipe = base};
  if (is_toml(item.text())) {
    candidate.decoder = fs::path(item.text()).stem();
    candidate.recipe = read_recipe(item, folder);
  } else if (candidate.decoder != base.decoder) {
    with_context(item.place(), [&] { decoder_type(candidate.decoder); });
    candidate.recipe.use_decoder(decoder_in(folder, candidate.decoder));
  }
  return candidate;
}

std::vector<Candidate> read_candidates(const Config& root, const fs::path& folder) {
  const Config* named = root.find("recipe");
  const Recipe base = named == nullptr ? Recipe{} : read_recipe(*named, folder);
  std::vector<Candidate> decoders;
  std::vector<std::string> names;
  for (const Config& item : items_of(root.find("decoders"))) {
    decoders.push_back(read_decoder(item, base, folder));
    add_once(names, decoders.back().decoder, item);
  }
  if (decoders.empty()) decoders.push_back({.decoder = base.decoder, .recipe = base});
  std::vector<std::vector<std::string>> sets;
  for (const Config& item : items_of(root.find("channels"))) add_once(sets, item.texts(), item);

  std::vector<Candidate> candidates;
  for (Candidate& candidate : decoders) {
    pin_code(candidate.recipe);
    std::vector<std::string>& channels = candidate.recipe.signal.channels;
    for (const auto& set : sets.empty() ? std::vector<std::vector<std::string>>{channels} : sets) {
      channels = set;
      candidate.channels = join(set, ",");
      candidates.push_back(candidate);
    }
  }
  return candidates;
}

void read_schemes(const Config& entry, BenchmarkSpec& spec) {
  spec.schemes.clear();
  for (const Config& item : items_of(&entry)) {
    const auto scheme = static_cast<Scheme>(item.choice(kSchemeNames));
    if (scheme != Scheme::kWithin && spec.people.size() < 2)
      item.refuse("leaves a person out, and there is only one. Add people, or use 'within'");
    if (std::ranges::none_of(spec.candidates,
                             [&](const Candidate& c) { return c.supports(scheme); }))
      item.refuse("tunes a network, and no decoder here is one. Add one, such as 'eegnet'");
    add_once(spec.schemes, scheme, item);
  }
}

}  // namespace

std::string_view to_string(Scheme scheme) {
  return kSchemeNames.begin()[static_cast<size_t>(scheme)];
}

bool Candidate::supports(Scheme scheme) const {
  return scheme == Scheme::kWithin || scheme == Scheme::kAcross ||
         decoder_type(recipe.decoder).can_be_tuned;
}

BenchmarkSpec benchmark_of_folder(const std::string& folder, const RunChoice& runs,
                                  const Recipe& recipe, std::span<const std::string> decoders) {
  BenchmarkSpec spec{.people = people_in(folder, runs)};
  std::vector<std::string> names = distinct(each(decoders, decoder_name));
  if (names.empty()) names = {recipe.decoder};
  for (const std::string& name : names) {
    Candidate candidate{name, join(recipe.signal.channels, ","), recipe};
    decoder_type(name);  // This throws if there is none.
    candidate.recipe.use_decoder(name);
    pin_code(candidate.recipe);
    spec.candidates.push_back(std::move(candidate));
  }
  return spec;
}

BenchmarkSpec load_benchmark_spec(const std::string& path) {
  const Config root = Config::parse(read_file(path), path);
  root.require_version(kBenchmarkFormatVersion, "benchmarks");
  root.allow_only({"version", "recipe", "decoders", "channels", "schemes", "amounts", "people",
                   "bids", "subjects", "sessions", "tasks", "runs"});
  const fs::path folder = fs::path(path).parent_path();
  BenchmarkSpec spec;
  const Config* people = root.find("people");
  if (people != nullptr) spec.people = read_people(*people, folder, read_choice(root));
  if (const Config* bids = root.find("bids")) {
    if (people != nullptr) bids->refuse("names the people, and so does [people]. Keep one");
    if (std::error_code error; !fs::is_directory(folder / bids->text(), error))
      bids->refuse("is no folder. Paths count from the folder of this file");
    spec.people = people_in(folder / bids->text(), read_choice(root));
  }
  if (spec.people.empty())
    fail(
        "{}: it names no people. Add a table [people], with lines such as S01 = \"S01/*.edf\", or "
        "bids = \"FOLDER\".",
        path);
  spec.candidates = read_candidates(root, folder);
  if (const Config* schemes = root.find("schemes")) read_schemes(*schemes, spec);
  if (const Config* amounts = root.find("amounts")) {
    spec.amounts.clear();
    for (const Config& item : items_of(amounts)) {
      if (!(item.number() > 0 && item.number() <= 1))
        item.refuse("must be shares of the training trials, above 0 and up to 1");
      add_once(spec.amounts, item.number(), item);
    }
  }
  return spec;
}

}  // namespace ambula
