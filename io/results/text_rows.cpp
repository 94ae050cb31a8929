#include "io/results/text_rows.hpp"

#include <cmath>

#include "engine/checks/strength.hpp"
#include "io/results/encoding.hpp"

namespace betti::io {
namespace {

std::string stuck_text(const engine::ContactResult& contact) {
  return contact.stuck_area == 0
             ? ""
             : ", stuck " + short_number(contact.stuck_area) +
                   give_or_take(contact.stuck_area_error * contact.area / contact.stuck_area);
}

}  // namespace

std::string row(std::string_view label, std::string_view value) {
  return fmt::format("{:<17} {}\n", label, value);
}

std::string short_number(double value) {
  const double size = std::abs(value);
  return size >= 1e3 && size < 1e6 ? fmt::format("{:.0f}", value)
                                   : fmt::format("{:.4g}", value + 0.0);
}

geometry::Vec3 rounded_beside(const geometry::Vec3& v, double size) {
  const double unit = std::pow(10, std::floor(std::log10(size)) - 3);
  const auto part = [&](double x) { return unit > 0 ? std::round(x / unit) * unit + 0.0 : x; };
  return {part(v.x), part(v.y), part(v.z)};
}

std::string short_vector(const geometry::Vec3& exact) {
  const geometry::Vec3 v = rounded_beside(exact, norm(exact));
  return fmt::format("({}, {}, {})", short_number(v.x), short_number(v.y), short_number(v.z));
}

std::string place(const geometry::Vec3& point, const geometry::Box& model) {
  const geometry::Vec3 p = rounded_beside(point, model.diagonal());
  return fmt::format("({:.14g}, {:.14g}, {:.14g})", p.x, p.y, p.z);
}

std::string give_or_take(double relative_error) {
  if (std::isnan(relative_error)) {
    return "";
  }
  const double percent = 100 * relative_error;
  return percent < 10 ? fmt::format(" +- {:.2g}%", std::max(percent, 0.001))
                      : fmt::format(" +- {:.0f}%", percent);
}

std::string peak_text(const engine::Results& results, const engine::Peak& peak,
                      const std::string& error) {
  return short_number(peak.value) + error + " at " + place(peak.point, results.mesh.bounds());
}

std::string temperature_text(const engine::Results& results) {
  const engine::HeatResult heat = results.heat.value_or(engine::HeatResult{});
  return fmt::format("{} to {}; of that span{}", peak_text(results, heat.coldest, ""),
                     peak_text(results, heat.hottest, ""),
                     std::isnan(heat.error) ? " no error is known" : give_or_take(heat.error));
}

std::string feature_rows(const Run& run) {
  const engine::Results& results = run.results;
  std::string text;
  if (const auto& heat = results.heat) {
    text += row("temperature", temperature_text(results));
    text += rows(heat->flows.size(), [&](std::size_t i) {
      const engine::HeatFlow& flow = heat->flows[i];
      return row(plain_text(flow.name.empty() ? flow.label : flow.name),
                 "flow into the solid " + short_number(flow.flow) + give_or_take(flow.error));
    });
    text += row("sum of flows", fmt::format("{:.2f}%", 100 * std::abs(heat->balance)));
  }
  text += rows(results.contacts.size(), [&](std::size_t i) {
    const engine::ContactResult& contact = results.contacts[i];
    const std::string pair =
        plain_text(fmt::format("on {}, from {}: ", contact.between[0], contact.between[1]));
    return contact.area == 0
               ? row(contact.label, pair + "open")
               : row(contact.label,
                     pair + short_vector(contact.force) + give_or_take(contact.force_error)) +
                     row("", fmt::format("pressure {}, area {}{}{}",
                                         peak_text(results, contact.max_pressure,
                                                   give_or_take(contact.pressure_error)),
                                         short_number(contact.area),
                                         give_or_take(contact.area_error), stuck_text(contact)));
  });
  return text + rows(results.bolts.size(), [&](std::size_t i) {
           const engine::BoltResult& bolt = results.bolts[i];
           return row(bolt.label, "tension " + peak_text(results, {bolt.force, bolt.point},
                                                         give_or_take(bolt.error)));
         });
}

std::string probe_details_text(const Run& run, std::size_t index) {
  const engine::PointResult& probe = run.results.probes[index];
  if (!probe.field || index >= run.results.probe_details.size()) {
    return "";
  }
  const engine::PointResult::Details& details = run.results.probe_details[index];
  std::string text;
  const auto add = [&](const char* name, double value, double error) {
    if (!std::isnan(value)) {
      text += fmt::format(", {} {}{}", name, short_number(value),
                          std::isnan(error) ? "" : fmt::format(" +- {:.2g}", error));
    }
  };
  const auto& strength = run.problem.materials[probe.material].strength;
  add("temperature", run.results.heat ? probe.field->temperature : NAN, details.temperature_error);
  add("contact pressure", details.contact_pressure, details.contact_pressure_error);
  add("strength factor", strength ? engine::strength_factor(*strength, probe.field->stress) : NAN,
      details.strength_error);
  add("Coulomb stress", probe.coulomb, details.coulomb_error);
  return text;
}

}  // namespace betti::io
