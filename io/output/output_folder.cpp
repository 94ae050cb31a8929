#include "io/output/output_folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <system_error>

#include "geometry/input_error.hpp"

namespace betti::io {
namespace {

namespace fs = std::filesystem;

std::error_code last_error() { return {errno, std::generic_category()}; }

bool is_there(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(path, ignored));
}

/// Writes and closes. A network file system may report a full disk only at the close.
std::error_code write_and_close(int descriptor, std::string_view bytes) {
  if (descriptor < 0) {
    return last_error();
  }
  std::error_code error;
  while (!bytes.empty() && !error) {
    const ssize_t count = ::write(descriptor, bytes.data(), bytes.size());
    if (count >= 0) {
      bytes.remove_prefix(count);
    } else if (errno != EINTR) {
      error = last_error();
    }
  }
  if (::close(descriptor) != 0 && !error) {
    error = last_error();
  }
  return error;
}

std::string list_name(std::string_view set) { return fmt::format(".betti-{}", set); }

/// The names in a list of files, without any that could reach outside its folder.
std::vector<std::string> read_list(const fs::path& list) {
  std::vector<std::string> names;
  std::ifstream stream(list);
  for (std::string name; std::getline(stream, name);) {
    if (!name.empty() && name.front() != '.' && name.find('/') == std::string::npos) {
      names.push_back(name);
    }
  }
  return names;
}

fs::path spare_name(const fs::path& file) {
  for (int number = 1;; ++number) {
    fs::path spare = file;
    spare.replace_extension(fmt::format(".kept-{}{}", number, file.extension().string()));
    if (!is_there(spare)) {
      return spare;
    }
  }
}

/// Renames that are undone, last first, unless they are kept.
class Renames {
 public:
  Renames() = default;
  Renames(const Renames&) = delete;
  Renames& operator=(const Renames&) = delete;
  ~Renames() {
    for (auto step = done_.rbegin(); step != done_.rend(); ++step) {
      std::error_code ignored;
      fs::rename(step->second, step->first, ignored);
    }
  }

  void move(const fs::path& from, const fs::path& to) {
    done_.reserve(done_.size() + 1);
    std::pair<fs::path, fs::path> step(from, to);
    std::error_code error;
    fs::rename(from, to, error);
    if (error) {
      throw OutputError(fmt::format("cannot move '{}' to '{}': {}; earlier results are unchanged",
                                    from.string(), to.string(), error.message()));
    }
    done_.push_back(std::move(step));
  }
  void keep() { done_.clear(); }

 private:
  std::vector<std::pair<fs::path, fs::path>> done_;
};

/// Moves the listed files out, the last one first, and the list after them.
void retire_files(const fs::path& folder, const std::string& list, const fs::path& bin,
                  Renames& renames) {
  std::vector<std::string> names = read_list(folder / list);
  std::reverse(names.begin(), names.end());
  names.push_back(list);
  for (const std::string& name : names) {
    std::error_code ignored;
    if (fs::is_regular_file(fs::symlink_status(folder / name, ignored))) {
      renames.move(folder / name, bin / name);
    }
  }
}

/// Puts the complete set in work/ready in the old set's place. Started again after a kill at any
/// point, it carries on.
std::vector<std::string> swap_in(const fs::path& folder, const std::string& list,
                                 const fs::path& work, Renames& renames) {
  const fs::path ready = work / "ready";
  if (is_there(ready / list)) {
    retire_files(folder, list, work / "old", renames);
    renames.move(ready / list, folder / list);
  }
  std::vector<std::string> notes;
  for (const std::string& name : read_list(folder / list)) {
    if (!is_there(ready / name)) {
      continue;
    }
    if (is_there(folder / name)) {
      const fs::path spare = spare_name(folder / name);
      renames.move(folder / name, spare);
      notes.push_back(fmt::format("'{}' was in the way, and is kept as '{}'",
                                  (folder / name).string(), spare.filename().string()));
    }
    renames.move(ready / name, folder / name);
  }
  return notes;
}

void make_folder(const fs::path& path, const std::string& output) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) {
    throw OutputError(
        fmt::format("cannot write to the output folder '{}': {}", output, error.message()));
  }
}

}  // namespace

void check_output_folder(const std::string& folder) {
  if (folder.empty()) {
    throw geometry::InputError("the output folder has an empty name; '.' is the current folder");
  }
  std::error_code error;
  fs::path nearest = fs::absolute(folder, error);
  while (!error && !is_there(nearest) && nearest.has_relative_path()) {
    if (nearest.filename().string().size() > NAME_MAX) {
      error = std::make_error_code(std::errc::filename_too_long);
    }
    nearest = nearest.parent_path();
  }
  if (!error) {
    std::string trial = (nearest / ".betti-trial-XXXXXX").string();
    const int descriptor = ::mkostemp(trial.data(), O_CLOEXEC);
    error = write_and_close(descriptor, "trial");
    if (descriptor >= 0) {
      ::unlink(trial.c_str());
    }
  }
  if (error) {
    throw geometry::InputError(fmt::format(
        "cannot write to the output folder '{}': {}; choose another", folder, error.message()));
  }
}

bool folder_has(const std::string& folder, std::string_view name) {
  return is_there(fs::path(folder) / name);
}

std::vector<std::string> files_of_set(const std::string& folder, std::string_view set) {
  return read_list(fs::path(folder) / list_name(set));
}

void remove_set(const std::string& folder, std::string_view set) {
  std::vector<std::string> names = files_of_set(folder, set);
  if (names.empty()) {
    return;
  }
  names.push_back(list_name(set));
  for (const std::string& name : names) {
    ::unlink((fs::path(folder) / name).c_str());
  }
  ::rmdir(folder.c_str());
}

FileSet::Lock::Lock(const std::string& folder) {
  make_folder(folder, folder);
  descriptor_ = ::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  // Some network file systems have no locks, which only matters to runs at the same moment.
  while (::flock(descriptor_, LOCK_EX) != 0 && errno == EINTR) {
  }
}

FileSet::Lock::~Lock() { ::close(descriptor_); }

FileSet::FileSet(const std::string& folder, std::string_view set)
    : folder_(folder), list_(list_name(set)), work_(folder + "/" + list_ + ".work"), lock_(folder) {
  if (is_there(work_ + "/ready")) {
    Renames renames;
    swap_in(folder_, list_, work_, renames);
    renames.keep();
  }
  std::error_code ignored;
  fs::remove_all(work_, ignored);
}

FileSet::~FileSet() {
  std::error_code ignored;
  fs::remove_all(work_, ignored);
}

void FileSet::stage(const std::string& name, std::string_view bytes) {
  make_folder(work_ + "/new", folder_);
  const std::string path = work_ + "/new/" + name;
  const std::error_code error =
      write_and_close(::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666), bytes);
  if (error) {
    throw OutputError(fmt::format("cannot write '{}': {}; earlier results are unchanged",
                                  (fs::path(folder_) / name).string(), error.message()));
  }
}

void FileSet::add(const std::string& name, std::string_view bytes) {
  stage(name, bytes);
  names_.push_back(name);
}

void FileSet::commit(const engine::Control& control) {
  control.check();
  std::string list;
  for (const std::string& name : names_) {
    list += name + "\n";
  }
  stage(list_, list);
  make_folder(work_ + "/old", folder_);
  Renames renames;
  renames.move(work_ + "/new", work_ + "/ready");
  const std::vector<std::string> notes = swap_in(folder_, list_, work_, renames);
  renames.keep();
  for (const std::string& note : notes) {
    control.say(note);
  }
}

}  // namespace betti::io
