// The vector code of a block of quadratic elements. For one vector of sources at a time it
//   1. takes the kernels between each test's samples and the sources' samples,
//   2. sums the test's samples into its rows,
//   3. transposes, so that rows fill the lanes, and
//   4. sums each source's samples into its columns.
#include "kernels/curved_block.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/curved_block_lanes.cpp"
#include <hwy/foreach_target.h>

#include "kernels/block_entries-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace betti::kernels::HWY_NAMESPACE {

class CurvedContraction {
 public:
  CurvedContraction(const CurvedBlock& block, const Material& material, float* values)
      : block_(block),
        entries_(material, block.shape, values),
        origin_(block.tests[0].ball.centre),
        node_sums_(std::size_t{samples} * BlockShape::padded(block.shape.node_rows)),
        traction_sums_(std::size_t{samples} * BlockShape::padded(block.shape.traction_rows)) {
    for (int p = 0; p < samples; ++p) {
      const Local at = elements::sample_place(p);
      weights_[p] = static_cast<float>(elements::sample_weight(p));
      for (int a = 0; a < elements::max_nodes; ++a) {
        layer_shapes_[a][p] = static_cast<float>(inverse_4pi * elements::node_shapes(2, at)[a]);
      }
      for (int k = 0; k < elements::max_tractions; ++k) {
        traction_shapes_[k][p] = static_cast<float>(elements::traction_shapes(2, at)[k]);
      }
    }
    for (const CurvedCell& test : block.tests) {
      test_samples_.push_back(samples_of(test));
    }
  }

  void add(std::span<const CurvedCell> sources) {
    std::ranges::fill(node_sums_, NodeSums{});
    load_sources(sources);
    for (std::size_t index = 0; index < block_.tests.size(); ++index) {
      const CurvedCell& test = block_.tests[index];
      take_kernels(test_samples_[index]);
      take_close_moments(test, sources);
      for (Record<moment_channels>& kernels : kernels_) {
        entries_.turn_dyad_into_q(kernels.at(0));
      }
      sum_into_node_rows(test);
      sum_into_traction_rows(test);
    }
    for (int row = 0; row < block_.shape.node_rows; row += lanes) {
      add_node_rows(sources, row);
    }
    for (int row = 0; row < block_.shape.traction_rows; row += lanes) {
      add_traction_rows(sources, row);
    }
  }

 private:
  static constexpr int samples = elements::sample_count;
  using AtSamples = std::array<float, samples>;
  // P, then G s_a, then the test's layer.
  using NodeSums = Record<13>;
  // Q, then the source's layer.
  using TractionSums = Record<7>;
  // Positions are relative to the first test, so that single precision resolves them.
  struct Samples {
    std::array<std::array<float, 3>, samples> position, area_vector;
  };

  [[nodiscard]] Samples samples_of(const CurvedCell& cell) const {
    Samples result{};
    for (int p = 0; p < samples; ++p) {
      result.position[p] = narrowed(cell.shape.point(elements::sample_place(p)) - origin_);
      result.area_vector[p] = narrowed(cell.shape.area_vector(elements::sample_place(p)));
    }
    return result;
  }

  // Spare lanes repeat the last source.
  void load_sources(std::span<const CurvedCell> sources) {
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const Samples source = samples_of(sources[std::min(lane, sources.size() - 1)]);
      for (int q = 0; q < samples; ++q) {
        for (int c = 0; c < 3; ++c) {
          source_samples_[q].at(c)[lane] = source.position[q][c];
          source_samples_[q].at(3 + c)[lane] = -source.area_vector[q][c];
        }
      }
    }
  }

  void take_kernels(const Samples& test) {
    for (int q = 0; q < samples; ++q) {
      const Floats3 y = load3(source_samples_[q].at(0), lanes);
      const Floats3 inward = load3(source_samples_[q].at(3), lanes);
      for (int p = 0; p < samples; ++p) {
        Record<moment_channels>& to = kernels_[samples * p + q];
        const Floats3 r = minus(y, splat3(test.position[p]));
        const Floats3 w =
            times(over_cube(splat(weights_[q]), cube_factor(weights_[p]), dot3(r, r)), r);
        store3({w.x * r.x, w.y * r.y, w.z * r.z}, to.at(0), lanes);
        store3({w.x * r.y, w.y * r.z, w.x * r.z}, to.at(3), lanes);
        store(dot3(w, inward), to.at(source_layer_channel));
        store(dot3(w, splat3(test.area_vector[p])), to.at(test_layer_channel));
      }
    }
  }

  void take_close_moments(const CurvedCell& test, std::span<const CurvedCell> sources) {
    for (std::size_t lane = 0; lane < sources.size(); ++lane) {
      if (block_.is_close(test, sources[lane])) {
        const PairMoments moments = block_.close_moments(test, sources[lane]);
        for (int pair = 0; pair < samples * samples; ++pair) {
          for (int c = 0; c < moment_channels; ++c) {
            kernels_[pair].at(c)[lane] = moments.values[pair * moment_channels + c];
          }
        }
      }
    }
  }

  // Where the sums of a row are kept. Those of a vector of rows lie together.
  static std::size_t place_of(int row, int q) {
    return (row / lanes * samples + q) * lanes + row % lanes;
  }

  void sum_into_node_rows(const CurvedCell& test) {
    for (int a = 0; a < elements::max_nodes; ++a) {
      for (int q = 0; q < samples && test.node_slots[a] >= 0; ++q) {
        NodeSums& sums = node_sums_[place_of(test.node_slots[a], q)];
        Columns crossed = columns_at(sums.at(0));
        for (int p = 0; p < samples; ++p) {
          crossed = crossed_plus(symmetric_at(kernels_[samples * p + q].at(0)),
                                 splat3(test.curls[a][p]), crossed);
        }
        store_columns(crossed, sums.at(0));
        Floats3 g = load3(sums.at(9), lanes);
        Floats layer = load(sums.at(12));
        for (int p = 0; p < samples; ++p) {
          const Record<moment_channels>& kernels = kernels_[samples * p + q];
          g = times_plus(entries_.laplace_of(symmetric_at(kernels.at(0))), splat3(test.curls[a][p]),
                         g);
          layer =
              hn::MulAdd(load(kernels.at(test_layer_channel)), splat(layer_shapes_[a][p]), layer);
        }
        store3(g, sums.at(9), lanes);
        store(layer, sums.at(12));
      }
    }
  }

  void sum_into_traction_rows(const CurvedCell& test) {
    for (int k = 0; k < elements::max_tractions; ++k) {
      for (int q = 0; q < samples && test.traction_slots[k] >= 0; ++q) {
        TractionSums& sums = traction_sums_[place_of(test.traction_slots[k], q)];
        for (int c = 0; c <= source_layer_channel; ++c) {
          Floats sum = splat(0);
          for (int p = 0; p < samples; ++p) {
            sum = hn::MulAdd(splat(traction_shapes_[k][p]), load(kernels_[samples * p + q].at(c)),
                             sum);
          }
          store(splat(static_cast<float>(test.area)) * sum, sums.at(c));
        }
      }
    }
  }

  // [q][source], with the rows from `first` on in the lanes.
  template <int N>
  using BySource = std::array<std::array<Record<N>, lanes>, samples>;
  template <int N>
  static HWY_INLINE void transpose_rows(const std::vector<Record<N>>& sums, int first,
                                        BySource<N>& to) {
    for (int q = 0; q < samples; ++q) {
      transpose(&sums[place_of(first, q)], to[q].data());
    }
  }

  void add_node_rows(std::span<const CurvedCell> sources, int row) const {
    BySource<13> sums;
    transpose_rows(node_sums_, row, sums);
    for (std::size_t lane = 0; lane < sources.size(); ++lane) {
      const CurvedCell& source = sources[lane];
      for (int k = 0; k < elements::max_tractions; ++k) {
        if (const int column = source.traction_slots[k]; column >= 0) {
          Columns sum = zero_columns();
          for (int q = 0; q < samples; ++q) {
            sum = scaled_plus(
                splat(static_cast<float>(source.area) * traction_shapes_[k][q]),
                plus_identity(columns_at(sums[q][lane].at(0)), load(sums[q][lane].at(12))), sum);
          }
          entries_.write(row, column, sum);
        }
      }
      for (int b = 0; b < elements::max_nodes; ++b) {
        if (const int column = source.node_slots[b]; column >= 0) {
          Columns sum = entries_.read(row, column);
          for (int q = 0; q < samples; ++q) {
            sum = entries_.plus_hypersingular(sum, columns_at(sums[q][lane].at(0)),
                                              load3(sums[q][lane].at(9), lanes),
                                              splat3(source.curls[b][q]));
          }
          entries_.write(row, column, sum);
        }
      }
    }
  }

  void add_traction_rows(std::span<const CurvedCell> sources, int first) const {
    BySource<7> sums;
    transpose_rows(traction_sums_, first, sums);
    const int row = block_.shape.first_traction_row() + first;
    for (std::size_t lane = 0; lane < sources.size(); ++lane) {
      const CurvedCell& source = sources[lane];
      for (int k = 0; k < elements::max_tractions; ++k) {
        if (const int column = source.traction_slots[k]; column >= 0) {
          Columns sum = zero_columns();
          for (int q = 0; q < samples; ++q) {
            sum = scaled_plus(splat(static_cast<float>(source.area) * traction_shapes_[k][q]),
                              symmetric_at(sums[q][lane].at(0)), sum);
          }
          entries_.write(row, column, entries_.single_layer(sum));
        }
      }
      for (int b = 0; b < elements::max_nodes; ++b) {
        if (const int column = source.node_slots[b]; column >= 0) {
          Columns sum = entries_.read(row, column);
          for (int q = 0; q < samples; ++q) {
            sum = plus_identity(
                times_cross(symmetric_at(sums[q][lane].at(0)), splat3(source.curls[b][q]), sum),
                splat(layer_shapes_[b][q]) * load(sums[q][lane].at(source_layer_channel)));
          }
          entries_.write(row, column, sum);
        }
      }
    }
  }

  std::array<Record<6>, samples> source_samples_{};  // The position, and minus the area vector.
  std::array<Record<moment_channels>, std::size_t{samples} * samples> kernels_{};
  const CurvedBlock& block_;
  BlockEntries entries_;
  Vec3 origin_;
  AtSamples weights_{};
  std::array<AtSamples, elements::max_nodes> layer_shapes_{};  // phi / (4 pi)
  std::array<AtSamples, elements::max_tractions> traction_shapes_{};
  std::vector<Samples> test_samples_;
  std::vector<NodeSums> node_sums_;
  std::vector<TractionSums> traction_sums_;
};

void assemble_curved(const CurvedBlock& block, const Material& material, float* values) {
  CurvedContraction contraction(block, material, values);
  for (std::size_t first = 0; first < block.sources.size(); first += lanes) {
    contraction.add(
        block.sources.subspan(first, std::min<std::size_t>(lanes, block.sources.size() - first)));
  }
}

}  // namespace betti::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace betti::kernels {

HWY_EXPORT(assemble_curved);

void assemble(const CurvedBlock& block, const Material& material, float* values) {
  if (!block.tests.empty()) {
    HWY_DYNAMIC_DISPATCH(assemble_curved)(block, material, values);
  }
}

}  // namespace betti::kernels
#endif
