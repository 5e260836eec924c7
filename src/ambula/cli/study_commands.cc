#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <memory>

#include "ambula/cli/json.h"
#include "ambula/cli/subcommand.h"
#include "ambula/cli/terminal.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/study/copy_study.h"
#include "ambula/study/verify.h"

namespace ambula::cli {
namespace {

struct StudyFlags {
  std::string study;
  std::vector<std::string> studies;
  std::vector<std::string> prefixes;
  std::string output;
  bool accepts = false;
};

Json flaw_json(const Flaw& flaw) {
  constexpr std::array kKinds{"missing", "damaged", "edited"};
  return {
      {"path", flaw.path}, {"kind", kKinds[static_cast<size_t>(flaw.kind)]}, {"text", flaw.text()}};
}

void print_verification(const Verification& found) {
  fmt::print("Runs checked: {}. Files compared with their checksums: {}.\n", found.n_runs,
             found.n_files);
  if (!found.without_checksums.empty())
    fmt::print(
        "Runs without checksums: {}. They were opened, and compared with their summaries. "
        "--accept gives them checksums.\n",
        found.without_checksums.size());
  for (const std::string& run : found.under_way)
    fmt::print("{} is being recorded, and was not checked.\n", printable(run));
  for (const Flaw& flaw : found.edited) fmt::print("{}\n", printable(flaw.text()));
  if (found.problems.empty()) fmt::print("Every record is there and whole.\n");
}

void run_verify(const StudyFlags& flags, const Common& common) {
  if (flags.accepts) accept_study(flags.study);
  const Verification found = verify_study(flags.study, {.progress = show_progress});
  clear_progress();
  if (common.json) {
    print({{"whole", found.problems.empty()},
           {"problems", list(found.problems, flaw_json)},
           {"edited", list(found.edited, flaw_json)},
           {"n_runs", found.n_runs},
           {"n_files", found.n_files},
           {"without_checksums", found.without_checksums},
           {"under_way", found.under_way}});
  } else {
    print_verification(found);
  }
  if (found.problems.empty()) return;
  std::fflush(stdout);
  fail("{}: its records are not whole.\n  {}\nRestore these files from a backup. {}", flags.study,
       join(each(found.problems, [](const Flaw& flaw) { return printable(flaw.text()); }), "\n  "),
       flags.accepts ? "Or delete the other files of such a run too, and use --accept again."
                     : "If they were changed or deleted on purpose, use --accept.");
}

void print_copied(const Copied& copied, const std::string& folder, const Common& common) {
  clear_progress();
  if (common.json) {
    return print({{"path", folder},
                  {"n_participants", copied.n_participants},
                  {"n_runs", copied.n_runs},
                  {"bytes", copied.n_bytes},
                  {"warnings", copied.warnings}});
  }
  print_warnings(copied.warnings);
  fmt::print("{} is written and verified. Participants: {}. Runs: {}. Size: {:.1f} MB.\n", folder,
             copied.n_participants, copied.n_runs, copied.n_bytes / 1e6);
}

void run_merge(const StudyFlags& flags, const Common& common) {
  if (!flags.prefixes.empty() && flags.prefixes.size() != flags.studies.size())
    throw BadUsage("Give one --prefix for each study, in the same order, or none.");
  std::vector<Site> sites(flags.studies.size());
  for (size_t i = 0; i < flags.studies.size(); ++i)
    sites[i] = {flags.studies[i], flags.prefixes.empty() ? "" : flags.prefixes[i]};
  print_copied(merge_studies(sites, flags.output, show_progress), flags.output, common);
}

}  // namespace

Subcommand verify_subcommand() {
  const auto flags = std::make_shared<StudyFlags>();
  return {"verify",
          "Check that every record of a study is there and whole",
          "ambula verify study",
          {{"STUDY", "STUDY", &flags->study, "The study's folder", true},
           {"--accept", "", &flags->accepts,
            "Take the files as they now are for the right ones, and log that"}},
          [flags](const Common& common) { run_verify(*flags, common); }};
}

Subcommand backup_subcommand() {
  const auto flags = std::make_shared<StudyFlags>();
  return {"backup",
          "Copy a study to a new folder, and verify the copy",
          "ambula backup study -o /media/disk/study-2026-12-19",
          {{"STUDY", "STUDY", &flags->study, "The study's folder", true},
           {"-o,--output", "FOLDER", &flags->output, "A new or empty folder", true}},
          [flags](const Common& common) {
            print_copied(back_up_study(flags->study, flags->output, show_progress), flags->output,
                         common);
          }};
}

Subcommand merge_subcommand() {
  const auto flags = std::make_shared<StudyFlags>();
  return {"merge",
          "Join several sites' studies in a new folder, and verify it",
          "ambula merge elche padua -o both --prefix E --prefix P",
          {{"STUDY", "STUDY", &flags->studies,
            "The sites' folders. The first one's plan and settings hold", true},
           {"-o,--output", "FOLDER", &flags->output, "A new or empty folder", true},
           {"--prefix", "TEXT", &flags->prefixes,
            "Goes before a site's codes, if sites use the same ones. Give one for each study"}},
          [flags](const Common& common) { run_merge(*flags, common); }};
}

}  // namespace ambula::cli
