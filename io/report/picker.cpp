#include "io/report/picker.hpp"

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "engine/model/model.hpp"
#include "engine/setup/build_model.hpp"
#include "geometry/face_shape.hpp"
#include "io/report/preview.hpp"
#include "io/report/scene.hpp"
#include "io/results/summary_document.hpp"
#include "meshing/face_finder.hpp"
#include "meshing/faces.hpp"

namespace betti::io {
namespace {

/// Only the job tells on which side of the ground or of a cavity the solid lies.
geometry::Mesh facing_out(const Inspection& found) {
  geometry::Mesh mesh = found.oriented;
  if (found.defect || found.problem.mesh.triangles.empty()) {
    return mesh;
  }
  const geometry::Mesh solved = engine::build_model(found.problem).surface.mesh;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    if (dot(area_vector(mesh.corners(t)), area_vector(solved.corners(t))) < 0) {
      std::swap(mesh.triangles[t][1], mesh.triangles[t][2]);
      if (mesh.order() == 2) {
        std::ranges::reverse(mesh.middles[t]);
      }
    }
  }
  return mesh;
}

PageData face_entry(const Inspection& found, const std::vector<int>& triangles) {
  meshing::Extent extent;
  geometry::Box box;
  std::set<int> solids;
  for (const int t : triangles) {
    extent.include(found.oriented.shape(t));
    for (const int node : found.oriented.nodes_of(t)) {
      box.include(found.oriented.nodes[node]);
    }
    const Role role = found.mesh.role(t);
    solids.insert(role.solids.begin(), role.solids.end());
  }
  solids.erase(0);
  const geometry::FaceShape shape = shape_of(found.oriented, triangles);
  return {{"kind", shape.kind},
          {"radius", shape.radius ? PageData(*shape.radius) : PageData()},
          {"direction", shape.direction ? json_vector(*shape.direction) : PageData()},
          {"area", extent.area},
          {"centre", json_vector(extent.centre)},
          {"extent", json_vector(box.high - box.low)},
          {"solids", solids},
          {"groups", PageData::array()}};
}

/// By their numbers.
PageData face_data(const Inspection& found) {
  const std::vector<int>& face_of = found.mesh.face_of_triangle;
  std::map<int, std::vector<int>> triangles_of_face;
  for (int t = 0; t < std::ssize(face_of); ++t) {
    triangles_of_face[face_of[t]].push_back(t);
  }
  std::map<int, PageData> faces;
  const meshing::FaceFinder finder(found.mesh);
  for (const auto& [face, triangles] : triangles_of_face) {
    faces[face] = face_entry(found, triangles);
    faces[face]["number"] = face;
    const auto point = finder.point_on(face);
    faces[face]["point"] = point ? json_vector(*point) : PageData();
  }
  for (const Group& group : found.mesh.groups) {
    std::set<int> touched;
    for (const int t : group.triangles) {
      touched.insert(face_of[t]);
    }
    for (const int face : touched) {
      faces[face]["groups"].push_back(plain_text(label_of(group)));
    }
  }
  PageData list = PageData::array();
  for (auto& [face, entry] : faces) {
    list.push_back(std::move(entry));
  }
  return list;
}

PageData solid_entry(const Solid& solid) {
  PageData names = PageData::array();
  for (const Group& name : solid.names) {
    names.push_back(plain_text(label_of(name)));
  }
  return {{"number", solid.number},
          {"names", names},
          {"extent", json_vector(solid.box.high - solid.box.low)}};
}

}  // namespace

std::string picker_html(const Inspection& inspection, const std::string& title) {
  const engine::Results surface =
      preview(inspection.mesh, facing_out(inspection), inspection.problem);
  PageData solids = PageData::array();
  std::vector<std::string> regions;
  for (const Solid& solid : inspection.mesh.solids) {
    solids.push_back(solid_entry(solid));
    regions.push_back("solid " + std::to_string(solid.number));
  }
  const RunFacts facts;
  PageData data = scene_data({inspection.problem, surface, facts}, picture_of(surface), regions);
  data["faces"] = face_data(inspection);
  data["solids"] = solids;
  data["warnings"] = sentences_of(inspection.mesh.warnings);
  data["defect"] = inspection.defect ? PageData(plain_text(inspection.defect->what())) : PageData();
  return filled_page(picker_template(), title.empty() ? "Faces" : title, data);
}

}  // namespace betti::io
