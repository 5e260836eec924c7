// People whose measures are given, and not analysed from any signal.
#pragma once

#include <gmock/gmock.h>

#include "ambula/analysis/visits.h"
#include "ambula/core/files.h"
#include "ambula/core/text.h"
#include "ambula/report/groups.h"
#include "support/support.h"

namespace ambula::report {

using test::refuses;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

using Row = std::map<std::string, std::string>;

inline std::vector<Row> rows_in(const std::string& tsv) {
  const std::vector<std::string> lines = split(trim(tsv), '\n');
  const std::vector<std::string> headings = split(lines[0], '\t');
  std::vector<Row> rows;
  for (const std::string& line : std::span(lines).subspan(1)) {
    const std::vector<std::string> cells = split(line, '\t');
    EXPECT_EQ(cells.size(), headings.size()) << line;
    rows.emplace_back();
    for (size_t j = 0; j < cells.size(); ++j) rows.back()[headings.at(j)] = cells[j];
  }
  return rows;
}

class MadeUpStudy : public testing::Test {
 protected:
  // Each session has one run, and its separability is the value at the same place, if there is one.
  Person& add_person(const std::vector<std::string>& sessions, const std::string& group = "all",
                     const std::vector<double>& values = {}) {
    Person& person = people.emplace_back(Person{"P" + std::to_string(people.size() + 1)});
    for (const std::string& session : sessions) {
      const RunInput run{.path = path_of(person.code, session),
                         .person = person.code,
                         .day = session,
                         .files = RunFiles{study, "run"}};
      inputs.runs.push_back(run);
      person.runs.push_back({run});
      Day day{.label = session, .group = group};
      if (!values.empty()) day.measures[kSeparability] = values[person.days.size()];
      person.days.push_back(day);
    }
    return person;
  }

  static std::string path_of(const std::string& code, const std::string& session) {
    return "sub-" + code + "_ses-" + session + "_eeg.vhdr";
  }

  void write_sessions(const std::string& code, const std::string& table) const {
    make_folder(study + "/sub-" + code);
    write_file(study + "/sub-" + code + "/sub-" + code + "_sessions.tsv", table);
  }

  // Writes the document, and returns the rows of its first table of that name.
  std::vector<Row> table_in(const Document& document, const std::string& name) const {
    make_folder(study);
    document.write(study + "/out.html");
    for (const std::string& file : split(read_file(study + "/out_tables/index.txt"), '\n')) {
      if (file.ends_with("-" + name + ".tsv"))
        return rows_in(read_file(study + "/out_tables/" + file));
    }
    return {};
  }

  const std::string study =
      test::scratch_path(testing::UnitTest::GetInstance()->current_test_info()->name());
  std::vector<Person> people;
  Inputs inputs;
};

}  // namespace ambula::report
