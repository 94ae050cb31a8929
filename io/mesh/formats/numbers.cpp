#include "io/mesh/formats/numbers.hpp"

#include <fmt/format.h>

#include <map>

#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

template <class Number>
constexpr NumberType type_of{sizeof(Number), [](Scanner& scanner, std::endian order) {
                               return static_cast<double>(read_binary<Number>(scanner, order));
                             }};

/// The step to which the coordinates along an axis seem to be rounded; 0 if they have more digits.
double rounding_step(const std::vector<Vec3>& nodes, int axis, const geometry::Box& box) {
  const double largest = std::max(std::abs(box.low[axis]), std::abs(box.high[axis]));
  if (box.low[axis] == box.high[axis]) {
    return 0;
  }
  // Values below the largest may lie past a power of the base, and have finer steps.
  const auto all_on = [&](double step) {
    return std::ranges::all_of(nodes, [&](const Vec3& p) {
      return std::abs(std::remainder(p[axis], step)) < 1e-4 * step;
    });
  };
  const double binary = std::ldexp(1.0, std::ilogb(largest) - 23);
  const double decimal = std::pow(10.0, std::floor(std::log10(largest)) - 6);
  return std::max(all_on(binary / 2) ? binary : 0, all_on(decimal / 10) ? decimal : 0);
}

}  // namespace

NumberType NumberType::named(std::string_view name, const Scanner& at) {
  static const std::map<std::string_view, NumberType> types{
      {"INT8", type_of<std::int8_t>},      {"CHAR", type_of<std::int8_t>},
      {"UINT8", type_of<std::uint8_t>},    {"UCHAR", type_of<std::uint8_t>},
      {"INT16", type_of<std::int16_t>},    {"SHORT", type_of<std::int16_t>},
      {"UINT16", type_of<std::uint16_t>},  {"USHORT", type_of<std::uint16_t>},
      {"INT32", type_of<std::int32_t>},    {"INT", type_of<std::int32_t>},
      {"UINT32", type_of<std::uint32_t>},  {"UINT", type_of<std::uint32_t>},
      {"INT64", type_of<std::int64_t>},    {"LONG", type_of<std::int64_t>},
      {"UINT64", type_of<std::uint64_t>},  {"ULONG", type_of<std::uint64_t>},
      {"FLOAT32", type_of<float>},         {"FLOAT", type_of<float>},
      {"FLOAT64", type_of<double>},        {"DOUBLE", type_of<double>},
      {"VTKIDTYPE", type_of<std::int32_t>}};
  std::string key = upper_case(name);
  for (const auto& [prefix, brief] : {std::pair<std::string_view, const char*>("VTKTYPE", ""),
                                      {"UNSIGNED_", "U"},
                                      {"SIGNED_", ""}}) {
    if (key.starts_with(prefix)) {
      key.replace(0, prefix.size(), brief);
    }
  }
  const auto found = types.find(key);
  if (found == types.end()) {
    at.fail_expecting("a type of number", name);
  }
  return found->second;
}

std::vector<double> NumberType::read(Scanner& scanner, Encoding encoding, Id count) const {
  std::vector<double> values(checked_count(count, scanner));
  std::ranges::generate(values, [&] { return read(scanner, encoding); });
  return values;
}

Id as_index(double number, const Scanner& at) {
  if (!(number >= 0 && number < static_cast<double>(instance_id_stride)) ||
      number != std::floor(number)) {
    at.fail(fmt::format("expected a count or an index, but found {}", number));
  }
  return static_cast<Id>(number);
}

Id checked_count(Id count, const Scanner& at) {
  if (count < 0 || count > std::ssize(at.rest())) {
    at.fail(fmt::format(
        "the file is truncated or damaged: it announces {} entries, but only {} bytes follow",
        count, at.rest().size()));
  }
  return count;
}

double fortran_real(std::string_view text, const Scanner& at) {
  const std::size_t sign = text.find_first_of("+-", 1);
  if (sign != std::string::npos && (is_digit(text[sign - 1]) || text[sign - 1] == '.')) {
    if (const auto value = parse_real(std::string(text).insert(sign, 1, 'E'))) {
      return *value;
    }
  }
  return at.real(text);
}

Vec3 read_point(Scanner& words, const Scanner& at, int& commas) {
  Vec3 point;
  for (int axis = 0; axis < 3; ++axis) {
    const std::string_view word = words.word();
    const std::size_t comma = word.find(',');
    const auto mended = comma == std::string::npos
                            ? std::nullopt
                            : parse_real(std::string(word).replace(comma, 1, "."));
    commas += mended ? 1 : 0;
    point[axis] = mended ? *mended : at.real(word);
  }
  return point;
}

void judge_coordinates(RawMesh& raw, int commas) {
  if (commas > 0) {
    raw.repairs.push_back(fmt::format("Decimal commas read as points: {}.", commas));
  }
  geometry::Box box;
  for (const Vec3& node : raw.nodes) {
    box.include(node);
  }
  if (!std::isfinite(box.diagonal())) {
    return;
  }
  const double step = std::max({rounding_step(raw.nodes, 0, box), rounding_step(raw.nodes, 1, box),
                                rounding_step(raw.nodes, 2, box)});
  if (step > 1e-4 * box.diagonal()) {
    raw.warnings.push_back(fmt::format(
        "The mesh lies so far from the origin that its 32-bit or 7-digit numbers round it to steps "
        "of {:g}, on a size of {:.3g}. That roughens the surface, and may falsify the stress. Move "
        "it to the origin before you export it, or export it with 12 digits or more as OBJ or text "
        "STL.",
        step, box.diagonal()));
  }
}

}  // namespace betti::io
