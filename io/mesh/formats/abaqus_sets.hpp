#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/mesh/formats/abaqus_blocks.hpp"

namespace betti::io {

/// The node sets, element sets and surfaces of an Abaqus deck. Ids and names belong to an instance
/// of a part, or to the model itself.
class AbaqusSets {
 public:
  explicit AbaqusSets(std::size_t deck_bytes);

  /// What follows belongs to a new instance, until `leave_instance`.
  void enter_instance(const std::string& name);
  void leave_instance() { scope_ = {}; }

  /// The id for a number of the current instance, unique in the whole deck.
  [[nodiscard]] Id id(std::string_view number, const Scanner& at) const;

  /// The set that the block's parameter NSET or ELSET names; null if there is none.
  std::vector<Id>* set_of(const AbaqusBlock& block, const std::string& parameter);
  /// *NSET or *ELSET. `raw` has the elements so far.
  void read_set(const AbaqusBlock& block, const RawMesh& raw);
  /// It may name sets that come later, so it is read last. The block must last until then.
  void note_surface(const AbaqusBlock& block) { surfaces_.emplace_back(&block, scope_); }

  /// Counts things made. Ranges and instances let a short deck ask for very many.
  void spend(Id count, const Scanner& at);

  /// Makes a group of each name: from its surface, else its shell elements, else its nodes.
  void make_groups(RawMesh& raw);

 private:
  struct Scope {
    std::string prefix;  ///< "Part-1-1."
    Id offset = 0;
  };
  struct Named {
    std::string name;
    std::string name_in_part;
    std::vector<Id> nodes;
    std::vector<Id> elements;
    std::vector<std::pair<Id, int>> sides;  ///< Side -1 stands for all.
  };

  void read_surface(const AbaqusBlock& block);
  Named& named(const std::string& name);
  [[nodiscard]] Scope scope_of(const std::string& instance, const Scanner& at) const;
  /// The members of "12", "Part-1-1.12" or a set's name.
  std::vector<Id> members(std::string_view field, const Scope& scope, bool nodes,
                          const Scanner& at);

  Scope scope_;
  std::map<std::string, Scope> instances_;
  std::map<std::string, Named> named_;
  std::vector<std::pair<const AbaqusBlock*, Scope>> surfaces_;
  Id budget_;
};

}  // namespace betti::io
