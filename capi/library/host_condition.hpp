#pragma once

#include <betti.h>

#include <span>
#include <string>
#include <vector>

#include "io/job/job.hpp"

namespace betti::capi {

/// A condition whose ids and values come from the host's arrays.
class HostCondition {
 public:
  /// A node or a triangle, and the row of the host's values that holds there.
  struct Place {
    int index = 0;
    int row = 0;

    auto operator<=>(const Place&) const = default;
  };

  /// `places` are triangles, or nodes if `on_nodes`. Messages count from `base`. Throws InputError
  /// for a node that is not a corner of a triangle whose corners are all listed.
  HostCondition(std::string label, const geometry::Mesh& mesh, std::vector<Place> places,
                bool on_nodes, int base);

  /// `mesh` is the constructor's.
  void set(const geometry::Mesh& mesh, betti_quantity quantity, std::span<const double> values);

  /// The JSON of an "on" key that finds the same places on any mesh of the job.
  void set_selector(std::string selector) { selector_ = std::move(selector); }

  [[nodiscard]] io::AddedCondition added() const;

 private:
  struct Table;
  struct Tabled;
  struct Interpolated;

  void select_by_nodes(const geometry::Mesh& mesh);
  void set_single(betti_quantity quantity, std::span<const double> values);
  void check_count(std::span<const double> values, std::size_t width, bool is_single) const;
  [[nodiscard]] engine::Value component(const geometry::Mesh& mesh, std::span<const double> values,
                                        std::size_t width, std::size_t column, bool is_load) const;
  [[nodiscard]] Table table(const std::vector<Place>& places, std::span<const double> column,
                            std::size_t stride, const char* kind) const;

  engine::Condition condition_;
  std::string selector_;
  std::vector<Place> places_;  ///< Sorted.
  std::size_t row_count_ = 0;
  bool on_nodes_;
  int base_;
};

}  // namespace betti::capi
