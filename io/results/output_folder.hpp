#pragma once

#include <stdexcept>
#include <string>

namespace betti::io {

/// A result file could not be written. The message names the file and the system's reason.
class OutputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Throws InputError unless `folder` can be made and written to. Leaves nothing behind.
void check_output_folder(const std::string& folder);

}  // namespace betti::io
