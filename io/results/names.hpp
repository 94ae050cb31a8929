#pragma once

#include <array>
#include <cstddef>
#include <string_view>

#include "engine/analysis/envelope.hpp"
#include "engine/options.hpp"

// The words of the job file for the engine's options.

namespace betti::io {

template <class Option, class... Names>
std::string_view name_among(Option option, Names... names) {
  return std::array{names...}.at(static_cast<std::size_t>(option));
}

inline std::string_view name_of(engine::Domain domain) {
  return name_among(domain, "interior", "exterior", "half_space");
}
inline std::string_view name_of(engine::Verdict verdict) {
  return name_among(verdict, "passes", "undecided", "fails");
}
inline std::string_view name_of(engine::Rim rim) {
  return name_among(rim, "extended", "line_integrals", "line_integrals_gauss", "none");
}
inline std::string_view name_of(engine::Method method) {
  return name_among(method, "galerkin", "collocation");
}
inline std::string_view name_of(engine::OperatorKind kind) {
  return name_among(kind, "auto", "dense", "fmm", "fmm_lines", "fmm_regularized");
}
inline std::string_view name_of(engine::KrylovKind kind) {
  return name_among(kind, "auto", "bicgstab", "gmres");
}
inline std::string_view name_of(engine::TractionSampling sampling) {
  return name_among(sampling, "mean", "centroid");
}
inline std::string_view name_of(engine::NearField near_field) {
  return name_among(near_field, "auto", "stored", "recomputed");
}

}  // namespace betti::io
