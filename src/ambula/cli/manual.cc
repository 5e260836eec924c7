#include "ambula/cli/manual.h"

#include <fmt/core.h>

#include <algorithm>

#include "ambula/core/text.h"
#include "ambula/core/version.h"
#include "ambula/decode/registry.h"
#include "ambula/device/open_device.h"
#include "ambula/protocol/protocol_file.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/source/open_source.h"

namespace ambula::cli {
namespace {

bool is_option(const Flag& flag) { return flag.names.starts_with('-'); }

// Escapes text for roff. The leading \& keeps a dot or an apostrophe from being read as a command.
std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char c : text) escaped += c == '\\' ? "\\e" : c == '-' ? "\\-" : std::string(1, c);
  return escaped;
}

std::string roff_entries(std::span<const Flag> flags) {
  std::string text;
  for (const Flag& flag : flags) {
    text += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}\n", roff(join(split(flag.names, ','))),
                        roff(flag.value_name), roff(flag.help));
  }
  return text;
}

std::string synopsis(const Subcommand& subcommand) {
  std::string text = "ambula " + subcommand.name;
  for (const Flag& flag : subcommand.flags) {
    if (!flag.required) continue;
    text += " " + split(flag.names, ',')[0] + (is_option(flag) ? " " + flag.value_name : "");
    if (std::holds_alternative<std::vector<std::string>*>(flag.target)) text += "...";
  }
  return text + " [options]";
}

template <typename Range>
std::string name_words(const Range& items) {
  std::string names;
  for (const auto& item : items) names += fmt::format("{} ", item.name);
  return names;
}

template <typename Type>
std::string prefixes_of(std::span<const Type> types) {
  return join(each(types, [](const Type& type) { return type.scheme.prefix(); }), " ");
}

std::string option_words(std::span<const Flag> flags) {
  std::string words;
  for (const Flag& flag : flags) {
    if (is_option(flag)) words += join(split(flag.names, ','), " ") + " ";
  }
  return words;
}

// Returns the words that can follow a flag, where they are known. A value name in lower case, such
// as "real|max", lists its choices.
std::string value_words(const Flag& flag) {
  if (flag.names == "--decoder") return name_words(decoder_types());
  if (flag.names == "--source") return prefixes_of(source_types());
  if (flag.names == "--device") return prefixes_of(device_types());
  if (flag.names == "--recipe") return name_words(shipped_recipes());
  if (flag.names == "--protocol" && flag.value_name == "NAME|FILE")
    return name_words(shipped_protocols());
  return flag.value_name == lower_case(flag.value_name) ? join(split(flag.value_name, '|'), " ")
                                                        : "";
}

}  // namespace

std::string man_page(const Manual& manual) {
  std::string text = fmt::format(R"(.TH AMBULA 1 "" "ambula {}" "User Commands"
.nh
.ad l
.SH NAME
ambula \- a brain-computer interface that starts and stops an exoskeleton
.SH SYNOPSIS
\fBambula\fR \fICOMMAND\fR [options]
.SH DESCRIPTION
{}
.SH OPTIONS
{}.PP
Every command takes \fB\-\-help\fR, and these:
{}.SH COMMANDS
)",
                                 version(), roff(manual.description),
                                 roff_entries(manual.own_flags), roff_entries(manual.common_flags));
  for (const Subcommand& subcommand : manual.subcommands) {
    text += fmt::format(".SS \"{}\"\n{}.\n{}.PP\nExample: {}\n", roff(synopsis(subcommand)),
                        roff(subcommand.summary), roff_entries(subcommand.flags),
                        roff(subcommand.example));
  }
  return text + R"(.SH EXIT STATUS
0 when done, 1 for bad input, 2 for bad usage, and 3 for a run that a safety fault ended.
.SH FILES
.TP
/usr/share/doc/ambula/
The manual and the examples.
.TP
/usr/share/ambula/
Copies of the shipped recipes and protocols, to start your own from.
)";
}

std::string bash_completion(const Manual& manual) {
  std::string values;
  std::string options;
  for (const Subcommand& subcommand : manual.subcommands) {
    for (const Flag& flag : subcommand.flags) {
      if (const std::string words = value_words(flag); !words.empty())
        values += fmt::format("      '{} {}') words='{}' ;;\n", subcommand.name,
                              split(flag.names, ',').back(), words);
    }
    options += fmt::format("      {}) words='{}{}--help' ;;\n", subcommand.name,
                           option_words(subcommand.flags), option_words(manual.common_flags));
  }
  return fmt::format(R"(# Where no word matches, Bash completes a file's name.
_ambula() {{
  local words=
  if ((COMP_CWORD == 1)); then
    words='{}{}--help --version'
  elif [[ $2 == -* ]]; then
    case ${{COMP_WORDS[1]}} in
{}    esac
  else
    case "${{COMP_WORDS[1]}} $3" in
{}    esac
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
  if [[ ${{COMPREPLY[*]}} == *: ]]; then compopt -o nospace 2>/dev/null || true; fi
}}
complete -o default -F _ambula ambula
)",
                     name_words(manual.subcommands), option_words(manual.own_flags), options,
                     values);
}

}  // namespace ambula::cli
