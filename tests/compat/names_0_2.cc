// The overloads of release 0.2 that Ambula itself does not call, and program_0_2.cc does not need.
#include "ambula/analysis/learning.h"
#include "ambula/io/conventions.h"
#include "ambula/io/formats/edf_annotations.h"
#include "ambula/io/formats/xdf_index.h"
#include "ambula/server/http.h"
#include "ambula/server/views.h"

namespace ambula {

// Nothing calls these two. They need only compile and link.
void read_as_in_0_2(const InputFile& file, RecordingInfo& info) {
  index_xdf(file, info.warnings);
  parse_annotations("", info.events);
  const std::vector<float> scales = settle_channels(info, {});
  apply_conventions(nullptr, {});
  analyse_person({});
}

void serve_as_in_0_2(Listener& listener, const SignalCheck& check, const std::atomic<bool>& ends) {
  server::signal_view(check);
  server::serve_http(listener, [](const server::Request&) { return server::Response(); }, ends);
}

}  // namespace ambula
