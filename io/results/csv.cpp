#include "io/results/csv.hpp"

#include <charconv>

namespace betti::io {

void append_csv_numbers(std::string& text, std::span<const double> numbers) {
  std::array<char, 32> digits{};
  for (const double number : numbers) {
    if (std::isfinite(number)) {
      text.append(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr);
    }
    text += ',';
  }
  text.back() = '\n';
}

std::string grid_csv(const PointFields& fields) {
  std::string text = "x,y,z,ux,uy,uz,sxx,syy,szz,sxy,syz,sxz,von_mises,s1,s2,s3\n";
  text.reserve(320 * (fields.points.size() + 1));
  for (std::size_t i = 0; i < fields.points.size(); ++i) {
    const geometry::Vec3& p = fields.points[i];
    const geometry::Vec3& u = fields.displacement[i];
    const kernels::Symmetric& s = fields.stress[i];
    const std::array<double, 3>& principal = fields.principal[i];
    append_csv_numbers(text,
                       std::array{p.x, p.y, p.z, u.x, u.y, u.z, s[0], s[1], s[2], s[3], s[4], s[5],
                                  fields.von_mises[i], principal[0], principal[1], principal[2]});
  }
  return text;
}

std::string crack_csv(const engine::CrackResult& crack) {
  std::string text = "front,arc_length,x,y,z,K1,K2,K3\n";
  for (const engine::FrontPoint& at : crack.front) {
    text += std::to_string(at.front) + ",";
    append_csv_numbers(text, std::array{at.arc_length, at.point.x, at.point.y, at.point.z,
                                        at.intensity[0], at.intensity[1], at.intensity[2]});
  }
  return text;
}

}  // namespace betti::io
