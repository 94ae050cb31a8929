#pragma once

#include <string>
#include <vector>

#include "engine/control.hpp"
#include "io/output/output_folder.hpp"
#include "io/results/run.hpp"

namespace betti::io {

struct WrittenResults {
  std::string folder;  ///< Where the files are.
  std::vector<std::string> files;
  double seconds = 0;  ///< For RunFacts::writing_seconds.
};

/// Writes all result files into `folder`, in place of those of an earlier run, or changes nothing.
/// Throws OutputError or Cancelled.
///
/// A solve that did not converge gets only its summary and its report. Where `folder` holds the
/// results of one that did, those stay, and the two files go into its subfolder "not-converged".
WrittenResults write_results(const std::string& folder, const Run& run,
                             const engine::Control& control = {});

}  // namespace betti::io
