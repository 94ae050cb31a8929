#include "engine/residual/cubic_operator.hpp"

#include <tbb/parallel_for.h>

#include <map>

#include "engine/operators/accuracy.hpp"
#include "engine/rigid_motion.hpp"
#include "kernels/kelvin.hpp"

namespace betti::engine {
namespace {

using elements::cubic_count;

Eigen::Matrix3d dyad_at(const float* moments, int count, int p, int q) {
  const float* d = moments + std::ptrdiff_t{count * p + q} * kernels::moment_channels;
  return Eigen::Matrix3d{{d[0], d[3], d[5]}, {d[3], d[1], d[4]}, {d[5], d[4], d[2]}};
}

Eigen::Matrix3d cross_matrix(const Vec3& v) {
  return Eigen::Matrix3d{{0, -v.z, v.y}, {v.z, 0, -v.x}, {-v.y, v.x, 0}};
}

}  // namespace

CubicOperator::CubicOperator(const Discretisation& grid, std::vector<std::uint8_t> needs_gaps,
                             double accuracy, double spare_bytes, SharedMoments& shared,
                             const Control& control)
    : grid_(grid), needs_gaps_(std::move(needs_gaps)) {
  if (shared.rules.tolerance == 0) {
    shared.rules = residual_rules(grid, accuracy);
  }
  const ResidualRules& rules = shared.rules;
  std::vector<std::vector<int>> triangles(grid.gains.size());
  for (int t = 0; t < grid.mesh().triangle_count(); ++t) {
    triangles[grid.surface.shell_of(t).region].push_back(t);
  }
  std::vector<std::vector<int>> neighbours(grid.mesh().triangles.size());
  for (std::size_t region = 0; region < triangles.size(); ++region) {
    regions_.emplace_back(grid.mesh(), triangles[region], grid.surface.materials[region], rules,
                          neighbours);
  }
  if (!shared.is_current) {
    shared.moments.take(grid, std::move(neighbours), rules.tolerance, spare_bytes, control);
    shared.is_current = true;
  }
  close_ = &shared.moments;
}

double CubicOperator::force_unit(int triangle) const {
  return grid_.modulus * std::pow(grid_.gains[grid_.surface.shell_of(triangle).region], 2) *
         grid_.length;
}

// A bounded body's rigid motion adds nothing to any row, but for the error of its integrals.
void CubicOperator::remove_rigid_motions(ElementFields& fields) const {
  struct Fit {
    MotionMatrix gram = MotionMatrix::Zero();
    Motion motion = Motion::Zero();
  };
  std::map<int, Fit> fits;
  for (const Shell& shell : grid_.surface.shells) {
    if (shell.kind == ShellKind::outer) {
      fits[shell.body];
    }
  }
  const auto for_each_moving = [&](const auto& visit) {
    for (int t = 0; t < grid_.mesh().triangle_count(); ++t) {
      const auto fit = fits.find(grid_.surface.shell_of(t).body);
      if (fit != fits.end() && grid_.surface.kind_of(t) != ShellKind::crack) {
        visit(grid_.mesh().shape(t), fields[t].displacement, fit->second);
      }
    }
  };
  for_each_moving([](const geometry::CurvedTriangle& shape, const auto& values, Fit& fit) {
    for (int k = 0; k < 3; ++k) {
      const auto rows = motion_rows(shape.corners[k]);
      fit.gram += rows.transpose().lazyProduct(rows);
      fit.motion += resultant_of(values[k], shape.corners[k]);
    }
  });
  for (auto& [body, fit] : fits) {
    fit.motion = fit.gram.ldlt().solve(fit.motion).eval();
  }
  for_each_moving([](const geometry::CurvedTriangle& shape, auto& values, const Fit& fit) {
    for (int p = 0; p < cubic_count; ++p) {
      values[p] -= displacement_of(fit.motion, shape.point(elements::cubic_places[p]));
    }
  });
}

void CubicOperator::add_close(const ElementFields& fields, bool only_gaps, ElementFields& rows,
                              const Control& control) const {
  const geometry::Mesh& mesh = grid_.mesh();
  const std::vector<kernels::CubicPlace>& places = places_for(mesh.order(), close_range);
  std::vector<kernels::DensityPoint> densities(places.size() * fields.size());
  tbb::parallel_for(0, mesh.triangle_count(), [&](int t) {
    const kernels::CurvedSource source{mesh.shape(t), -1, fields[t]};
    for (std::size_t p = 0; p < places.size(); ++p) {
      densities[t * places.size() + p] = narrowed(source.point_at(places[p]), {});
    }
  });
  // The moments are far larger than the cache, so each pair is read once, for both its triangles. A
  // run of triangles keeps its sums apart, and they are added in a fixed order.
  constexpr int run_length = 128;
  std::vector<std::map<int, kernels::CloseSums>> runs((mesh.triangle_count() + run_length - 1) /
                                                      run_length);
  const auto density_of = [&](int t) {
    return std::span(densities).subspan(t * places.size(), places.size());
  };
  tbb::parallel_for(0, static_cast<int>(runs.size()), [&](int run) {
    control.check();
    CloseMoments::Room room;
    for (int t = run * run_length; t < std::min((run + 1) * run_length, mesh.triangle_count());
         ++t) {
      kernels::CloseSums& own = runs[run][t];
      const std::vector<int>& others = close_->neighbours_of(t);
      for (const int other : std::span(std::ranges::lower_bound(others, t), others.end())) {
        if (only_gaps && needs_gaps_[t] == 0 && needs_gaps_[other] == 0) {
          continue;
        }
        const float* moments = close_->of(t, other, room);
        kernels::add_close_potentials(moments, false, density_of(other), own);
        if (other != t) {
          kernels::add_close_potentials(moments, true, density_of(t), runs[run][other]);
        }
      }
    }
  });
  tbb::parallel_for(0, mesh.triangle_count(), [&](int t) {
    if (only_gaps && needs_gaps_[t] == 0) {
      return;
    }
    elements::Cubic<std::array<double, kernels::PotentialSums::count>> sums{};
    for (int last = -1; const int other : close_->neighbours_of(t)) {
      if (other <= t && other / run_length != last) {
        runs[last = other / run_length].at(t).add_to(sums);
      }
    }
    const geometry::CurvedTriangle shape = mesh.shape(t);
    for (std::size_t p = 0; p < places.size(); ++p) {
      add_rows(shape, places[p], {grid_.surface.material_of(t), sums[p]}, rows[t]);
    }
  });
}

void CubicOperator::add_layers(const ElementFields& fields, kernels::Sought sought, Effort effort,
                               ElementFields& rows, const Control& control) {
  add_close(fields, sought == kernels::Sought::laplace_gaps, rows, control);
  for (RegionSum& region : regions_) {
    region.add_rows(fields, needs_gaps_, sought, effort, rows, control);
  }
  tbb::parallel_for(0, grid_.mesh().triangle_count(), [&](int t) {
    elements::accumulate(
        rows[t], 0.5,
        {elements::moments_of(fields[t].force), elements::moments_of(fields[t].displacement)});
  });
}

// A shift of closed shells leaves a gap of exactly zero or one. The rules miss that by a share of
// the displacement, which a small triangle's added tractions would turn into a large stress.
void CubicOperator::find_false_gaps(const Control& control) {
  const auto is_closed = [&](int t) {
    const ShellKind kind = grid_.surface.kind_of(t);
    return kind == ShellKind::outer || kind == ShellKind::cavity;
  };
  ElementFields shifts(needs_gaps_.size());
  ElementFields rows = shifts;
  for (int t = 0; t < std::ssize(shifts); ++t) {
    shifts[t].displacement.fill({is_closed(t) ? 1.0 : 0.0, 0, 0});
  }
  add_layers(shifts, kernels::Sought::laplace_gaps, Effort::full, rows, control);
  false_gaps_.resize(rows.size());
  for (int t = 0; t < std::ssize(rows); ++t) {
    const elements::Cubic<Vec3> of_one = elements::moments_of(shifts[t].displacement);
    for (int p = 0; p < cubic_count && is_closed(t) && needs_gaps_[t] != 0; ++p) {
      false_gaps_[t][p] =
          rows[t].force[p].x - std::round(rows[t].force.back().x / of_one.back().x) * of_one[p].x;
    }
  }
}

ElementFields CubicOperator::rows_of(ElementFields fields, Effort effort, const Control& control) {
  return rows_of(std::move(fields),
                 grid_.surface.conducts() ? kernels::Sought::first_component : kernels::Sought::all,
                 effort, control);
}

ElementFields CubicOperator::rows_of(ElementFields fields, kernels::Sought sought, Effort effort,
                                     const Control& control) {
  const bool conducts = grid_.surface.conducts();
  if (!conducts) {
    remove_rigid_motions(fields);
  }
  // Single precision needs values near one.
  double unit = 0;
  for (int t = 0; t < std::ssize(fields); ++t) {
    const double to_grid =
        grid_.surface.kind_of(t) == ShellKind::crack && !conducts ? 0 : 1 / force_unit(t);
    for (int p = 0; p < cubic_count; ++p) {
      fields[t].force[p] = to_grid * fields[t].force[p];
      unit = std::max({unit, norm(fields[t].displacement[p]), norm(fields[t].force[p])});
    }
  }
  ElementFields rows(fields.size());
  if (unit == 0) {
    return rows;
  }
  for (elements::ElementField& field : fields) {
    for (int p = 0; p < cubic_count; ++p) {
      field.displacement[p] = field.displacement[p] / unit;
      field.force[p] = field.force[p] / unit;
    }
  }
  add_layers(fields, sought, effort, rows, control);
  if (effort == Effort::full && false_gaps_.empty()) {
    find_false_gaps(control);
  }
  tbb::parallel_for(0, grid_.mesh().triangle_count(), [&](int t) {
    const Vec3 shift = elements::value_of(fields[t].displacement, geometry::centre_place);
    for (int p = 0; p < cubic_count; ++p) {
      if (effort == Effort::full) {
        rows[t].force[p] -= false_gaps_[t][p] * shift;
      }
      rows[t].displacement[p] = unit * force_unit(t) * rows[t].displacement[p];
      rows[t].force[p] = unit * rows[t].force[p];
    }
  });
  return rows;
}

// With the curls a and b of the two parts, and [a] for the cross product with a,
//   D = G (2 a . b - a (x) b) + [a]' (2 G - 4 U) [b].
Eigen::Matrix3d CubicOperator::stiffness(const Part& test, const Part& source) const {
  if (test.triangle > source.triangle) {
    return stiffness(source, test).transpose();
  }
  const std::vector<kernels::CubicPlace>& places = places_for(grid_.mesh().order(), close_range);
  const auto count = static_cast<int>(places.size());
  const auto curls_of = [&](const Part& part) {
    const geometry::CurvedTriangle shape = grid_.mesh().shape(part.triangle);
    elements::Cubic<Vec3> curls{};
    for (int p = 0; p < count; ++p) {
      const auto [along_s, along_t] = shape.tangents(places[p].at);
      curls[p] = 0.5 * (elements::combined(places[p].slopes[0], part.shape) * along_t -
                        elements::combined(places[p].slopes[1], part.shape) * along_s);
    }
    return curls;
  };
  const std::array curls{curls_of(test), curls_of(source)};
  const kernels::KelvinFactors factors(grid_.surface.material_of(test.triangle));
  CloseMoments::Room room;
  const float* moments = close_->of(test.triangle, source.triangle, room);
  Eigen::Matrix3d sum = Eigen::Matrix3d::Zero();
  for (int p = 0; p < count; ++p) {
    Vec3 b;
    std::array<Vec3, 3> dyad_rows;
    for (int q = 0; q < count; ++q) {
      const Eigen::Matrix3d dyad = dyad_at(moments, count, p, q);
      b += dyad.trace() * curls[1][q];
      for (int i = 0; i < 3; ++i) {
        dyad_rows[i] += cross(from_eigen(dyad.col(i)), curls[1][q]);
      }
    }
    Eigen::Matrix3d crossed;
    crossed << to_eigen(dyad_rows[0]), to_eigen(dyad_rows[1]), to_eigen(dyad_rows[2]);
    const Vec3& a = curls[0][p];
    if (grid_.surface.conducts()) {
      sum += kernels::inverse_4pi * dot(a, b) * Eigen::Matrix3d::Identity();
      continue;
    }
    sum += kernels::inverse_4pi * (2 * dot(a, b) * Eigen::Matrix3d::Identity() -
                                   to_eigen(a) * to_eigen(b).transpose()) +
           cross_matrix(-a) * ((2 * kernels::inverse_4pi - 4 * factors.iso) * cross_matrix(b) -
                               4 * factors.dyad * crossed.transpose());
  }
  return force_unit(test.triangle) * sum;
}

Eigen::Matrix3d CubicOperator::compliance(const Part& part) const {
  const std::vector<kernels::CubicPlace>& places = places_for(grid_.mesh().order(), close_range);
  const auto count = static_cast<int>(places.size());
  elements::Cubic<double> values{};
  for (int p = 0; p < count; ++p) {
    values[p] = elements::combined(places[p].shapes, part.shape);
  }
  CloseMoments::Room room;
  const float* moments = close_->of(part.triangle, part.triangle, room);
  Eigen::Matrix3d dyad = Eigen::Matrix3d::Zero();
  for (int pair = 0; pair < count * count; ++pair) {
    dyad += values[pair / count] * values[pair % count] *
            dyad_at(moments, count, pair / count, pair % count);
  }
  const kernels::KelvinFactors factors(grid_.surface.material_of(part.triangle));
  return (factors.iso * dyad.trace() * Eigen::Matrix3d::Identity() + factors.dyad * dyad) /
         force_unit(part.triangle);
}

std::vector<Vec3> own_rows(const geometry::Mesh& mesh, const ElementFields& rows) {
  const elements::Hierarchy& hierarchy = elements::hierarchy_of(mesh.order());
  std::vector<Vec3> sums(mesh.nodes.size());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (int place = 0; const int node : mesh.nodes_of(t)) {
      sums[node] += elements::combined(hierarchy.nodes[place++], rows[t].displacement);
    }
    const double area = geometry::area(mesh.shape(t));
    for (int k = 0; k < elements::traction_count(mesh.order()); ++k) {
      sums.push_back(area * elements::combined(hierarchy.tractions[k], rows[t].force));
    }
  }
  return sums;
}

ResidualRules residual_rules(const Discretisation& grid, double of_job) {
  SolverOptions plain;
  plain.accuracy = of_job;
  const Accuracy accuracy(grid, plain);
  // The residual is a small difference of large integrals. That of linear elements is far larger.
  // Single precision sets the floor.
  const bool linear = grid.mesh().order() == 1;
  const double tolerance =
      std::max<double>(accuracy.curved_tolerance * (linear ? 20 : finer_than_matrix), 1e-7);
  const int order = linear && !accuracy.is_thin ? 6 : std::min(accuracy.sufficient_order + 1, 8);
  // A rule's error falls with the gap to the power of its degree plus one.
  return {tolerance,
          std::clamp(std::pow(3e-3 / tolerance, 1.0 / 8) - 1, 0.3, 1.0),
          std::min(std::pow(2e-2 / tolerance, 0.25) - 1, 8.0),
          accuracy.precision(order),
          accuracy.separation,
          6000};
}

}  // namespace betti::engine
