// A lab's own Python files, and the permission to run them. Nothing is allowed until a front end
// says so, for a flag or an argument that its user gave. No file or request reaches these calls.
// All of this is for the whole process, and is thread-safe.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace ambula {

inline constexpr std::string_view kPythonPrefix = "python:";
// The decoder's list of this name holds the hash of the file's text.
inline constexpr const char* kCodeHashKey = "sha256";

bool is_python_decoder(std::string_view name);
// Returns a decoder's name in lower case, except for any path in it.
std::string decoder_name(std::string_view text);
// Returns the name with its path counted from `folder`. Any other decoder's name is unchanged.
std::string decoder_in(const std::string& folder, const std::string& name);

// Allows all code. With a `folder`, every file is looked for there, by its own name alone.
void allow_all_code(const std::string& folder = "");
// Allows one piece of code. `key` is a decoder's name, or the hash of a file or a fitted
// classifier.
void allow_code(const std::string& key);
// These throw an InputError that begins with `what`, and says how to allow it.
[[noreturn]] void refuse_code(const std::string& what);
void require_code_allowed(const std::string& key, const std::string& what);
// Returns the names of the decoders in the folder of allow_all_code().
std::vector<std::string> offered_python_decoders();

struct CodeFile {
  std::string path;
  std::string text;
  std::string sha256;
};

// Reads the file that a decoder's name gives, and keeps it, so that editing it changes no work that
// is under way. It runs nothing. If the name is allowed, so is this text.
CodeFile read_code(const std::string& name);
// Returns what read_code() kept. Throws an InputError if it has kept nothing with this hash.
CodeFile kept_code(const std::string& sha256);

std::string sha256_of(std::string_view text);

}  // namespace ambula
