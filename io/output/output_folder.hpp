#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "engine/control.hpp"

namespace betti::io {

/// A result file could not be written. The message names the file and the system's reason.
class OutputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Throws InputError unless `folder` can be made and written to. Leaves nothing behind.
void check_output_folder(const std::string& folder);

/// Files that replace the earlier ones of the same `set` in a folder, all together or not at all.
/// The hidden file .betti-SET lists them, so no other file is ever deleted. The file added last
/// appears last and goes first: where it is, the set is whole. Calls throw OutputError.
class FileSet {
 public:
  /// Makes the folder, waits for other writers, and ends a commit that was killed halfway.
  FileSet(const std::string& folder, std::string_view set);
  ~FileSet();
  FileSet(const FileSet&) = delete;
  FileSet& operator=(const FileSet&) = delete;

  /// `name` has no slash and no leading dot.
  void add(const std::string& name, std::string_view bytes);
  /// A file in the way that is not of the set is renamed, and the log says so.
  void commit(const engine::Control& control);
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

 private:
  class Lock {
   public:
    explicit Lock(const std::string& folder);
    ~Lock();
    Lock(const Lock&) = delete;
    Lock& operator=(const Lock&) = delete;

   private:
    int descriptor_ = -1;
  };

  void stage(const std::string& name, std::string_view bytes);

  std::string folder_;
  std::string list_;
  std::string work_;
  Lock lock_;
  std::vector<std::string> names_;
};

bool folder_has(const std::string& folder, std::string_view name);
std::vector<std::string> files_of_set(const std::string& folder, std::string_view set);

/// Removes the set if it can, and the folder too if nothing else is in it.
void remove_set(const std::string& folder, std::string_view set);

}  // namespace betti::io
