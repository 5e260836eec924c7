#include "ambula/server/language.h"

#include <algorithm>
#include <set>

#include "ambula/core/config.h"
#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/platform/filesystem.h"

namespace ambula::server {
namespace {

namespace fs = filesystem;

void add_file(std::string_view toml, const fs::path& source, std::vector<Language>& languages) {
  const Config root = Config::parse(toml, source);
  root.require_version(kLanguageFormatVersion, "languages");
  root.allow_only({"version", "name", "machine_made", "texts"});
  const std::string code = lower_case(source.stem().string());
  const size_t place = place_of(each(languages, &Language::code), code);
  Language language = place < languages.size() ? languages[place] : Language{code, code};
  root.read("name", language.name);
  if (const Config* entry = root.find("machine_made")) language.is_machine_made = entry->flag();
  if (const Config* texts = root.find("texts")) {
    for (const Config& entry : texts->entries())
      language.texts[lower_case(entry.key())] = entry.text();
  }
  (place < languages.size() ? languages[place] : languages.emplace_back()) = language;
}

}  // namespace

std::string Language::translate(const std::string& text) const {
  const auto found = texts.find(lower_case(text));
  return found == texts.end() || found->second.empty() ? text : found->second;
}

std::vector<Language> load_languages(const std::string& study, std::vector<std::string>& problems) {
  std::vector<Language> languages{Language{}};
  for (const EmbeddedFile& file : shipped_languages()) add_file(file.text, file.name, languages);
  std::error_code error;
  const fs::directory_iterator folder(fs::path(study) / "code/languages", error);
  for (const fs::path& path : std::set<fs::path>(folder, {})) {
    try {
      if (lower_case(path.extension().string()) == ".toml")
        add_file(read_file(path), path, languages);
    } catch (const InputError& problem) {
      problems.emplace_back(problem.what());
    }
  }
  return languages;
}

Language load_language(const std::string& study, const std::string& code) {
  std::vector<std::string> problems;
  const std::vector<Language> languages = load_languages(study, problems);
  const std::string file = "/" + lower_case(code) + ".toml";
  for (const std::string& problem : problems) {
    if (lower_case(problem).find(file) != std::string::npos) fail("{}", problem);
  }
  const auto found = std::ranges::find(languages, lower_case(code), &Language::code);
  if (found == languages.end())
    fail("{} cannot be '{}'. Choose from {}, or add a file to the study's code/languages.",
         setting("language"), code, join(each(languages, &Language::code)));
  return *found;
}

}  // namespace ambula::server
