#include "ambula/report/document.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "ambula/core/files.h"
#include "ambula/core/text.h"
#include "ambula/io/study.h"
#include "ambula/platform/filesystem.h"
#include "ambula/report/figure_file.h"

namespace ambula::report {
namespace {

constexpr const char* kIndexName = "index.txt";

constexpr std::string_view kStyle = R"(
body{font:15px/1.5 system-ui,sans-serif;color:#1b2430;max-width:900px;margin:2em auto;padding:0 1em;overflow-wrap:break-word}
h1{font-size:1.7em}h2{border-bottom:2px solid #1d4e73;margin-top:1.8em}h2,h3{color:#1d4e73;break-after:avoid}
figure{margin:1.2em 0;break-inside:avoid;text-align:center}figure.long{break-inside:auto}
figcaption{font-size:.87em;color:#44505c;text-align:left;margin:.3em 0;break-after:avoid;break-inside:avoid}
figcaption:last-child{break-after:auto}svg{max-width:100%;height:auto;vertical-align:top}
table{border-collapse:collapse;font-size:.85em;width:100%}tr{break-inside:avoid}
th,td{text-align:left;padding:.15em .5em;border-bottom:1px solid #dde3e8;overflow-wrap:anywhere}
th{border-bottom:1px solid #44505c;overflow-wrap:normal}.n{text-align:right;white-space:nowrap}th.n{white-space:normal}
.first td{white-space:nowrap}details td{overflow-wrap:normal}details{overflow-x:auto}
.warning{border-left:4px solid #b36b00;background:#fdf3e1;padding:.4em .8em}
nav a,.links a{margin-right:1em;color:#1d4e73;display:inline-block}summary{cursor:pointer;margin:.3em 0}
@page{size:A4;margin:16mm}
@media print{body{font-size:10pt;margin:0;max-width:none}nav{display:none}.first{break-after:page}
.first p{margin:.4em 0}.first figure{margin:.5em 0}.first td{padding:0 .5em;line-height:1.3}.first table{font-size:.8em}}
)";

void remove_listed_files(const filesystem::path& folder) {
  std::error_code error;
  if (!filesystem::exists(folder / kIndexName, error)) return;
  for (const std::string& name : split(read_file(folder / kIndexName), '\n')) {
    if (name.ends_with(".tsv") || name.ends_with(".svg"))
      filesystem::remove(folder / filesystem::path(name).filename(), error);
  }
}

// A path becomes an address, in which a blank, a colon or a # would mean something else.
std::string address_of(std::string_view path) {
  std::string address;
  for (const unsigned char c : path) {
    const bool is_plain =
        c < 0x80 && (std::isalnum(c) != 0 || std::string_view("/-_.").find(c) != std::string::npos);
    address += is_plain ? std::string(1, static_cast<char>(c)) : fmt::format("%{:02X}", c);
  }
  return address;
}

}  // namespace

void Document::heading(int level, std::string_view text) {
  body_ += fmt::format("<h{0} id=\"h{1}\">{2}</h{0}>\n", level, ++n_headings_, escaped(text));
  last_heading_ = text;
  if (level == 2) contents_ += fmt::format("<a href=\"#h{}\">{}</a>", n_headings_, escaped(text));
}

void Document::text(std::string_view text) { body_ += "<p>" + escaped(text) + "</p>\n"; }

void Document::paragraph(std::string_view topic, std::string_view text) {
  body_ += fmt::format("<p><b>{}.</b> {}</p>\n", escaped(topic), escaped(text));
}

void Document::links(std::span<const std::pair<std::string, std::string>> targets) {
  body_ += "<p class=\"links\">";
  for (const auto& [text, path] : targets)
    body_ += fmt::format("<a href=\"{}\">{}</a>", address_of(path), escaped(text));
  body_ += "</p>\n";
}

void Document::end_first_page() {
  first_page_ =
      "<section class=\"first\">\n" + std::exchange(body_, "") + "</section>\n<h2>Findings</h2>";
}

void Document::warning(std::string_view text) {
  body_ += "<p class=\"warning\"><b>Note.</b> " + escaped(text) + "</p>\n";
}

void Document::finding(const std::string& text) { findings_.push_back(text); }

void Document::numbers(std::string_view name, const Table& table) {
  Table named = table;
  const bool has_name = std::ranges::any_of(table.columns, [](const std::string& column) {
    return column == "participant" || column == "person";
  });
  if (!participant_.empty() && !has_name) {
    named.columns.emplace_back("participant");
    for (std::vector<Cell>& row : named.rows) row.emplace_back(participant_);
  }
  files_.emplace_back(fmt::format("{:03}-{}.tsv", n_captions_, name), named.to_tsv());
}

void Document::exploratory(std::string_view name, std::string_view caption, const Table& table) {
  if (!has_appendix_) return this->table(name, caption, table);
  appendix_.push_back({last_heading_, std::string(name), std::string(caption), table});
}

void Document::add_appendix() {
  if (appendix_.empty()) return;
  heading(2, "Appendix: exploratory tests");
  text(
      "These tests are not corrected for their number, so about one in 20 has p < 0.05 where there "
      "is no effect. They can suggest what to test in another study, and are no findings.");
  for (const auto& [topic, name, caption, rows] : std::exchange(appendix_, {})) {
    body_ += fmt::format("<details><summary>{}: {} ({} {})</summary>\n", escaped(topic),
                         escaped(name), rows.rows.size(), rows.rows.size() == 1 ? "row" : "rows");
    table(name, caption, rows);
    body_ += "</details>\n";
  }
}

std::string Document::caption_of(const char* kind, std::string_view caption) const {
  return fmt::format("<figcaption><b>{} {}.</b> {}</figcaption>", kind, n_captions_,
                     escaped(caption));
}

void Document::table(std::string_view name, std::string_view caption, const Table& table) {
  ++n_captions_;
  numbers(name, table);
  body_ +=
      "<figure class=\"long\">" + caption_of("Table", caption) + table.to_html() + "</figure>\n";
}

void Document::figure(std::string_view name, std::string_view caption,
                      std::span<const std::string> svgs, const Table& numbers) {
  ++n_captions_;
  this->numbers(name, numbers);
  files_.emplace_back(fmt::format("{:03}-{}.svg", n_captions_, name), figure_file(svgs));
  body_ += "<figure>" + join(svgs, "") + caption_of("Figure", caption) + "</figure>\n";
}

std::string Document::html() const {
  std::string summary;
  for (const std::string& finding : findings_) summary += "<li>" + escaped(finding) + "</li>\n";
  return fmt::format(
      "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">"
      "<meta name=\"viewport\" content=\"width=device-width\"><title>{0}</title><style>{1}</style>"
      "</head><body>\n<h1>{0}</h1>\n{5}<ul>{2}</ul><nav>{3}</nav>\n{4}</body></html>\n",
      escaped(title_), kStyle, summary, contents_, body_, first_page_);
}

void Document::write(const std::string& path) const {
  const filesystem::path folder = tables_folder(path);
  OutputFile page(path);
  page.write(html());
  make_folder(folder);
  remove_listed_files(folder);
  std::string index;
  for (const auto& [name, content] : files_) {
    write_file(folder / name, content);
    index += name + "\n";
  }
  write_file(folder / kIndexName, index);
  page.commit();
}

std::string tables_folder(const std::string& path) {
  return filesystem::path(path).replace_extension().string() + "_tables";
}

std::string people_folder(const std::string& path) {
  return filesystem::path(path).replace_extension().string() + "_people";
}

void remove_document(const std::string& path) {
  const filesystem::path folder = tables_folder(path);
  remove_listed_files(folder);
  std::error_code error;
  // The folder itself stays if the user has put something else in it.
  for (const filesystem::path& old : {folder / kIndexName, folder, {path}})
    filesystem::remove(old, error);
}

}  // namespace ambula::report
