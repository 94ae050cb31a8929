#include "io/mesher/step_parts.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "io/mesher/step_text.hpp"

namespace betti::mesher {
namespace {

/// The tree of product definitions, with the number of bodies that each has of its own.
class ProductTree {
 public:
  explicit ProductTree(std::string_view text) : entities_(step_entities(text)) {
    std::multimap<std::int64_t, std::int64_t> joined;
    for (const auto& [number, entity] : entities_) {
      const std::vector<std::int64_t> to =
          entity.type.ends_with("_RELATIONSHIP") || entity.type.ends_with("_OCCURRENCE")
              ? entity.references()
              : std::vector<std::int64_t>();
      if (to.size() == 2 && entity.type == "NEXT_ASSEMBLY_USAGE_OCCURRENCE") {
        children_[to[0]].push_back(to[1]);
        used_.insert(to[1]);
      } else if (to.size() == 2 && entity.type == "SHAPE_REPRESENTATION_RELATIONSHIP") {
        joined.insert({{to[0], to[1]}, {to[1], to[0]}});
      }
    }
    for (const auto& [number, entity] : entities_) {
      if (entity.type == "SHAPE_DEFINITION_REPRESENTATION") {
        const std::int64_t shape = reference(number, 1);
        std::size_t& count = bodies_[reference(reference(number, 0), 0)];
        count += bodies_in(shape);
        for (auto [other, end] = joined.equal_range(shape); other != end; ++other) {
          count += bodies_in(other->second);
        }
      }
    }
  }

  std::vector<std::vector<std::string>> bodies(std::size_t most) {
    // A file may make its assemblies hold each other.
    steps_left_ = 64 * most;
    for (const auto& [number, entity] : entities_) {
      if (!used_.contains(number) && (bodies_.contains(number) || children_.contains(number))) {
        walk(number, {});
      }
    }
    return found_.size() <= most && steps_left_ > 0 ? std::move(found_) : decltype(found_)();
  }

 private:
  /// The entity that another names in that place, or 0.
  [[nodiscard]] std::int64_t reference(std::int64_t from, std::size_t place) const {
    const auto found = entities_.find(from);
    const auto all =
        found == entities_.end() ? std::vector<std::int64_t>() : found->second.references();
    return place < all.size() ? all[place] : 0;
  }

  [[nodiscard]] std::size_t bodies_in(std::int64_t representation) const {
    const auto found = entities_.find(representation);
    if (found == entities_.end()) {
      return 0;
    }
    return std::ranges::count_if(found->second.references(), [&](std::int64_t number) {
      const auto item = entities_.find(number);
      return item != entities_.end() &&
             (item->second.type.ends_with("_BREP") || item->second.type == "BREP_WITH_VOIDS");
    });
  }

  void walk(std::int64_t definition, std::vector<std::string> names) {
    constexpr std::size_t deepest = 64;
    steps_left_ -=
        std::min(steps_left_, names.size() < deepest ? 1 + bodies_[definition] : SIZE_MAX);
    if (steps_left_ == 0) {
      return;
    }
    const auto product = entities_.find(reference(reference(definition, 0), 0));
    std::vector<std::string> strings =
        product == entities_.end() ? std::vector<std::string>() : product->second.strings();
    // A product has an identifier, and a name that may be empty.
    strings.resize(2);
    names.insert(names.begin(), strings[strings[1].empty() ? 0 : 1]);
    for (const std::int64_t child : children_[definition]) {
      walk(child, names);
    }
    found_.insert(found_.end(), bodies_[definition], names);
  }

  std::map<std::int64_t, StepEntity> entities_;
  std::map<std::int64_t, std::vector<std::int64_t>> children_;
  std::map<std::int64_t, std::size_t> bodies_;
  std::set<std::int64_t> used_;
  std::vector<std::vector<std::string>> found_;
  std::size_t steps_left_ = 0;
};

}  // namespace

std::vector<std::vector<std::string>> step_bodies(std::string_view text, std::size_t most) {
  return ProductTree(text).bodies(most);
}

}  // namespace betti::mesher
