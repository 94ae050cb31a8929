#include "fmm/point_sums.hpp"

namespace betti::fmm {

PointSums::PointSums(const Basis& basis, const Cluster& box, int rows)
    : basis_(basis), box_(box), places_(basis.size()) {
  constexpr int side = TermBlock::length;
  for (int k = 0; k < basis.order(); k += side) {
    for (int term = 0, taken = 0; term < basis.size(); ++term) {
      const auto [i, j, along_z] = basis.degrees(term);
      if (along_z == k) {
        if (taken % side == 0) {
          tiles_.push_back({k, {}});
        }
        tiles_.back().pairs[taken++ % side] = i * axis_length + j;
      }
      if (along_z >= k && along_z < k + side) {
        places_[term] =
            (static_cast<int>(tiles_.size() - 1) * side + (taken - 1) % side) * side + along_z - k;
      }
    }
  }
  length_ = std::ssize(tiles_) * side * side;
  sums_.resize(rows * length_);
}

void PointSums::add(std::span<const Vec3> points, std::span<const int> rows,
                    std::span<const double> weights) {
  axes_.resize(points.size());
  for (std::size_t p = 0; p < points.size(); ++p) {
    basis_.evaluate_axes(box_, points[p], axes_[p]);
  }
  room_.resize(points.size() * room_per_point);
  add_tiles({basis_.order(), axes_, tiles_, rows, weights.data(), room_.data(), sums_.data()});
}

void PointSums::write(int first, std::span<float> to) const {
  const double* row = sums_.data() + first * length_;
  for (std::size_t start = 0; start < to.size(); start += basis_.stride(), row += length_) {
    for (int term = 0; term < basis_.size(); ++term) {
      to[start + term] = static_cast<float>(row[places_[term]]);
    }
    std::fill_n(to.data() + start + basis_.size(), basis_.stride() - basis_.size(), 0);
  }
}

}  // namespace betti::fmm
