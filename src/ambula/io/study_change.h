// A transaction on a study's files: after commit() all of it has happened, and without it nothing
// has, even if the process is killed or the disk is full.
#pragma once

#include <map>
#include <memory>
#include <set>
#include <string>

#include "ambula/core/json.h"
#include "ambula/io/pending_work.h"
#include "ambula/io/study_lock.h"
#include "ambula/platform/filesystem.h"

namespace ambula {

// Returns the study's inventory, which has an entry for each record that must not vanish, by its
// path in the study. An entry is a checksum (io/checksums.h), or empty if the file need only exist.
// That of a file of JSON lines covers its beginning, since an earlier release may have added to it.
// Throws an InputError if the inventory is damaged.
Json read_inventory(const std::string& study);

// It locks the study for its lifetime. Every path begins with the study's folder.
class StudyChange {
 public:
  // Files can be moved in from the folder of `work`, where they were written without the lock.
  explicit StudyChange(std::string study, std::unique_ptr<PendingWork> work = {});

  const std::string& study() const { return study_; }

  // Returns a file's content with what this change has written to it, or "" if there is no file.
  std::string read(const filesystem::path& path) const;
  void write(const filesystem::path& path, std::string bytes);
  // Appends to a file of JSON lines, and returns the new line's number, from 1.
  size_t append_line(const filesystem::path& path, const Json& line);
  // `to` must be free. The file's entry in the inventory, and what was written to it, go along.
  void move(const filesystem::path& from, const filesystem::path& to);
  void remove(const filesystem::path& path);
  // Whether this change moves or removes the file.
  bool takes_away(const filesystem::path& path) const;

  void add_to_inventory(const filesystem::path& path, const Json& entry = Json::object());
  void drop_from_inventory(const filesystem::path& path);
  // Adds an entry to the log of changes. See io/change_log.h.
  void log(const std::string& what, const Json& details);

  // Call it once.
  void commit();

 private:
  std::string in_study(const filesystem::path& path) const;

  std::string study_;
  StudyLock lock_;
  std::unique_ptr<PendingWork> work_;
  Json inventory_;  // It is null if the stored one is damaged, which is then left for verify.
  bool has_new_inventory_ = false;
  // These are by path in the study.
  std::map<std::string, std::string> written_;
  std::map<std::string, std::string> moved_;
  std::set<std::string> removed_;
};

}  // namespace ambula
