// The texts of the participant's display in one language. See docs/console.md for the files.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "ambula/core/embedded_file.h"

namespace ambula::server {

inline constexpr int kLanguageFormatVersion = 1;

struct Language {
  std::string code = "en";  // This is the file's name, and tells the browser which voice to use.
  std::string name = "English";
  bool is_machine_made = false;
  std::map<std::string, std::string> texts;  // The key is the English text, in lower case.

  // A text that the language lacks stays as it is.
  std::string translate(const std::string& text) const;
};

std::span<const EmbeddedFile> shipped_languages();

// Returns the shipped languages and those in the study's code/languages. A file there with a
// shipped language's name adds to that language. One that cannot be read is described in
// `problems`.
std::vector<Language> load_languages(const std::string& study, std::vector<std::string>& problems);

// Throws an InputError, which lists the choices, if there is no such language.
Language load_language(const std::string& study, const std::string& code);

}  // namespace ambula::server
