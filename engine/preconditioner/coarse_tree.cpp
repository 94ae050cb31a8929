#include "engine/preconditioner/coarse_tree.hpp"

#include <algorithm>

#include "engine/preconditioner/polynomials.hpp"
#include "engine/rigid_motion.hpp"
#include "krylov/product.hpp"

namespace betti::engine {
namespace {

using krylov::Matrix;

// Bending needs the coarse levels solved far more exactly than a few steps would.
int top_size(const Layout& layout) { return layout.accuracy.is_thin ? 3000 : 600; }

// Parts in contact share boxes, and yet move apart. A few kinds of them suffice for any one box.
int kind_count(const Layout& layout) {
  constexpr int most_kinds = 3;
  return layout.grid.surface.contact_faces.empty() ? 1
                                                   : std::min(layout.region_count(), most_kinds);
}

Matrix modes_of(const Layout& layout, const Unknowns& unknowns) {
  const int kinds = kind_count(layout);
  const int rigid = 2 * kinds * motion_count;
  const int terms = layout.accuracy.is_sheet ? monomial_count(3) : 1;
  std::vector<int> first_columns(unknowns.size());
  for (int row = 0; kinds > 1 && row < unknowns.matrix().rows(); ++row) {
    for (SparseMatrix::InnerIterator entry(unknowns.matrix(), row); entry; ++entry) {
      first_columns[entry.index()] = motion_count * (layout.region_of(row / 3) % kinds);
    }
  }
  Matrix modes = Matrix::Zero(unknowns.size(), rigid + 3 * (terms - 1));
  tbb::parallel_for(0, unknowns.size(), [&](int i) {
    modes.block<1, motion_count>(i,
                                 first_columns[i] + (unknowns.is_displacement(i) ? 0 : rigid / 2)) =
        unknowns.rigid_values(i);
  });
  for (int row = 0; terms > 1 && row < unknowns.matrix().rows(); ++row) {
    const std::array powers = monomials(layout.point_of(row / 3));
    for (SparseMatrix::InnerIterator entry(unknowns.matrix(), row); entry; ++entry) {
      for (int column = 0; column < 3 * (terms - 1); ++column) {
        modes(entry.index(), rigid + column) =
            powers[1 + column / 3] *
            modes(entry.index(), first_columns[entry.index()] + column % 3);
      }
    }
  }
  return modes;
}

// The multipole expansions of a unit's basis, one per column. It has none without items of the
// region.
struct UnitExpansions {
  Matrix sources;
  Matrix tests;  // Empty if they are minus the sources.
};

class FarBlocks {
 public:
  FarBlocks(const Layout& layout, const CoarseTree& coarse, const FarField& far)
      : layout_(layout), coarse_(coarse), far_(far) {}

  void expand_subdomains(const Unknowns& unknowns) {
    const krylov::CoarseLevel& space = coarse_.spaces[0];
    units_.resize(space.subdomains.count());
    std::vector<std::uint8_t> in_region(space.subdomains.count());
    for (int group = 0; group < layout_.group_count(); ++group) {
      if (layout_.groups[group].region == far_.region() &&
          unknowns.subdomain_of_group(group) >= 0) {
        in_region[unknowns.subdomain_of_group(group)] = 1;
      }
    }
    krylov::for_each_run(space.subdomains, [&](int subdomain) {
      if (in_region[subdomain] == 0) {
        return;
      }
      const Matrix& basis = space.bases[subdomain];
      const int first = space.subdomains.starts[subdomain];
      const int box = coarse_.boxes_of_units[1][subdomain];
      UnitExpansions& unit = units_[subdomain] = zeros(basis.cols());
      for (Eigen::Index k = 0; k < basis.cols(); ++k) {
        const FarField::Density density = [&](int item) {
          Vec3 value;
          for (int c = 0; c < 3; ++c) {
            for (SparseMatrix::InnerIterator entry(unknowns.matrix(), 3 * item + c); entry;
                 ++entry) {
              if (const auto i = entry.col() - first; i >= 0 && i < basis.rows()) {
                value[c] += entry.value() * basis(i, k);
              }
            }
          }
          return value;
        };
        if (!far_.tests_oppose_sources()) {
          far_.expand(FarField::Side::test, box, density, Reach::active, &unit.tests(0, k));
        }
        far_.expand(FarField::Side::source, box, density, Reach::active, &unit.sources(0, k));
      }
    });
  }

  // The rows of the own units, and their mirror images.
  [[nodiscard]] krylov::Blocks couple(std::size_t level, int depth) {
    const std::vector<int>& boxes = coarse_.boxes_of_units[level];
    const bool mirrored = layout_.is_symmetric();
    const parallel::Range own = coarse_.spaces[level - 1].owners.own();
    std::vector<std::vector<parallel::Range>> columns(own.size());
    std::vector<parallel::Range> wanted;
    for (int row = own.begin; row < own.end; ++row) {
      if (layout_.tree.boxes[boxes[row]].depth == depth && units_[row].sources.size() > 0) {
        for (const int source : layout_.tree.far[boxes[row]]) {
          const auto [begin, end] = std::equal_range(boxes.begin(), boxes.end(), source);
          const parallel::Range units{static_cast<int>(begin - boxes.begin()),
                                      static_cast<int>(end - boxes.begin())};
          wanted.push_back(columns[row - own.begin].emplace_back(
              units.within({mirrored ? row + 1 : 0, units.end})));
        }
      }
    }
    fetch(level, std::move(wanted), &UnitExpansions::sources);
    krylov::Blocks blocks(boxes.size());
    tbb::parallel_for(own.begin, own.end, [&](int row) {
      for (const parallel::Range range : columns[row - own.begin]) {
        for (int column = range.begin; column < range.end; ++column) {
          if (units_[column].sources.size() > 0) {
            blocks[row][column] =
                block(boxes[row], boxes[column], units_[row], units_[column].sources);
          }
        }
      }
    });
    for (int row = 0; mirrored && row < std::ssize(blocks); ++row) {
      for (auto entry = blocks[row].upper_bound(row); entry != blocks[row].end(); ++entry) {
        blocks[entry->first][row] = entry->second.transpose();
      }
    }
    return blocks;
  }

  // From the units of `level` to those of the next.
  void merge(std::size_t level) {
    const krylov::CoarseLevel& space = coarse_.spaces[level];
    const parallel::Range children = space.units_of_subdomains.entries(space.owners).own();
    fetch(level, {children}, &UnitExpansions::tests);
    fetch(level, {children}, &UnitExpansions::sources);
    std::vector<UnitExpansions> merged(space.subdomains.count());
    tbb::parallel_for(space.owners.own().begin, space.owners.own().end, [&](int subdomain) {
      for (int unit = space.units_of_subdomains.starts[subdomain];
           unit < space.units_of_subdomains.starts[subdomain + 1]; ++unit) {
        if (units_[unit].sources.size() == 0) {
          continue;
        }
        if (merged[subdomain].sources.size() == 0) {
          merged[subdomain] = zeros(space.coarse.size(subdomain));
        }
        const int box = coarse_.boxes_of_units[level][unit];
        const bool moves = box != coarse_.boxes_of_units[level + 1][subdomain];
        for (Matrix UnitExpansions::*side : {&UnitExpansions::sources, &UnitExpansions::tests}) {
          if ((units_[unit].*side).size() > 0) {
            lift(krylov::product(units_[unit].*side, space.basis_of_unit(unit)), box, moves,
                 merged[subdomain].*side);
          }
        }
        units_[unit] = {};
      }
    });
    units_ = std::move(merged);
  }

 private:
  // Brings one side's expansions of other ranks' units.
  void fetch(std::size_t level, std::vector<parallel::Range> wanted, Matrix UnitExpansions::*side) {
    const auto put = [&](parallel::Range range, parallel::Message& message) {
      for (const UnitExpansions& unit : range.of(std::span(units_))) {
        krylov::put_matrix(unit.*side, message);
      }
    };
    const auto take = [&](parallel::Range range, parallel::Message& message) {
      for (UnitExpansions& unit : range.of(std::span(units_))) {
        unit.*side = krylov::take_matrix(message);
      }
    };
    parallel::Halo(coarse_.spaces[level - 1].owners, std::move(wanted)).fetch(put, take);
  }

  [[nodiscard]] UnitExpansions zeros(Eigen::Index columns) const {
    const int length = far_.passes().length();
    return {Matrix::Zero(length, columns),
            Matrix::Zero(length, far_.tests_oppose_sources() ? 0 : columns)};
  }

  [[nodiscard]] Matrix block(int target, int source, const UnitExpansions& row,
                             const Matrix& sources) const {
    const Matrix& tests = far_.tests_oppose_sources() ? row.sources : row.tests;
    Matrix transposed = Matrix::Zero(sources.cols(), tests.cols());
    far_.passes().couple(
        target, source, {tests.data(), static_cast<int>(tests.cols()), tests.rows()},
        {sources.data(), static_cast<int>(sources.cols()), sources.rows()}, transposed.data());
    return (far_.tests_oppose_sources() ? -1 : 1) * transposed.transpose();
  }

  void lift(const Matrix& from, int box, bool to_parent, Matrix& to) const {
    if (!to_parent) {
      to += from;
      return;
    }
    far_.passes().basis().add_to_parent(layout_.tree.boxes[box],
                                        far_.passes().channels() * static_cast<int>(from.cols()),
                                        from.data(), to.data());
  }

  const Layout& layout_;
  const CoarseTree& coarse_;
  const FarField& far_;
  std::vector<UnitExpansions> units_;
};

int deepest(const Layout& layout) {
  return static_cast<int>(layout.tree.boxes_at_depth.size()) - 1;
}

}  // namespace

CoarseTree::CoarseTree(const Layout& layout, const Unknowns& unknowns) : boxes_of_units(2) {
  for (int subdomain = 0; subdomain < unknowns.subdomains().count(); ++subdomain) {
    boxes_of_units[1].push_back(unknowns.box_of_subdomain(subdomain));
  }
  std::vector<krylov::Partition> merges;
  for (int depth = std::max(deepest(layout), 1) - 1; depth >= 0; --depth) {
    krylov::Partition& merge = merges.emplace_back();
    std::vector<int> merged;
    for (const int box : boxes_of_units.back()) {
      const geometry::Cluster& cluster = layout.tree.boxes[box];
      const int target = cluster.depth > depth ? cluster.parent : box;
      if (cluster.depth < depth || merged.empty() || merged.back() != target) {
        merge.append(0);
        merged.push_back(target);
      }
      ++merge.starts.back();
    }
    boxes_of_units.push_back(std::move(merged));
  }
  spaces = krylov::build_coarse_spaces(unknowns.subdomains(), modes_of(layout, unknowns),
                                       kind_count(layout) * motion_count, merges,
                                       unknowns.subdomain_shares(), top_size(layout));
}

std::vector<krylov::Blocks> coarse_far_blocks(const Layout& layout, const Unknowns& unknowns,
                                              const CoarseTree& coarse,
                                              std::span<const std::unique_ptr<FarField>> far) {
  std::vector<krylov::Blocks> blocks(coarse.spaces.size());
  for (std::size_t level = 1; level < blocks.size(); ++level) {
    blocks[level].resize(coarse.spaces[level].units.count());
  }
  for (const std::unique_ptr<FarField>& region : far) {
    FarBlocks builder(layout, coarse, *region);
    builder.expand_subdomains(unknowns);
    std::size_t level = 1;
    for (int depth = deepest(layout); depth >= fmm::first_far_depth; --depth, ++level) {
      krylov::Blocks fresh = builder.couple(level, depth);
      for (std::size_t row = 0; row < fresh.size(); ++row) {
        blocks[level][row].merge(fresh[row]);
        for (const auto& [column, block] : fresh[row]) {
          blocks[level][row][column] += block;
        }
      }
      if (depth > fmm::first_far_depth) {
        builder.merge(level);
      }
    }
  }
  return blocks;
}

}  // namespace betti::engine
