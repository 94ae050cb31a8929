#pragma once

#include <memory>

#include "engine/surface.hpp"

namespace betti::engine {

/// The options without those that an assembled system lets its solves choose.
inline SolverOptions assembly_options(SolverOptions options) {
  const SolverOptions defaults;
  options.krylov = defaults.krylov;
  options.tolerance = defaults.tolerance;
  options.max_iterations = defaults.max_iterations;
  options.traction_sampling = defaults.traction_sampling;
  options.estimates = defaults.estimates;
  return options;
}

/// An assembly, with what it was made for.
template <class Assembly>
struct Kept {
  template <class... More>
  Kept(Surface of_model, const SolverOptions& options, const More&... more)
      : surface(std::move(of_model)),
        key(assembly_options(options)),
        assembly(surface, options, more...) {}

  Surface surface;
  SolverOptions key;
  Assembly assembly;
};

/// The kept assembly if it still serves, and otherwise a new one in its place.
template <class Assembly, class... More>
Assembly& renewed(std::unique_ptr<Kept<Assembly>>& kept, const Surface& surface,
                  const SolverOptions& options, const More&... more) {
  if (!kept || kept->key != assembly_options(options) || kept->surface != surface) {
    kept.reset();  // Its memory is needed first.
    kept = std::make_unique<Kept<Assembly>>(surface, options, more...);
  }
  return kept->assembly;
}

}  // namespace betti::engine
