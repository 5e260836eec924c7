#include "ambula/io/letter_case.h"

#include <algorithm>
#include <vector>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/study.h"
#include "ambula/io/study_layout.h"

namespace ambula {
namespace {

void require_no_twin(const std::string& name, const std::vector<std::string>& known) {
  const auto twin = std::ranges::find(known, lower_case(name), lower_case);
  if (twin != known.end() && std::ranges::count(known, name) == 0)
    fail(
        "This disk cannot tell {} from {}, which the study has. Write it so, or choose another "
        "code.",
        name, *twin);
}

}  // namespace

void require_distinct_code(const std::string& study, const std::string& subject) {
  // The lock's file has a name in lower case.
  if (is_taken(filesystem::path(study) / ".AMBULA.LOCK"))
    require_no_twin(subject, list_subjects(study));
}

void require_own_spelling(const filesystem::path& folder) {
  for (filesystem::path part = folder; part.has_relative_path(); part = part.parent_path()) {
    const std::string name = part.filename();
    if (!(name.starts_with("sub-") || name.starts_with("ses-")) || !is_taken(part)) continue;
    std::vector<std::string> known;
    std::error_code error;
    for (const auto& entry : filesystem::directory_iterator(part.parent_path() / ".", error))
      known.push_back(entry.path().filename());
    require_no_twin(name, known);
  }
}

}  // namespace ambula
