// The calls of a Model that describe its job.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "capi/library/arrays.hpp"
#include "capi/library/files.hpp"
#include "capi/library/keys.hpp"
#include "capi/library/model.hpp"

namespace betti::capi {
namespace {

void check_switch(int value, const char* name) {
  if (value != 0 && value != 1) {
    throw Misuse(fmt::format("{} is 0 or 1, not {}", name, value));
  }
}

}  // namespace

Model::Model() : mesher_{mesher_path()} { job_.set_mesher(mesher_); }

void Model::set_option(betti_option option, int value) {
  switch (option) {
    case BETTI_THREADS:
      if (value < 0) {
        throw Misuse(fmt::format("the thread count is {}, and cannot be negative", value));
      }
      if (value != threads_) {
        threads_ = value;
        solver_.reset();
        operators_are_current_ = false;
      }
      return;
    case BETTI_INDEX_BASE:
      check_switch(value, "BETTI_INDEX_BASE");
      base_ = value;
      return;
    case BETTI_ALLOW_PROGRAMS:
      check_switch(value, "BETTI_ALLOW_PROGRAMS");
      job_.set_mesher({mesher_.program, value == 1});
      mesher_.allow_programs = value == 1;
      return;
  }
  throw Misuse(fmt::format("{} is not a betti_option", static_cast<int>(option)));
}

void Model::job_changed() {
  solution_.reset();
  operators_are_current_ = false;
}

void Model::set_job(io::Job job, std::string name) {
  job.set_mesher(mesher_);
  job_ = std::move(job);
  job_name_ = std::move(name);
  mesh_ = nullptr;
  remove_conditions(0);
}

void Model::set(std::string_view key, std::string_view json) {
  job_.set(json_pointer(key, base_), json);
  mesh_ = nullptr;
  job_changed();
}

void Model::set_material(double young, double poisson) {
  if (!std::isfinite(young) || !std::isfinite(poisson)) {
    throw geometry::InputError(fmt::format(
        "material: young is {} and poisson is {}; both must be finite", young, poisson));
  }
  job_.merge(fmt::format(R"({{"material": {{"young": {}, "poisson": {}, "lambda": null, )"
                         R"("mu": null}}}})",
                         young, poisson));
  mesh_ = nullptr;
  job_changed();
}

void Model::set_probes(std::span<const double> points) {
  std::string list;
  for (const Vec3& p : to_vectors(points, base_, "points")) {
    list += fmt::format("{}[{},{},{}]", list.empty() ? "" : ",", p.x, p.y, p.z);
  }
  set("probes", fmt::format("[{}]", list));
}

void Model::set_mesh(int order, std::span<const double> nodes,
                     std::span<const std::int32_t> triangles, std::span<const std::int32_t> tags) {
  geometry::Mesh surface{to_vectors(nodes, base_, "nodes"), {}};
  const std::vector<int> listed = to_indices(triangles, surface.node_count(), base_, "node");
  for (std::size_t i = 0; i < listed.size(); i += order == 1 ? 3 : 6) {
    surface.triangles.push_back({listed[i], listed[i + 1], listed[i + 2]});
    if (order == 2) {
      surface.middles.push_back({listed[i + 3], listed[i + 4], listed[i + 5]});
    }
  }
  in_arena([&] { job_.set_mesh(meshing::mesh_from_arrays(std::move(surface), tags)); });
  mesh_ = nullptr;
  remove_conditions(0);
}

const geometry::Mesh& Model::mesh() {
  if (mesh_ == nullptr) {
    job_.keep_mesh();
    in_arena([&] { mesh_ = &job_.mesh(host_.control()).mesh; });
    conditions_fit_mesh_ = mesh_->triangles == triangles_of_conditions_;
  }
  return *mesh_;
}

const geometry::Mesh& Model::mesh_of_conditions() {
  const geometry::Mesh& surface = mesh();
  if (!conditions_.empty() && !conditions_fit_mesh_) {
    throw Misuse(
        "the mesh has changed since conditions were added: remove them, and add them anew");
  }
  return surface;
}

int Model::add_condition(betti_entity entity, std::span<const std::int32_t> ids) {
  if (entity != BETTI_GROUPS && entity != BETTI_TRIANGLES && entity != BETTI_NODES) {
    throw Misuse(fmt::format("{} is not a betti_entity", static_cast<int>(entity)));
  }
  if (ids.empty()) {
    throw geometry::InputError("a condition needs at least one group, triangle or node");
  }
  const geometry::Mesh& surface = mesh_of_conditions();
  const bool on_nodes = entity == BETTI_NODES;
  std::vector<HostCondition::Place> places;
  for (int row = 0; row < std::ssize(ids); ++row) {
    const std::vector<int> indices =
        entity == BETTI_GROUPS
            ? job_.select(std::to_string(ids[row]))
            : to_indices(ids.subspan(row, 1),
                         on_nodes ? surface.node_count() : surface.triangle_count(), base_,
                         on_nodes ? "node" : "triangle");
    for (const int index : indices) {
      places.push_back({index, row});
    }
  }
  if (!conditions_fit_mesh_) {
    triangles_of_conditions_ = surface.triangles;
    conditions_fit_mesh_ = true;
  }
  const int position = static_cast<int>(conditions_.size()) + base_;
  conditions_.emplace_back(fmt::format("added condition {}", position), surface, std::move(places),
                           on_nodes, base_);
  if (entity == BETTI_GROUPS) {
    conditions_.back().set_selector(fmt::format("[{}]", fmt::join(ids, ",")));
  }
  job_changed();
  return position;
}

void Model::set_values(std::int32_t condition, betti_quantity quantity,
                       std::span<const double> values) {
  const int count = static_cast<int>(conditions_.size());
  const int position = to_indices({&condition, 1}, count, base_, "added condition").front();
  conditions_[position].set(mesh_of_conditions(), quantity, values);
  job_changed();
}

void Model::remove_conditions(std::size_t keep) {
  if (keep > conditions_.size()) {
    throw Misuse(fmt::format("{} conditions cannot be kept of {}", keep, conditions_.size()));
  }
  conditions_.erase(conditions_.begin() + static_cast<std::ptrdiff_t>(keep), conditions_.end());
  job_changed();
}

}  // namespace betti::capi
