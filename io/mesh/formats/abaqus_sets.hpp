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
  /// *NSET or *ELSET. `raw` has the elements so far. If it names a set that is still to come, it is
  /// read last, and the block must last until then.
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
  struct Set {
    std::vector<Id> ids;
    bool is_defined = false;
    int waiting = 0;  ///< Its blocks that are still to be read.
  };
  struct Named {
    std::string name;
    std::string name_in_part;
    Set nodes;
    Set elements;
    bool is_surface = false;
    std::vector<Id> surface_nodes;
    std::vector<std::pair<Id, int>> sides;  ///< Side -1 stands for all.
    std::string flaw;                       ///< Why it cannot be selected.
  };
  using Deferred = std::vector<std::pair<const AbaqusBlock*, Scope>>;

  Named& named(const AbaqusBlock& block, const std::string& parameter);
  Named* find(std::string_view field, const Scope& scope);
  [[nodiscard]] Scope scope_of(const std::string& instance, const Scanner& at) const;
  /// The members of "12", "Part-1-1.12" or a set's name. `user` gets the flaw of that set.
  std::vector<Id> members(std::string_view field, const Scope& scope, bool nodes, Named& user,
                          const Scanner& at);
  /// Whether all the other sets that a block names are complete.
  bool is_ready(const AbaqusBlock& block);
  void fill_set(const AbaqusBlock& block, const RawMesh& raw);
  void read_late_sets(const RawMesh& raw);
  void read_surface(const AbaqusBlock& block);

  Scope scope_;
  std::map<std::string, Scope> instances_;
  std::map<std::string, Named> named_;
  Deferred late_sets_;
  Deferred surfaces_;
  Id budget_;
};

}  // namespace betti::io
