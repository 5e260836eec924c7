#include "ambula/cli/output_guard.h"

#include "ambula/core/error.h"
#include "ambula/io/recording.h"
#include "ambula/io/study_records.h"
#include "ambula/platform/filesystem.h"
#include "ambula/report/document.h"

namespace ambula::cli {

void require_not_a_recording(const std::string& output) {
  require_not_a_study_record(output);
  try {
    open_recording(output);
  } catch (const InputError&) {
    return;
  }
  fail("{}: this is a recording, and would be lost. Choose another output name.", output);
}

void require_not_a_study_report(const std::string& page) {
  require_not_a_study_record(page);
  for (const std::string& folder : {report::tables_folder(page), report::people_folder(page)}) {
    std::error_code missing;
    for (const auto& file : filesystem::recursive_directory_iterator(folder, missing))
      require_not_a_study_record(file.path());
  }
}

}  // namespace ambula::cli
