// A document is one page of HTML that shows without any other file. Beside it go its figures as
// SVG, and their numbers as TSV.
#pragma once

#include <span>
#include <string_view>

#include "ambula/report/table.h"

namespace ambula::report {

// Parts appear in the order in which they are added. All text is escaped here, so pass it plain.
// Only the SVG of a figure is inserted as it is.
class Document {
 public:
  explicit Document(std::string title) : title_(std::move(title)) {}

  // `level` is 2 or 3. Headings of level 2 are listed in the page's contents.
  void heading(int level, std::string_view text);
  void text(std::string_view text);
  void warning(std::string_view text);
  // Adds a sentence to the summary at the top of the page.
  void finding(const std::string& text);
  // Adds a paragraph that begins with its topic, in bold.
  void paragraph(std::string_view topic, std::string_view text);
  // Adds a row of links. Each pair is a text and a path, relative to the page.
  void links(std::span<const std::pair<std::string, std::string>> targets);
  // Makes all that has been added so far the first page, which comes before the findings.
  void end_first_page();
  // Tables and figures are numbered together, and each one's numbers go into NUMBER-`name`.tsv.
  void table(std::string_view name, std::string_view caption, const Table& table);
  void figure(std::string_view name, std::string_view caption, std::span<const std::string> svgs,
              const Table& numbers);
  // Adds another TSV file to the last table or figure. The page does not show it.
  void numbers(std::string_view name, const Table& table);
  // Gives each later TSV file a last column with this code, unless it names the person already.
  void set_participant(const std::string& code) { participant_ = code; }

  // Adds a table of tests that only explore. After keep_appendix(), it waits for add_appendix().
  void exploratory(std::string_view name, std::string_view caption, const Table& table);
  void keep_appendix() { has_appendix_ = true; }
  void add_appendix();

  const std::vector<std::string>& findings() const { return findings_; }
  std::string html() const;
  // Writes the page, and writes the other files into tables_folder() in place of an earlier
  // report's. Throws an InputError if a file cannot be written.
  void write(const std::string& path) const;

 private:
  struct WaitingTable {
    std::string topic;
    std::string name;
    std::string caption;
    Table table;
  };

  std::string caption_of(const char* kind, std::string_view caption) const;

  std::string title_;
  std::string first_page_;
  std::string body_;
  std::string contents_;
  size_t n_headings_ = 0;
  size_t n_captions_ = 0;
  std::vector<std::string> findings_;
  // Each is a file's name and its content.
  std::vector<std::pair<std::string, std::string>> files_;
  std::string participant_;
  std::string last_heading_;
  bool has_appendix_ = false;
  std::vector<WaitingTable> appendix_;
};

// Returns "OUT_tables" for the path "OUT.html".
std::string tables_folder(const std::string& path);
// Returns "OUT_people", where a report on several people puts each one's page.
std::string people_folder(const std::string& path);
// Removes a page, and the files that Document::write() put beside it.
void remove_document(const std::string& path);

}  // namespace ambula::report
