// The HTTP interface. See docs/http.md.
#pragma once

#include <atomic>
#include <functional>
#include <string>

#include "ambula/core/embedded_file.h"
#include "ambula/net/connection.h"

namespace ambula::server {

// The built pages, by file name.
std::span<const EmbeddedFile> web_files();

struct ServeOptions {
  std::string study;
  Endpoint endpoint;
  uint64_t seed = 0;
  // Told the address of each page, with its token.
  std::function<void(const std::string& operator_url, const std::string& participant_url)> on_ready;
};

// Until `interrupt` is set, which also ends any run with the device standing.
void serve(const ServeOptions& options, const std::atomic<bool>& interrupt);

}  // namespace ambula::server
