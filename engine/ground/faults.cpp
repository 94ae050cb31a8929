#include "engine/ground/faults.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "flat/closed_form.hpp"
#include "geometry/input_error.hpp"
#include "geometry/locator.hpp"
#include "kernels/kelvin.hpp"
#include "meshing/plane_fill.hpp"

namespace betti::engine {
namespace {

// A fault as the field has it. Above `top` along `up_dip` it only goes on, and keeps the slip
// there.
struct Outline {
  std::vector<Vec3> points;
  Vec3 up_dip;
  double top = HUGE_VAL;
};

double length_of(const std::vector<Vec3>& loop) {
  double length = 0;
  for (std::size_t k = 0; k < loop.size(); ++k) {
    length += norm(loop[(k + 1) % loop.size()] - loop[k]);
  }
  return length;
}

// Of a disc or a square, and about that of a long strip.
double width_of(const std::vector<Vec3>& loop) {
  Vec3 area;
  for (std::size_t k = 1; k + 1 < loop.size(); ++k) {
    area += 0.5 * cross(loop[k] - loop[0], loop[k + 1] - loop[0]);
  }
  return 4 * norm(area) / length_of(loop);
}

// Raises each side that lies in the ground by the fault's width.
Outline prolonged(const Fault& fault, const Problem& problem, const Model& model,
                  const geometry::Locator& locator) {
  const std::vector<Vec3>& loop = fault.outline.loop.points;
  const Vec3 up = normalized(problem.outward);
  const Vec3 up_dip = up - dot(up, fault.outline.normal) * fault.outline.normal;
  if (problem.domain != Domain::half_space || norm(up_dip) < 1e-3) {
    return {loop, {}};
  }
  const double width = width_of(loop);
  const auto is_at_ground = [&](std::size_t k) {
    const Vec3& point = loop[k % loop.size()];
    return locator.closest(point, 1e-4 * width).triangle >= 0 &&
           dot(point - model.ground_level, up) > -1e-4 * width;
  };
  Outline outline{{}, normalized(up_dip)};
  for (std::size_t k = 0; k < loop.size(); ++k) {
    const bool arrives = is_at_ground(k) && is_at_ground(k + loop.size() - 1);
    const bool leaves = is_at_ground(k) && is_at_ground(k + 1);
    if (!arrives) {
      outline.points.push_back(loop[k]);
    }
    if (arrives || leaves) {
      outline.points.push_back(loop[k] + width * outline.up_dip);
      outline.top = std::min(outline.top, dot(loop[k], outline.up_dip));
    }
    if (arrives && !leaves) {
      outline.points.push_back(loop[k]);
    }
  }
  return outline;
}

geometry::Mesh sheet_of(const Fault& fault, const Outline& outline, double size) {
  geometry::Mesh sheet;
  for (std::size_t k = 0; k < outline.points.size(); ++k) {
    const Vec3 side = outline.points[(k + 1) % outline.points.size()] - outline.points[k];
    const int pieces = static_cast<int>(std::ceil(norm(side) / size));
    for (int piece = 0; piece < pieces; ++piece) {
      sheet.nodes.push_back(outline.points[k] + 1.0 * piece / pieces * side);
    }
  }
  std::vector<std::array<int, 2>> sides(sheet.nodes.size());
  for (int k = 0; k < sheet.node_count(); ++k) {
    sides[k] = {k, (k + 1) % sheet.node_count()};
  }
  if (!meshing::fill_plane(sheet, sides, fault.outline.normal, [&](const Vec3&) { return size; })) {
    throw geometry::InputError(
        fmt::format("{} would cross itself where it goes on above the ground.", fault.label));
  }
  return sheet;
}

// Minus the slip, as cubics. Also the mean of what those miss of it, over its mean size.
std::pair<std::vector<elements::ElementField>, double> sampled(const Fault& fault,
                                                               const Outline& outline,
                                                               const geometry::Mesh& sheet) {
  const auto at = [&](int t, geometry::Local place) {
    Site site{sheet.shape(t).point(place)};
    site.point -= std::max(dot(site.point, outline.up_dip) - outline.top, 0.0) * outline.up_dip;
    return -Vec3{fault.slip[0](site), fault.slip[1](site), fault.slip[2](site)};
  };
  std::vector<elements::ElementField> fields(sheet.triangles.size());
  double missed = 0;
  double whole = std::numeric_limits<double>::min();
  for (int t = 0; t < sheet.triangle_count(); ++t) {
    std::ranges::transform(elements::cubic_places, fields[t].displacement.begin(),
                           [&](geometry::Local place) { return at(t, place); });
    for (const auto& [s, r, weight] : quadrature::triangle_rule(6)) {
      const double area = weight * geometry::area(sheet.corners(t));
      missed += area * norm(at(t, {s, r}) - elements::value_of(fields[t].displacement, {s, r}));
      whole += area * norm(at(t, {s, r}));
    }
  }
  return {fields, missed / whole};
}

}  // namespace

FaultField::FaultField(const Problem& problem, const Model& model,
                       std::vector<std::string>& warnings)
    : materials_(model.surface.materials) {
  constexpr int most_triangles = 1000;  // Before the last halving.
  const double allowed = 0.1 * problem.accuracy.value_or(0.01);
  const geometry::Locator locator(model.surface.mesh);
  for (int index = 0; const Fault& fault : problem.faults) {
    const auto height = [&](const Vec3& point) { return dot(point, problem.outward); };
    if (problem.domain == Domain::half_space &&
        height(std::ranges::min(fault.outline.loop.points, {}, height)) >=
            height(std::ranges::max(model.surface.mesh.nodes, {}, height))) {
      throw geometry::InputError(fmt::format("{} lies wholly above the ground.", fault.label));
    }
    const Outline outline = prolonged(fault, problem, model, locator);
    const double width = width_of(fault.outline.loop.points);
    for (std::size_t k = 0; k < outline.points.size(); ++k) {
      edges_.push_back(
          {outline.points[k], outline.points[(k + 1) % outline.points.size()], width, index});
    }
    for (double size = fault.is_even ? length_of(outline.points) : width / 2;; size /= 2) {
      const geometry::Mesh sheet = sheet_of(fault, outline, size);
      const auto [fields, missed] = sampled(fault, outline, sheet);
      if (missed <= allowed || sheet.triangle_count() > most_triangles) {
        add(fault, sheet, fields);
        if (missed > allowed) {
          warnings.push_back(fmt::format(
              "{}.slip varies so fast that {:.2g}% of it is misplaced, which the stated errors do "
              "not count. Divide the fault into pieces.",
              fault.label, 100 * missed));
        }
        break;
      }
    }
    ++index;
  }
  for (const kernels::Material& material : materials_) {
    sums_.emplace_back(kernels::Material{material.lambda / material.mu, 1}, uneven_);
  }
}

void FaultField::add(const Fault& fault, const geometry::Mesh& sheet,
                     const std::vector<elements::ElementField>& fields) {
  const geometry::Topology topology = geometry::topology_of(sheet);
  for (int t = 0; t < sheet.triangle_count(); ++t) {
    (fault.is_even ? even_ : uneven_).push_back({sheet.shape(t), -1, fields[t]});
    for (int side = 0; side < 3; ++side) {
      if (topology.neighbours[t][side] < 0) {
        rims_.push_back({sheet.shape(t), side, fields[t]});
      }
    }
  }
}

FieldValue FaultField::at(int region, const Vec3& point) const {
  const kernels::Material& material = materials_[region];
  kernels::LayerField field = sums_[region].field_at(point);
  for (const kernels::CurvedSource& rim : rims_) {
    field.add(exact_field({material.lambda / material.mu, 1}, rim, point));
  }
  for (const kernels::CurvedSource& piece : even_) {
    field.displacement -= kernels::inverse_4pi * kernels::solid_angle(point, piece.shape.corners) *
                          piece.field.displacement[0];
  }
  return {field.displacement, material.stress(field.gradient)};
}

}  // namespace betti::engine
