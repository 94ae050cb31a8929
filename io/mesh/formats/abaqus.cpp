#include <fmt/format.h>

#include <set>
#include <utility>

#include "io/mesh/formats/abaqus_frames.hpp"
#include "io/mesh/formats/abaqus_keywords.hpp"
#include "io/mesh/formats/abaqus_sets.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

class AbaqusReader {
 public:
  explicit AbaqusReader(Deck& deck)
      : deck_(deck), blocks_(read_abaqus_blocks(deck)), sets_(deck.size()) {}

  RawMesh read() {
    for (auto block = blocks_.cbegin(); block != blocks_.cend(); ++block) {
      if (block->keyword == "PART") {
        const auto end = std::find_if(block, blocks_.cend(), [](const AbaqusBlock& other) {
          return other.keyword == "ENDPART";
        });
        if (end == blocks_.cend()) {
          block->start.fail("the file is truncated: *END PART is missing");
        }
        parts_[abaqus_key(block->parameter("NAME"))] = {block, end};
        block = end;
      } else if (block->keyword == "INSTANCE") {
        place_instance(*block);
      } else if (block->keyword == "ENDINSTANCE") {
        leave_instance();
      } else {
        read_block(*block);
      }
    }
    if (open_instance_ != nullptr) {
      open_instance_->start.fail("the file is truncated: *END INSTANCE is missing");
    }
    if (instance_names_.empty() && !parts_.empty()) {
      const std::span<const AbaqusBlock> part = parts_.begin()->second;
      if (parts_.size() > 1 && raw_.elements.empty()) {
        part[0].start.fail("there are several parts, but no *INSTANCE says which to place where");
      }
      read_part(parts_.size() == 1 ? part : part.first(0));
    }
    if (!blocks_.empty() && blocks_.back().keyword == "ELEMENT") {
      doubt_the_end();
    }
    refuse_redefined_elements(raw_, deck_.name());
    sets_.make_groups(raw_);
    warn_of_sections(deck_, has_shell_section_, solid_materials_.size(), raw_);
    return std::move(raw_);
  }

 private:
  /// A deck has no end mark, and a part of a volume mesh has a closed skin too.
  void doubt_the_end() {
    std::ranges::sort(nodes_in_use_);
    const auto unused = std::ranges::count_if(
        raw_.node_ids, [&](Id id) { return !std::ranges::binary_search(nodes_in_use_, id); });
    if (unused > 0 && last_line_ && last_line_->cut_short()) {
      last_line_->fail("the file is truncated: it ends here, and leaves nodes without an element");
    }
    if (unused > 0 && last_line_) {
      raw_.warnings.push_back(fmt::format(
          "{} ends with its elements, and {} nodes are in none: make sure that it is complete.",
          last_line_->name(), unused));
    }
  }

  void place_instance(const AbaqusBlock& block) {
    const auto part = parts_.find(abaqus_key(block.parameter("PART")));
    if (part == parts_.end()) {
      block.start.fail("there is no part " + in_quotes(block.parameter("PART")));
    }
    if (!instance_names_.insert(upper_case(block.parameter("NAME"))).second) {
      block.start.fail("there is already an instance " + in_quotes(block.parameter("NAME")));
    }
    open_instance_ = &block;
    frame_ = placement_of(block);
    sets_.enter_instance(block.parameter("NAME"));
    read_part(part->second);
  }

  void leave_instance() {
    open_instance_ = nullptr;
    frame_ = {};
    sets_.leave_instance();
  }

  void read_part(std::span<const AbaqusBlock> part) {
    system_ = {};
    for (const AbaqusBlock& block : part) {
      sets_.spend(1, block.start);
      read_block(block);
    }
    system_ = {};
  }

  void read_block(const AbaqusBlock& block) {
    if (block.keyword == "NODE") {
      read_nodes(block);
    } else if (block.keyword == "ELEMENT") {
      read_elements(block);
    } else if (block.keyword == "NSET" || block.keyword == "ELSET") {
      sets_.read_set(block, raw_);
    } else if (block.keyword == "SURFACE") {
      sets_.note_surface(block);
    } else if (block.keyword == "SYSTEM") {
      system_ = system_of(block);
    } else if (block.keyword == "SOLIDSECTION") {
      solid_materials_.insert(upper_case(block.parameter("MATERIAL")));
    } else if (block.keyword == "MODELCHANGE" && !std::exchange(has_model_change_, true)) {
      raw_.warnings.push_back(
          fmt::format("*MODEL CHANGE in {} is ignored: all its elements count.", deck_.name()));
    } else if (block.keyword.starts_with("SHELL") || block.keyword == "MEMBRANESECTION") {
      has_shell_section_ = has_shell_section_ || block.keyword.ends_with("SECTION");
    }
    for (const char* maker : {"NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "IMPERFECTION",
                              "IMPORT", "SYMMETRICMODELGENERATION"}) {
      if (block.keyword == maker) {
        block.for_each_line([&](AbaqusFields /*fields*/, const Scanner& /*at*/) { refuse(block); });
        if (!block.parameters.empty()) {
          refuse(block);
        }
      }
    }
  }

  [[noreturn]] static void refuse(const AbaqusBlock& block) {
    block.start.fail(
        fmt::format("*{} is not supported in this form. Write the deck with every "
                    "node and element listed, in Cartesian coordinates.",
                    block.keyword));
  }

  void read_nodes(const AbaqusBlock& block) {
    const std::string system = upper_case(block.parameter("SYSTEM"));
    if (!system.empty() && system != "R" && system != "C") {
      refuse(block);
    }
    std::vector<Id>* set = sets_.set_of(block, "NSET");
    block.for_each_line([&](AbaqusFields fields, const Scanner& at) {
      sets_.spend(4, at);
      const Vec3 point = abaqus_point(fields, 1, at);
      raw_.node_ids.push_back(sets_.id(fields[0], at));
      raw_.nodes.push_back(
          frame_.global(system_.global(system == "C" ? from_cylindrical(point) : point)));
      if (set != nullptr) {
        set->push_back(raw_.node_ids.back());
      }
    });
  }

  void read_elements(const AbaqusBlock& block) {
    std::vector<Id>* set = sets_.set_of(block, "ELSET");
    const auto type = abaqus_element_type(block);
    if (!type) {
      const std::string name = abaqus_key(block.parameter("TYPE"));
      if (raw_.passed_over.insert(printable(name)).second && is_abaqus_fluid(name)) {
        raw_.warnings.push_back(fmt::format("The {} elements of {} are a fluid, and are left out.",
                                            printable(name), deck_.name()));
      }
      return;
    }
    std::vector<Id> ids;  // The element's, then its nodes'. They may take several lines.
    constexpr std::size_t fields_per_line = 16;
    bool surplus_runs_on = false;
    block.for_each_line([&](AbaqusFields fields, const Scanner& at) {
      last_line_ = at;
      sets_.spend(std::ssize(fields), at);
      // CalculiX passes over what follows a whole element on its line. Gmsh lets such nodes run on.
      const bool is_full = fields.size() >= fields_per_line;
      if (std::exchange(surplus_runs_on, false) && !is_full) {
        return;
      }
      if (ids.empty()) {
        surplus_runs_on = is_full && std::ssize(fields) > type->nodes + 1;
        fields = fields.first(std::min<std::size_t>(fields.size(), type->nodes + 1));
      }
      for (const std::string_view field : fields) {
        ids.push_back(sets_.id(field, at));
      }
      if (std::ssize(ids) > type->nodes + 1) {
        at.fail(fmt::format("an element of this type has {} nodes", type->nodes));
      }
      if (std::ssize(ids) == type->nodes + 1) {
        raw_.add(type->kind, ids[0], std::span(ids).subspan(1));
        nodes_in_use_.insert(nodes_in_use_.end(), ids.begin() + 1, ids.end());
        if (set != nullptr) {
          set->push_back(ids[0]);
        }
        ids.clear();
      }
    });
    if (!ids.empty()) {
      last_line_->fail_expecting(fmt::format("the last of {} nodes", type->nodes), {});
    }
  }

  const Deck& deck_;
  std::vector<AbaqusBlock> blocks_;
  AbaqusSets sets_;
  std::map<std::string, std::span<const AbaqusBlock>> parts_;
  std::set<std::string> instance_names_;
  const AbaqusBlock* open_instance_ = nullptr;
  Frame frame_;
  Frame system_;
  bool has_shell_section_ = false;
  bool has_model_change_ = false;
  std::set<std::string> solid_materials_;
  std::vector<Id> nodes_in_use_;
  std::optional<Scanner> last_line_;  ///< Of the elements read so far.
  RawMesh raw_;
};

}  // namespace

RawMesh read_abaqus(Deck& deck) { return AbaqusReader(deck).read(); }

}  // namespace betti::io
