#include <fmt/format.h>

#include <limits>
#include <map>
#include <optional>
#include <set>

#include "geometry/input_error.hpp"
#include "io/mesh/formats/nastran_cards.hpp"
#include "io/mesh/frame.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

std::optional<ElementKind> nastran_element(std::string_view name) {
  static const std::map<std::string_view, ElementKind> kinds{
      {"CTRIA3", {Shape::polygon, 3, {}}},
      {"CTRIAR", {Shape::polygon, 3, {}}},
      {"CTRIA6", {Shape::polygon, 3, "01 12 20"}},
      {"CQUAD4", {Shape::polygon, 4, {}}},
      {"CQUADR", {Shape::polygon, 4, {}}},
      {"CSHEAR", {Shape::polygon, 4, {}}},
      {"CQUAD8", {Shape::polygon, 4, "01 12 23 30"}},
      {"CQUAD9", {Shape::polygon, 4, "01 12 23 30 02"}},
      {"CQUAD", {Shape::polygon, 4, "01 12 23 30 02"}},
      {"CTETRA", {Shape::tetrahedron, 4, "01 12 20 03 13 23"}},
      {"CPYRA", {Shape::pyramid, 5, "01 12 23 30 04 14 24 34"}},
      {"CPYRAM", {Shape::pyramid, 5, "01 12 23 30 04 14 24 34"}},
      {"CPENTA", {Shape::prism, 6, "01 12 20 03 14 25 34 45 53"}},
      {"CWEDGE", {Shape::prism, 6, {}}},
      {"CHEXA1", {Shape::hexahedron, 8, {}}},
      {"CHEXA2", {Shape::hexahedron, 8, {}}},
      {"CHEXA", {Shape::hexahedron, 8, "01 12 23 30 04 15 26 37 45 56 67 74"}}};
  // meshio marks the second order so.
  const auto found = kinds.find(name.ends_with('_') ? name.substr(0, name.size() - 1) : name);
  return found == kinds.end() ? std::nullopt : std::optional(found->second);
}

class NastranReader {
 public:
  RawMesh read(Deck& deck) {
    const NastranMarks marks =
        for_each_nastran_card(deck, [this](const NastranCard& card) { take(card); });
    if (!marks.end_data) {
      // A part of a volume mesh has a closed skin too, so no later check would notice.
      if (last_mesh_card_ && (marks.begin_bulk || last_mesh_card_->cut_short())) {
        last_mesh_card_->fail("the file is truncated: it ends here, without ENDDATA");
      }
      raw_.warnings.push_back(
          fmt::format("{} has no ENDDATA: make sure that it is complete.", deck.name()));
    }
    refuse_redefined_elements(raw_, deck.name());
    warn_of_sections(deck, has_shell_property_, solid_materials_.size(), raw_);
    for (std::size_t node = 0; node < raw_.nodes.size(); ++node) {
      const Id system = system_of_node_[node].value_or(default_system_);
      raw_.nodes[node] = global(system, raw_.nodes[node], 0, deck.name());
    }
    for (auto& [property, group] : groups_) {
      raw_.groups.push_back(std::move(group));
    }
    return std::move(raw_);
  }

 private:
  /// CORD2R, CORD2C or CORD2S: the origin, a point on z and one in the xz plane, in `reference`.
  struct System {
    char kind = 'R';
    Id reference = 0;
    std::array<Vec3, 3> points;
    std::optional<Frame> frame;
  };

  void take(const NastranCard& card) {
    const auto kind = nastran_element(card.name);
    last_mesh_card_ = kind || card.name == "GRID" ? std::optional(card.at) : std::nullopt;
    if (kind) {
      take_element(card, *kind);
    } else if (card.name == "GRID") {
      raw_.node_ids.push_back(card.integer(0));
      system_of_node_.push_back(card.is_blank(1) ? std::nullopt : std::optional(card.integer(1)));
      raw_.nodes.push_back(card.point(2));
    } else if (card.name == "GRDSET") {
      default_system_ = card.integer_or(1, 0);
    } else if (card.name == "CORD2R" || card.name == "CORD2C" || card.name == "CORD2S") {
      systems_[card.integer(0)] = {card.name.back(),
                                   card.integer_or(1, 0),
                                   {card.point(2), card.point(5), card.point(8)},
                                   {}};
    } else if (card.name == "PSHELL" || card.name == "PCOMP" || card.name == "PCOMPG") {
      has_shell_property_ = true;
    } else if (card.name == "PSOLID" && !card.is_blank(1)) {
      solid_materials_.insert(card.fields[1]);
      if (!card.is_blank(6) && upper_case(card.fields[6]).ends_with("FLUID")) {
        card.at.fail("this PSOLID is a fluid, which is not supported. Export the solid alone.");
      }
    } else {
      refuse_if_mesh(card);
      if (card.name.starts_with('C') && !card.name.starts_with("CORD") && card.name != "CEND") {
        raw_.passed_over.insert(printable(card.name));
      }
    }
  }

  /// Any other card is passed over, which must not lose a piece of the solid.
  static void refuse_if_mesh(const NastranCard& card) {
    if (card.name.starts_with('=')) {
      card.at.fail("replicated cards are not supported. Write the deck with every card listed.");
    }
    if (card.name == "INSTANCE" || card.name == "RELOC") {
      card.at.fail(card.name + " is not supported. Export the part with its nodes in place.");
    }
    const std::string first = card.name.substr(0, card.name.find(' '));
    if (first == "GRID" || nastran_element(first)) {
      card.at.fail("the fields must stand in columns of 8, or be separated by commas");
    }
    for (const char* solid :
         {"CHEX", "CIHEX", "CTETR", "CPENT", "CPYR", "CIFHEX", "CIFPEN", "CGASK"}) {
      if (first.starts_with(solid)) {
        card.at.fail("the element " + in_quotes(first) +
                     " is not supported. Use CTETRA, CPYRAM, CPENTA or CHEXA.");
      }
    }
  }

  void take_element(const NastranCard& card, const ElementKind& kind) {
    const Id id = card.integer(0);
    const Id property = card.integer_or(1, id);
    if (property < 0 || property > std::numeric_limits<int>::max()) {
      card.at.fail(fmt::format("the property {} is out of range", property));
    }
    if (kind.shape == Shape::prism && !kind.middles.empty() &&
        !card.is_blank(2 + kind.node_count())) {
      card.at.fail(
          "a CPENTA has 15 nodes at most, and the order of more is not defined. In Gmsh, set "
          "Mesh.SecondOrderIncomplete, or save as .msh.");
    }
    std::vector<Id> nodes(kind.node_count());
    for (int k = 0; k < std::ssize(nodes); ++k) {
      nodes[k] = k < kind.corners ? card.integer(2 + k) : card.integer_or(2 + k, 0);
    }
    while (std::ssize(nodes) > kind.corners && nodes.back() == 0) {
      nodes.pop_back();
    }
    const int element = raw_.add(kind, id, nodes);
    if (kind.shape != Shape::polygon && card.is_blank(1)) {
      return;
    }
    RawGroup& group = groups_[property];
    group.group.number = static_cast<int>(property);
    if (kind.shape == Shape::polygon) {
      group.facets.push_back({element, 0});
    } else {
      group.solids.push_back(element);
      group.group.why_empty = "is a property of solid elements";
    }
  }

  Vec3 global(Id number, Vec3 point, int depth, std::string_view file) {
    constexpr int max_depth = 100;
    if (number == 0) {
      return point;
    }
    const auto found = systems_.find(number);
    if (found == systems_.end() || depth > max_depth) {
      throw geometry::InputError(fmt::format(
          "{}: the coordinate system {} {}", file, number,
          depth > max_depth ? "is defined by itself" : "has no CORD2R, CORD2C or CORD2S card"));
    }
    System& system = found->second;
    if (!system.frame) {
      const auto at = [&](int k) {
        return global(system.reference, system.points[k], depth + 1, file);
      };
      const Vec3 origin = at(0);
      const Vec3 z = normalized(at(1) - origin);
      const Vec3 y = normalized(cross(z, at(2) - origin));
      system.frame = {origin, {cross(y, z), y, z}};
    }
    if (system.kind == 'S') {
      point = {point.x * std::sin(radians(point.y)), point.z, point.x * std::cos(radians(point.y))};
    }
    return system.frame->global(system.kind == 'R' ? point : from_cylindrical(point));
  }

  RawMesh raw_;
  std::vector<std::optional<Id>> system_of_node_;
  Id default_system_ = 0;
  std::map<Id, System> systems_;
  std::map<Id, RawGroup> groups_;
  bool has_shell_property_ = false;
  std::set<std::string> solid_materials_;
  std::optional<Scanner> last_mesh_card_;  ///< Set while the last card was a node or an element.
};

}  // namespace

RawMesh read_nastran(Deck& deck) { return NastranReader().read(deck); }

}  // namespace betti::io
