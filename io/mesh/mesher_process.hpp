#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "engine/control.hpp"

namespace betti::io {

/// The descriptor on which betti-mesh says that a mesh is done, and waits for the next request.
inline constexpr int mesher_line = 3;

/// Runs betti-mesh in a process group of its own, which ends with this object.
class MesherProcess {
 public:
  MesherProcess();
  ~MesherProcess();
  MesherProcess(const MesherProcess&) = delete;
  MesherProcess& operator=(const MesherProcess&) = delete;

  struct Answer {
    int signal = 0;  ///< The one that ended the work, if any.
    std::string output, errors;
  };

  /// A process that still waits after a call with the same arguments gets just the new input.
  /// If it ends without an answer, a new one takes its place.
  Answer run(std::vector<std::string> arguments, std::string_view input,
             const engine::Control& control);

 private:
  class Child;

  std::vector<std::string> arguments_;
  std::unique_ptr<Child> child_;
};

}  // namespace betti::io
