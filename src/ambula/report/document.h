// One page of HTML that needs no other file, and the numbers of its figures.
#pragma once

#include <span>
#include <string_view>

#include "ambula/report/table.h"

namespace ambula::report {

// All text is escaped here.
class Document {
 public:
  explicit Document(std::string title) : title_(std::move(title)) {}

  // Level 2 or 3.
  void heading(int level, std::string_view text);
  void text(std::string_view text);
  void warning(std::string_view text);
  // Goes into the summary at the top.
  void finding(const std::string& text);
  // `name` is part of the file's name.
  void table(std::string_view name, std::string_view caption, const Table& table);
  void figure(std::string_view name, std::string_view caption, std::span<const std::string> svgs,
              const Table& numbers);
  // More numbers for the last table or figure, which the page does not show.
  void numbers(std::string_view name, const Table& table);

  const std::vector<std::string>& findings() const { return findings_; }
  std::string html() const;
  // Writes the page, and the tables into tables_folder(), in place of an earlier report's.
  void write(const std::string& path) const;

 private:
  std::string caption_of(const char* kind, std::string_view caption) const;

  std::string title_;
  std::string body_;
  std::string contents_;
  size_t n_headings_ = 0;
  size_t n_captions_ = 0;
  std::vector<std::string> findings_;
  std::vector<std::pair<std::string, std::string>> tables_;  // Name and content.
};

// OUT_tables, for OUT.html.
std::string tables_folder(const std::string& path);

}  // namespace ambula::report
