#include "ambula/report/tidy_tables.h"

#include <algorithm>

#include "ambula/analysis/visits.h"
#include "ambula/core/files.h"
#include "ambula/platform/filesystem.h"
#include "ambula/report/dictionary.h"
#include "ambula/report/trial_table.h"

namespace ambula::report {

// Both tables are written person by person, since a large study's would fill much memory.
void write_tidy_tables(std::span<const Person> people, const filesystem::path& folder) {
  if (people.empty()) return;
  const auto or_missing = [](const std::string& text) { return text.empty() ? "n/a" : text; };
  const Table headings{{"participant", "group", "session", "visit", "measure", "value"}};
  OutputFile measures(folder / "measures.tsv");
  OutputFile trials(folder / "trials.tsv");
  measures.write(headings.to_tsv());
  trials.write(table_of_trials().to_tsv());
  for (const Person& person : people) {
    Table own = headings;
    for (const Day& day : person.days) {
      for (const auto& [name, value] : day.measures)
        own.rows.push_back({or_missing(person.code), or_missing(day.group), or_missing(day.label),
                            visit_of(person, day) + 1.0, name, value});
    }
    measures.write(own.to_tsv().substr(headings.to_tsv().size()));
    for (const RunAnalysis& run : person.runs) {
      if (!run.input.files) continue;
      const Day& day = *std::ranges::find(person.days, run.input.day, &Day::label);
      trials.write(trial_lines({{*run.input.files, run.input.protocol}, day.group, run.simulated}));
    }
  }
  measures.commit();
  trials.commit();
  Table dictionary = table_of_meanings();
  describe_columns("measures.tsv", headings.columns, dictionary);
  describe_columns("trials.tsv", table_of_trials().columns, dictionary);
  write_file(folder / "dictionary.tsv", dictionary.to_tsv());
}

}  // namespace ambula::report
