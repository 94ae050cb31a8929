#pragma once

#include <string>
#include <vector>

namespace betti::io {

/// Labels only: nothing is converted. Either may be empty.
struct Units {
  std::string length, force;

  /// By its usual name, such as MPa, if it has one. It and the moment's need both units.
  [[nodiscard]] std::string stress() const;
  [[nodiscard]] std::string moment() const;
};

struct InputFile {
  std::string name;  ///< Without its folder.
  std::string sha256;
};

InputFile input_file(const std::string& path, std::string_view bytes);

/// What a reader needs to tell which job some results belong to.
struct JobRecord {
  std::string title;
  Units units;
  std::vector<InputFile> inputs;  ///< The job's file and the mesh's, of those that exist.
  bool was_changed = false;       ///< Keys were set after the job's file was read.
  std::string json;               ///< The job as it was solved.
};

}  // namespace betti::io
