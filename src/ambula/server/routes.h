// The HTTP interface. See docs/http.md.
#pragma once

#include <atomic>
#include <functional>
#include <string>

#include "ambula/core/embedded_file.h"
#include "ambula/net/connection.h"

namespace ambula::server {

// Returns the web pages that are compiled in, by file name.
std::span<const EmbeddedFile> web_files();
// Returns the files of the manual's site, by their paths below /help/.
std::span<const EmbeddedFile> help_files();

struct ServeOptions {
  std::string study;
  Endpoint endpoint;
  uint64_t seed = 0;
  // Is called once, with the address of each page including its token. It must be set.
  std::function<void(const std::string& operator_url, const std::string& participant_url)> on_ready;
  // The study's log has it for changes whose requests name nobody. The default is the login name.
  std::string operator_name;
};

// Serves the console until `interrupt` is set, which also stops the device and ends any run. It
// sets the process's wording of settings (core/setting.h) to the console's.
void serve(const ServeOptions& options, const std::atomic<bool>& interrupt);

}  // namespace ambula::server
