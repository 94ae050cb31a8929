#include "io/job/formula.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <numbers>

#include "geometry/describe.hpp"
#include "io/mesh/limits.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

/// muparser would take "x = 1" as an assignment, whose value is 1 everywhere.
bool has_assignment(std::string_view text) {
  for (std::size_t at = 0; (at = text.find_first_of("<>!=", at)) != std::string_view::npos;) {
    const bool is_pair = text.substr(at + 1).starts_with('=');
    if (text[at] == '=' && !is_pair) {
      return true;
    }
    at += is_pair ? 2 : 1;
  }
  return false;
}

/// muparser would take "1 < x < 2" as "(1 < x) < 2", which always holds.
bool has_chained_comparison(std::string_view text) {
  std::vector<bool> compared{false};  // Per open bracket, since the last weaker operator.
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '(') {
      compared.push_back(false);
    } else if (text[at] == ')' && compared.size() > 1) {
      compared.pop_back();
    } else if (std::string_view("&|?:,").find(text[at]) != std::string_view::npos) {
      compared.back() = false;
    } else if (std::string_view("<>!=").find(text[at]) != std::string_view::npos) {
      if (compared.back()) {
        return true;
      }
      compared.back() = true;
      at += text.substr(at + 1).starts_with('=') ? 1 : 0;
    }
  }
  return false;
}

/// Makes them those of C. muparser's own round halves up, or cancel.
void mend_functions(mu::Parser& parser) {
  parser.DefineFun(
      "rint", +[](double x) { return x - std::remainder(x, 1.0); });
  parser.DefineFun(
      "asinh", +[](double x) { return std::asinh(x); });
  parser.DefineFun(
      "acosh", +[](double x) { return std::acosh(x); });
  parser.DefineFun(
      "atanh", +[](double x) { return std::atanh(x); });
  // It folds constants as if 0.5 && 1 were false.
  parser.EnableOptimizer(false);
}

/// muparser reads numbers through a locale object of its own. Its setters for that are global, and
/// are never called.
class Formula {
 public:
  explicit Formula(const Entry& entry)
      : description_(fmt::format("{}: the formula {}", entry.place(), entry.quoted())) {
    const std::string& text = entry.text();
    if (text.size() > max_formula_length) {
      refuse(fmt::format("is longer than the limit of {} characters", max_formula_length));
    }
    if (std::ranges::any_of(text, [](char c) { return !is_space(c) && (c < ' ' || c > '~'); })) {
      refuse("does not parse: it may hold only ASCII characters");
    }
    if (has_assignment(text)) {
      refuse("does not parse: write == to compare");
    }
    try {
      parser_.DefineVar("x", &point_.x);
      parser_.DefineVar("y", &point_.y);
      parser_.DefineVar("z", &point_.z);
      parser_.DefineConst("pi", std::numbers::pi);
      parser_.DefineConst("_pi", std::numbers::pi);
      mend_functions(parser_);
      parser_.SetExpr(text);
      parser_.Eval();
    } catch (const mu::ParserError& error) {
      refuse(fmt::format("does not parse: {} (its variables are x, y and z, and a power is x^2)",
                         printable(error.GetMsg(), 200)));
    }
    if (has_chained_comparison(text)) {
      refuse("chains two comparisons: for a < x < b, write a < x && x < b");
    }
    if (parser_.GetNumResults() != 1) {
      refuse("does not parse: a comma separates arguments, and the decimal sign is a point");
    }
  }
  Formula(const Formula&) = delete;
  Formula& operator=(const Formula&) = delete;

  double at(const geometry::Vec3& point) {
    point_ = point;
    const double value = parser_.Eval();
    if (!std::isfinite(value)) {
      throw geometry::InputError(
          fmt::format("{} is not finite at {}", description_, describe(point)),
          {.points = {point}, .edges = {}, .triangles = {}});
    }
    return value;
  }

 private:
  [[noreturn]] void refuse(std::string_view cause) const {
    throw geometry::InputError(fmt::format("{} {}", description_, cause));
  }

  std::string description_;
  geometry::Vec3 point_;
  mu::Parser parser_;
};

}  // namespace

engine::Value boundary_value(const Entry& entry) {
  if (entry.is_number()) {
    return [value = entry.number()](const engine::Site& /*site*/) { return value; };
  }
  if (!entry.is_text()) {
    entry.fail_expecting("a number, or a formula in x, y and z");
  }
  return [formula = std::make_shared<Formula>(entry)](const engine::Site& site) {
    return formula->at(site.point);
  };
}

}  // namespace betti::io
