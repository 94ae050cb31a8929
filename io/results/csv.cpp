#include "io/results/csv.hpp"

#include <fmt/format.h>

#include <charconv>

namespace betti::io {
namespace {

constexpr const char* front_columns =
    "front,arc_length,x,y,z,K1,K2,K3,K1_error,K2_error,K3_error,J\n";

/// Each row begins with `lead`.
void append_front(std::string& text, std::string_view lead, const engine::CrackResult& crack) {
  for (const engine::FrontPoint& at : crack.front) {
    text += fmt::format("{}{},", lead, at.front);
    append_csv_numbers(text, std::array{at.arc_length, at.point.x, at.point.y, at.point.z,
                                        at.intensity[0], at.intensity[1], at.intensity[2],
                                        at.error[0], at.error[1], at.error[2], at.release_rate});
  }
}

}  // namespace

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
  std::string text = "x,y,z";
  text += fields.has_stress ? ",ux,uy,uz,sxx,syy,szz,sxy,syz,sxz,von_mises,s1,s2,s3" : "";
  text += fields.cylindrical.empty() ? "" : ",srr,stt,saa,srt,sta,sra";
  for (const engine::NamedField& field : fields.further) {
    text +=
        field.components == 1 ? "," + field.name : fmt::format(",{0}_x,{0}_y,{0}_z", field.name);
  }
  text += '\n';
  text.reserve(320 * (fields.points.size() + 1));
  const auto append = [&](std::span<const double> numbers) {
    text.back() = ',';
    append_csv_numbers(text, numbers);
  };
  for (std::size_t i = 0; i < fields.points.size(); ++i) {
    const geometry::Vec3& p = fields.points[i];
    const geometry::Vec3& u = fields.displacement[i];
    append_csv_numbers(text, std::array{p.x, p.y, p.z});
    if (fields.has_stress) {
      append(std::array{u.x, u.y, u.z});
      append(fields.stress[i]);
      append({&fields.von_mises[i], 1});
      append(fields.principal[i]);
    }
    if (!fields.cylindrical.empty()) {
      append(fields.cylindrical[i]);
    }
    for (const engine::NamedField& field : fields.further) {
      append(std::span(field.values).subspan(i * field.components, field.components));
    }
  }
  return text;
}

std::string crack_csv(const engine::CrackResult& crack) {
  std::string text = front_columns;
  append_front(text, "", crack);
  return text;
}

std::string growth_csv(const engine::GrowthResult& growth) {
  std::string text = "step,cycles,extension,max_K_range,kink_degrees,length,depth\n";
  for (int number = 0; const engine::GrowthStep& step : growth.steps) {
    text += std::to_string(number++) + ",";
    append_csv_numbers(text, std::array{step.cycles, step.extension, step.max_range,
                                        step.kink_degrees, step.length, step.depth});
  }
  return text;
}

std::string growth_fronts_csv(const engine::GrowthResult& growth) {
  std::string text = std::string("step,crack,") + front_columns;
  for (std::size_t step = 0; step < growth.steps.size(); ++step) {
    for (int index = 0; const engine::CrackResult& crack : growth.steps[step].cracks) {
      append_front(text, fmt::format("{},{},", step, index++), crack);
    }
  }
  return text;
}

}  // namespace betti::io
