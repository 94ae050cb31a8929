#include "engine/system/solve_request.hpp"

namespace betti::engine {
namespace {

// The bindings stop compiling when a struct gets a member that is not sent.
template <class AnySurface, class Visit>
void visit_surface(AnySurface& surface, const Visit& visit) {
  auto& [mesh, materials, domain, rim, shells, shell_of_triangle, held, slides, springs,
         rigid_faces, joints, mouths, contact_faces] = surface;
  auto& [nodes, triangles, middles] = mesh;
  visit(nodes, triangles, middles, materials, domain, rim, shells, shell_of_triangle, held, slides,
        springs, rigid_faces, joints, mouths, contact_faces);
}

template <class AnyValues, class Visit>
void visit_values(AnyValues& values, const Visit& visit) {
  auto& [displacement, traction, background, reaction, residual, name, guess] = values;
  visit(displacement, traction, background, reaction, residual, name, guess);
}

}  // namespace

SolveRequest::SolveRequest(parallel::Message message) {
  const auto take = [&](auto&... members) { message.take(members...); };
  visit_surface(surface, take);
  take(assembly, options);
  while (message.has_more()) {
    visit_values(cases.emplace_back(), take);
  }
}

parallel::Message SolveRequest::message_of(const Surface& surface, const AssemblyChoice& assembly,
                                           const SolverOptions& options,
                                           std::span<const BoundaryValues> cases) {
  parallel::Message message;
  const auto put = [&](const auto&... members) { message.put(members...); };
  visit_surface(surface, put);
  put(assembly, options);
  for (const BoundaryValues& values : cases) {
    visit_values(values, put);
  }
  return message;
}

}  // namespace betti::engine
