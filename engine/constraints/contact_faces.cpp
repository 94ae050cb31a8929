#include "engine/constraints/contact_faces.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "engine/model/conditions.hpp"
#include "engine/model/measures.hpp"
#include "geometry/input_error.hpp"
#include "geometry/locator.hpp"
#include "quadrature/gauss.hpp"

namespace betti::engine {
namespace {

// The cosine of 45 degrees.
constexpr double least_opposition = 0.7;

class PairFinder {
 public:
  PairFinder(const Problem& problem, Model& model)
      : problem_(problem),
        model_(model),
        mesh_(model.surface.mesh),
        locator_(mesh_),
        skins_(triangles_of_bodies(model)),
        boxes_(skins_.size()),
        twins_(mesh_.triangles.size(), -1) {
    for (const auto& [triangle, twin] : model.unbonded_twins) {
      twins_[triangle] = twin;
      twins_[twin] = triangle;
    }
    for (std::size_t body = 0; body < skins_.size(); ++body) {
      std::erase_if(skins_[body],
                    [&](int t) { return model.on_crack(t) || model.twin_of(t) >= 0; });
      for (const int t : skins_[body]) {
        for (const int node : mesh_.nodes_of(t)) {
          boxes_[body].include(mesh_.nodes[node]);
        }
      }
    }
  }

  // Of the items that name the same two bodies, the last holds.
  void add_pairs() {
    std::set<std::pair<int, int>> taken;
    std::vector<std::vector<std::array<int, 2>>> bodies(problem_.contacts.size());
    for (std::size_t item = bodies.size(); item-- > 0;) {
      for (int k = 0; k < model_.body_count() * model_.body_count(); ++k) {
        const int first = k / model_.body_count();
        const int second = k % model_.body_count();
        if (problem_.contacts[item].has(model_.bodies[first].part, model_.bodies[second].part) &&
            taken.insert(std::minmax(first, second)).second) {
          bodies[item].push_back({first, second});
        }
      }
    }
    for (std::size_t item = 0; item < bodies.size(); ++item) {
      add_item(problem_.contacts[item], bodies[item]);
    }
  }

 private:
  void add_item(const ContactPair& pair, const std::vector<std::array<int, 2>>& bodies) {
    const std::size_t before = model_.contacts.size();
    for (const auto& [first, second] : bodies) {
      const bool is_new = pair.takes_all() || model_.contacts.size() == before;
      const std::size_t faces = model_.contact_faces.size();
      add_faces(first, second,
                {{},
                 {},
                 pair.interference,
                 pair.friction,
                 {},
                 static_cast<int>(model_.contacts.size()) - (is_new ? 0 : 1)});
      if (is_new && model_.contact_faces.size() > faces) {
        model_.contacts.push_back({pair.label,
                                   {problem_.name_of_part(model_.bodies[first].part),
                                    problem_.name_of_part(model_.bodies[second].part)}});
      }
    }
    if (model_.contacts.size() == before && !(pair.takes_all() && before > 0)) {
      throw geometry::InputError(fmt::format(
          "{} finds no faces that could touch: none look at each other across less than {:g}% of "
          "the smaller solid's size, or a later item has them all. Draw the solids closer.",
          pair.label, 100 * contact_reach));
    }
  }

  // The triangles of `body` that look at `other` with most of their area.
  [[nodiscard]] std::vector<int> facing(int body, int other, double reach) const {
    std::vector<int> found;
    for (const int t : skins_[body]) {
      const geometry::CurvedTriangle shape = mesh_.shape(t);
      const double size = geometry::longest_edge(shape.corners);
      if (twins_[t] >= 0 || boxes_[other].gap(shape.corners[0]) > reach + 2 * size) {
        continue;
      }
      double covered = 0;
      double nearest = HUGE_VAL;
      for (const auto& [s, r, weight] : quadrature::triangle_rule(6)) {
        const geometry::ClosestPoint foot = foot_on(other, shape.point({s, r}), reach + size);
        const Vec3 normal = shape.normal({s, r});
        const Vec3 offset = foot.point - shape.point({s, r});
        if (foot.triangle >= 0 &&
            dot(normal, mesh_.shape(foot.triangle).normal(foot.place())) < -least_opposition &&
            std::abs(dot(offset, normal)) + 1e-3 * size > least_opposition * foot.distance) {
          covered += weight;
          nearest = std::min(nearest, foot.distance);
        }
      }
      if (covered >= 0.5 && nearest <= reach) {
        found.push_back(t);
      }
    }
    return found;
  }

  [[nodiscard]] geometry::ClosestPoint foot_on(int body, const Vec3& point, double reach) const {
    return locator_.closest(point, reach, [&](int t) {
      return twins_[t] < 0 && std::ranges::binary_search(skins_[body], t);
    });
  }

  [[nodiscard]] double area_of(const std::vector<int>& triangles) const {
    double sum = 0;
    for (const int t : triangles) {
      sum += geometry::area(mesh_.shape(t));
    }
    return sum;
  }

  // Where the meshes differ, the gap is measured on the one that covers the other, or else on the
  // finer one.
  void add_faces(int first, int second, ContactFace face) {
    std::vector<int> shared = skins_[first];
    std::erase_if(shared,
                  [&](int t) { return twins_[t] < 0 || model_.body_of(twins_[t]) != second; });
    for (const std::vector<int>& slaves : smooth_faces(model_, shared)) {
      ContactFace& own = model_.contact_faces.emplace_back(face);
      own.slaves = slaves;
      std::ranges::transform(slaves, std::back_inserter(own.masters),
                             [&](int t) { return twins_[t]; });
      std::ranges::sort(own.masters);
    }
    const double reach =
        std::max(face.interference, 0.0) +
        contact_reach * std::min(boxes_[first].diagonal(), boxes_[second].diagonal());
    const std::array sides{facing(first, second, reach), facing(second, first, reach)};
    const double ratio = area_of(sides[0]) / std::max(area_of(sides[1]), 1e-300);
    face.is_on_first = ratio > 2 || (ratio > 0.5 && sides[0].size() >= sides[1].size());
    for (const std::vector<int>& slaves : smooth_faces(model_, sides[face.is_on_first ? 0 : 1])) {
      ContactFace& own = model_.contact_faces.emplace_back(face);
      own.slaves = slaves;
      own.masters = opposite(slaves, face.is_on_first ? second : first);
    }
  }

  // The triangles of a body that lie across from some others.
  [[nodiscard]] std::vector<int> opposite(const std::vector<int>& triangles, int body) const {
    std::set<int> found;
    for (const int t : triangles) {
      const geometry::CurvedTriangle shape = mesh_.shape(t);
      const Vec3 centre = foot_on(body, shape.point(geometry::centre_place), HUGE_VAL).point;
      for (const int other : locator_.within(centre, 0.7 * geometry::longest_edge(shape.corners))) {
        const geometry::CurvedTriangle there = mesh_.shape(other);
        if (twins_[other] < 0 && std::ranges::binary_search(skins_[body], other) &&
            dot(there.normal(there.closest(centre)), shape.normal(geometry::centre_place)) < -0.3) {
          found.insert(other);
        }
      }
    }
    return {found.begin(), found.end()};
  }

  const Problem& problem_;
  Model& model_;
  const geometry::Mesh& mesh_;
  geometry::Locator locator_;
  std::vector<std::vector<int>> skins_;  // Per body: neither cracks nor joints.
  std::vector<geometry::Box> boxes_;
  std::vector<int> twins_;
};

// A crack in a plane of symmetry closes against that plane, and does not slip.
void add_one_sided_faces(const Problem& problem, Model& model) {
  const auto kept = triangles_of_conditions(model.condition_of_triangle, problem.conditions.size());
  for (int c = 0; c < std::ssize(kept); ++c) {
    const Condition& condition = problem.conditions[c];
    if (!condition.compression_only || kept[c].empty()) {
      continue;
    }
    for (const std::vector<int>& slaves : smooth_faces(model, kept[c])) {
      model.contact_faces.push_back({slaves,
                                     {},
                                     0,
                                     condition.is_half_crack ? 0 : condition.friction,
                                     condition.spring,
                                     static_cast<int>(model.contacts.size())});
    }
    const std::string solid = problem.name_of_part(model.bodies[model.body_of(kept[c][0])].part);
    model.contacts.push_back({label_of(problem, c),
                              condition.crack ? std::array<std::string, 2>{"one face", "the other"}
                                              : std::array<std::string, 2>{solid, "its support"},
                              c});
  }
}

}  // namespace

void add_contact_faces(const Problem& problem, Model& model) {
  if (!problem.contacts.empty()) {
    PairFinder(problem, model).add_pairs();
  }
  add_one_sided_faces(problem, model);
  std::set<int> all;
  for (const ContactFace& face : model.contact_faces) {
    all.insert(face.slaves.begin(), face.slaves.end());
    all.insert(face.masters.begin(), face.masters.end());
  }
  model.surface.contact_faces.assign(all.begin(), all.end());
}

}  // namespace betti::engine
