#include "curved/curved_block.hpp"

#include "kernels/plain_pair.hpp"

namespace betti::kernels {
namespace {

using elements::sample_count;
using elements::sample_place;
using Channels = std::array<double, moment_channels>;

Vec3 curl_at(const CurvedCell& cell, int node, int sample) {
  const std::array<float, 3>& curl = cell.element->curls[node][sample];
  return {curl[0], curl[1], curl[2]};
}

Channels kernels_at_samples(const CurvedTriangle& test, int p, const CurvedTriangle& source,
                            int q) {
  const Vec3 r = source.point(sample_place(q)) - test.point(sample_place(p));
  const double cube =
      elements::sample_weight(p) * elements::sample_weight(q) * std::pow(dot(r, r), -1.5);
  Channels result{};
  for (int c = 0; c < 6; ++c) {
    result[c] = cube * r[symmetric_axes[c][0]] * r[symmetric_axes[c][1]];
  }
  result[source_layer_channel] = -cube * dot(r, source.area_vector(sample_place(q)));
  result[test_layer_channel] = cube * dot(r, test.area_vector(sample_place(p)));
  return result;
}

// One function of a cell at one sample: a traction's density, or a node's value and curl.
struct SampledFunction {
  int slot;
  bool is_node;
  double value;
  Vec3 curl;
};

std::vector<SampledFunction> functions_at(const CurvedCell& cell, int sample) {
  std::vector<SampledFunction> result;
  for (int a = 0; a < elements::max_nodes; ++a) {
    result.push_back({cell.node_slots[a], true, elements::node_shapes(2, sample_place(sample))[a],
                      curl_at(cell, a, sample)});
  }
  for (int k = 0; k < elements::max_tractions; ++k) {
    result.push_back({cell.traction_slots[k],
                      false,
                      cell.element->area * elements::traction_shapes(2, sample_place(sample))[k],
                      {}});
  }
  std::erase_if(result, [](const SampledFunction& function) { return function.slot < 0; });
  return result;
}

void add_sample_pair(const Material& material, const Channels& kernels, const BlockShape& shape,
                     std::span<const SampledFunction> tests,
                     std::span<const SampledFunction> sources, std::vector<double>& values) {
  const PlainPair pair(material,
                       {kernels[0], kernels[1], kernels[2], kernels[3], kernels[4], kernels[5]});
  for (const SampledFunction& a : tests) {
    for (const SampledFunction& b : sources) {
      const auto response = [&](const Vec3& v) {
        if (a.is_node) {
          return b.is_node
                     ? pair.hypersingular(v, a.curl, b.curl)
                     : b.value * pair.adjoint(v, a.curl, a.value * kernels[test_layer_channel]);
        }
        return a.value *
               (b.is_node ? pair.double_layer(v, b.curl, b.value * kernels[source_layer_channel])
                          : -b.value * pair.single_layer(v));
      };
      add_response(shape, a.slot + (a.is_node ? 0 : shape.first_traction_row()), b.slot, response,
                   values);
    }
  }
}

}  // namespace

Ball::Ball(const CurvedTriangle& shape) : centre(shape.point(geometry::centre_place)) {
  for (const Local place : geometry::node_places) {
    radius = std::max(radius, norm(shape.point(place) - centre));
  }
}

CurvedElement::CurvedElement(const CurvedPart& of_part)
    : part(of_part), ball(part.shape), is_flat(part.side < 0 && part.shape.is_flat()) {
  const CurvedTriangle& shape = part.shape;
  const int side = part.side;
  centre[0] = narrowed(ball.centre);
  centre[1] = narrowed(ball.centre - Vec3{centre[0][0], centre[0][1], centre[0][2]});
  const auto put_curls = [&](Local at, int place, auto& table) {
    const auto values = elements::node_curls(shape, 2, at);
    for (int a = 0; a < elements::max_nodes; ++a) {
      table[a][place] = narrowed(values[a]);
    }
  };
  for (int p = 0; p < sample_count; ++p) {
    offsets[p] = narrowed(shape.point(sample_place(p)) - ball.centre);
    area_vectors[p] = narrowed(shape.area_vector(sample_place(p)));
  }
  if (side < 0) {
    area = geometry::area(shape);
    for (int p = 0; p < sample_count; ++p) {
      put_curls(sample_place(p), p, curls);
    }
    for (int corner = 0; corner < 3; ++corner) {
      put_curls(geometry::node_places[corner], corner, corner_curls);
    }
    return;
  }
  // The density along a side is -phi dx, with dx taken at the function's own node.
  const int end = (side + 1) % 3;
  const Vec3 chord = shape.corners[end] - shape.corners[side];
  for (const auto& [node, turn] : {std::pair{side, 4.0}, {3 + side, 0.0}, {end, -4.0}}) {
    for (int p = 0; p < sample_count; ++p) {
      curls[node][p] = narrowed(-elements::node_shapes(2, sample_place(p))[node] *
                                (chord + turn * shape.bulges[side]));
    }
  }
}

std::vector<double> plain_block(const CurvedBlock& block, const Material& material) {
  std::vector<double> values(block.shape.size());
  for (const CurvedCell& source : block.sources) {
    for (const CurvedCell& test : block.tests) {
      const bool close = block.is_close(test, source);
      const PairMoments moments = close ? block.close_moments(test, source) : PairMoments();
      for (int pair = 0; pair < sample_count * sample_count; ++pair) {
        const int p = pair / sample_count;
        const int q = pair % sample_count;
        Channels kernels =
            close ? Channels()
                  : kernels_at_samples(test.element->part.shape, p, source.element->part.shape, q);
        if (close) {
          std::copy_n(&moments.values[PairMoments::index(p, q)], moment_channels, kernels.begin());
        }
        add_sample_pair(material, kernels, block.shape, functions_at(test, p),
                        functions_at(source, q), values);
      }
    }
  }
  return values;
}

}  // namespace betti::kernels
