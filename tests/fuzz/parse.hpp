#pragma once

#include <string>

#include "geometry/defects.hpp"
#include "io/job/job.hpp"
#include "io/mesh/defect_file.hpp"
#include "io/mesh/formats/formats.hpp"
#include "io/mesh/repair/surface_of.hpp"
#include "io/mesh/text.hpp"

namespace betti::fuzz {

inline void parse_job(const std::string& bytes) {
  io::Job job = io::Job::from_text(bytes);
  job.set_mesh(meshing::mesh_from_arrays(
      {{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}}},
      std::array{1, 1, 2, 3}));
  // These may ask for millions of triangles, and are checked by now.
  job.set("/mesh/refine", "0");
  job.set("/mesh/sizes", "[]");
  // These need another mesh than this one, and are checked by now too.
  job.merge(R"({"accuracy": null, "cracks": null, "growth": null, "materials": null,
                "contacts": null, "bolts": null, "heat": null, "stages": null})");
  for (const engine::Condition& condition : job.problem().conditions) {
    if (condition.pressure) {
      condition.pressure({{0.5, 0, -1}});
    }
  }
}

/// No file is opened: an include gives the input's second half, or else is missing.
inline void parse_mesh(const std::string& format, const std::string& bytes) {
  io::Deck deck("/input", bytes, [&](const std::string& path) {
    return path == "/half" ? bytes.substr(bytes.size() / 2) : throw geometry::InputError("missing");
  });
  const io::RawMesh raw = io::reader_for(io::upper_case(format))(deck);
  const std::array<std::string, 1> cracks{"2"};
  for (int order = 1; order <= (raw.edge_middles.empty() ? 1 : 2); ++order) {
    io::TaggedMesh tagged = surface_of(raw, {cracks, order});
    check_and_orient(tagged.mesh);
  }
}

/// Whether the bytes are accepted. Any way to fail but an InputError is a fault.
inline bool accepts(const std::string& format, const std::string& bytes) {
  try {
    format == "json" ? parse_job(bytes) : parse_mesh(format, bytes);
    return true;
  } catch (const geometry::InputError& error) {
    io::defect_view(error.place());
    return false;
  }
}

}  // namespace betti::fuzz
