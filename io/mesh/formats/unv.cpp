#include <fmt/format.h>

#include <limits>
#include <set>
#include <unordered_map>

#include "io/mesh/formats/formats.hpp"
#include "io/mesh/formats/numbers.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

bool is_among(Id number, std::initializer_list<int> numbers) {
  return std::ranges::count(numbers, number) > 0;
}

/// The file lists corners and middle nodes in turn. `order` gives the place there of each node of
/// `kind`, as a letter from 'a' on.
struct UnvElement {
  ElementKind kind;
  std::string_view order;
};

std::optional<UnvElement> unv_element(Id descriptor) {
  if (is_among(descriptor, {41, 51, 61, 74, 91})) {
    return UnvElement{{Shape::polygon, 3, {}}, "abc"};
  }
  if (is_among(descriptor, {42, 52, 62, 72, 92})) {
    return UnvElement{{Shape::polygon, 3, "01 12 20"}, "acebdf"};
  }
  if (is_among(descriptor, {44, 54, 64, 71, 94})) {
    return UnvElement{{Shape::polygon, 4, {}}, "abcd"};
  }
  if (is_among(descriptor, {45, 55, 65, 75, 95})) {
    return UnvElement{{Shape::polygon, 4, "01 12 23 30"}, "acegbdfh"};
  }
  switch (descriptor) {
    case 111:
      return UnvElement{{Shape::tetrahedron, 4, {}}, "abcd"};
    case 118:
      return UnvElement{{Shape::tetrahedron, 4, "01 12 20 03 13 23"}, "acejbdfghi"};
    case 112:
      return UnvElement{{Shape::prism, 6, {}}, "abcdef"};
    case 113:
      return UnvElement{{Shape::prism, 6, "01 12 20 03 14 25 34 45 53"}, "acejlnbdfghikmo"};
    case 115:
      return UnvElement{{Shape::hexahedron, 8, {}}, "abcdefgh"};
    case 116:
      return UnvElement{{Shape::hexahedron, 8, "01 12 23 30 04 15 26 37 45 56 67 74"},
                        "acegmoqsbdfhijklnprt"};
    default:
      return std::nullopt;
  }
}

class UnvReader {
 public:
  explicit UnvReader(const Scanner& scanner) : scanner_(scanner) {}

  RawMesh read() {
    for (std::string_view word = scanner_.word(); !word.empty() && word != "\x1A";
         word = scanner_.word()) {
      if (word != "-1") {
        scanner_.fail_expecting("the -1 that starts a dataset of a universal file", word);
      }
      read_dataset(integer());
    }
    refuse_redefined_elements(raw_, scanner_.name());
    fill_groups();
    return std::move(raw_);
  }

 private:
  Id integer() { return scanner_.integer(scanner_.word()); }
  void skip_integers(int count) {
    for (int i = 0; i < count; ++i) {
      integer();
    }
  }

  Vec3 point() {
    const auto real = [&] { return fortran_real(scanner_.word(), scanner_); };
    return {real(), real(), real()};
  }

  /// Each has an origin, a point on its x axis and one in its xz plane.
  void read_systems() {
    for (Id label = integer(); label != -1; label = integer()) {
      const bool is_cartesian = integer() == 0;
      const Id reference = integer();
      scanner_.line();
      scanner_.line();
      const std::array points{point(), point(), point()};
      if (!is_cartesian || local_systems_.contains(reference) || points[0] != Vec3{} ||
          normalized(points[1]) != Vec3{1, 0, 0} || points[2].y != 0 || points[2].z <= 0) {
        local_systems_.insert(label);
      }
    }
  }

  void read_dataset(Id number) {
    if (is_among(number, {71, 780, 752})) {
      scanner_.fail(fmt::format(
          "the dataset {} is not supported. Export elements as 2412, and groups as 2467 or 2477.",
          number));
    }
    if (number == 18) {
      read_systems();
      return;
    }
    if (!is_among(number, {15, 781, 2411, 2412, 2417, 2429, 2430, 2432, 2435, 2452, 2467, 2477})) {
      skip_dataset();
      return;
    }
    for (Id label = integer(); label != -1; label = integer()) {
      if (number == 2412) {
        read_element(label);
      } else if (number <= 2411) {
        // The nodes of 2411 are in the part's system, whichever they name.
        if (const Id system = integer(); number != 2411 && local_systems_.contains(system)) {
          scanner_.fail(
              fmt::format("node {} is given in the local coordinate system {}, which is not "
                          "supported. Export the nodes in the global one.",
                          label, system));
        }
        skip_integers(2);
        raw_.node_ids.push_back(label);
        raw_.nodes.push_back(point());
      } else {
        read_group(label, number >= 2435 ? 4 : 2);
      }
    }
  }

  /// The mark stands in the first six columns; a number of the data takes ten.
  void skip_dataset() {
    while (!scanner_.done()) {
      const std::string_view line = scanner_.line();
      if (trimmed(line) == "-1" && line.find('-') <= 4) {
        return;
      }
    }
    scanner_.fail_expecting("the -1 that ends a dataset", {});
  }

  void read_element(Id label) {
    const Id descriptor = integer();
    skip_integers(3);
    std::vector<Id> listed(read_count(scanner_));
    const bool is_beam = is_among(descriptor, {11, 21, 22, 23, 24, 25, 31, 32});
    skip_integers(is_beam ? 3 : 0);
    std::ranges::generate(listed, [&] { return integer(); });
    if (is_beam || is_among(descriptor, {121, 122, 136, 137, 138, 139, 141, 142, 151, 152, 161})) {
      raw_.passed_over.insert(fmt::format("descriptor {}", descriptor));
      return;
    }
    const auto type = unv_element(descriptor);
    // Salome writes the centre of a face after the other nodes.
    const bool has_centre = type && type->kind.shape == Shape::polygon &&
                            !type->kind.middles.empty() && listed.size() == type->order.size() + 1;
    if (!type || (listed.size() != type->order.size() && !has_centre)) {
      scanner_.fail(
          fmt::format("elements with the descriptor {} and {} nodes are not supported. Use shells, "
                      "tetrahedra, wedges or bricks of first or second order.",
                      descriptor, listed.size()));
    }
    std::vector<Id> nodes;
    for (const char place : type->order) {
      nodes.push_back(listed[place - 'a']);
    }
    index_of_element_[label] = raw_.add(type->kind, label, nodes);
  }

  void read_group(Id number, int numbers_per_member) {
    skip_integers(6);
    Id count = read_count(scanner_);
    scanner_.line();
    RawGroup& made = raw_.groups.emplace_back();
    made.group.name = as_utf8(trimmed(scanner_.line()));
    if (number >= 0 && number <= std::numeric_limits<int>::max()) {
      made.group.number = static_cast<int>(number);
    }
    std::vector<Id>& elements = elements_of_group_.emplace_back();
    constexpr int node = 7;
    constexpr int element = 8;
    for (; count > 0; --count) {
      const Id kind = integer();
      const Id member = integer();
      skip_integers(numbers_per_member - 2);
      if (kind == node || kind == element) {
        (kind == node ? made.nodes : elements).push_back(member);
      }
    }
  }

  /// From its faces, or else its nodes.
  void fill_groups() {
    std::set<std::optional<int>> numbers_of_faces;
    for (std::size_t g = 0; g < raw_.groups.size(); ++g) {
      RawGroup& group = raw_.groups[g];
      for (const Id label : elements_of_group_[g]) {
        if (const auto found = index_of_element_.find(label); found != index_of_element_.end()) {
          group.add(raw_, found->second);
        }
      }
      if (!group.facets.empty()) {
        group.nodes.clear();
        numbers_of_faces.insert(group.group.number);
      }
    }
    // Gmsh numbers the groups of each dimension apart. A number then means the faces.
    for (RawGroup& group : raw_.groups) {
      if (group.facets.empty() && group.group.number &&
          numbers_of_faces.contains(group.group.number)) {
        if (group.solids.empty()) {
          group.group.number.reset();
        } else {
          group.nodes.clear();
        }
      }
    }
  }

  Scanner scanner_;
  std::unordered_map<Id, int> index_of_element_;
  std::vector<std::vector<Id>> elements_of_group_;
  std::set<Id> local_systems_;
  RawMesh raw_;
};

}  // namespace

RawMesh read_unv(Deck& deck) { return UnvReader(deck.open()).read(); }

}  // namespace betti::io
