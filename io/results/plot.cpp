#include "io/results/plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/results/encoding.hpp"

namespace betti::io {
namespace {

constexpr double plot_width = 560;
constexpr double plot_left = 78;
constexpr double plot_right = 540;
constexpr double plot_top = 38;
constexpr double plot_bottom = 280;

/// Maps values to pixels along one axis, whose ends are ticks.
class Scale {
 public:
  Scale(const Plot& plot, int axis, double from, double to)
      : logarithmic_((axis == 0 ? plot.x : plot.y).logarithmic), from_(from), to_(to) {
    for (const Series& series : plot.series) {
      for (const std::array<double, 2>& point : series.points) {
        if (const double value = mapped(point[axis]); std::isfinite(value)) {
          low_ = std::min(low_, value);
          high_ = std::max(high_, value);
        }
      }
    }
    choose_ticks(logarithmic_ || (axis == 0 ? plot.x : plot.y).counts);
  }

  [[nodiscard]] double pixel(double value) const {
    return from_ + (to_ - from_) * (mapped(value) - low_) / (high_ - low_);
  }

  [[nodiscard]] std::vector<double> ticks() const {
    std::vector<double> values;
    for (auto k = std::lround(low_ / step_); k <= std::lround(high_ / step_); ++k) {
      const double value = static_cast<double>(k) * step_;
      values.push_back(logarithmic_ ? std::pow(10, value) : value);
    }
    return values;
  }

 private:
  [[nodiscard]] double mapped(double value) const {
    return logarithmic_ ? std::log10(value) : value;
  }

  void choose_ticks(bool whole) {
    if (low_ > high_) {
      low_ = high_ = 0;
    }
    // A constant curve must look constant, not like its rounding errors.
    const double size = logarithmic_ ? 1 : std::max(std::abs(low_), std::abs(high_));
    if (high_ - low_ <= 0.01 * size) {
      const double margin = size > 0 ? 0.05 * size : 1;
      low_ -= margin;
      high_ += margin;
    }
    const double least = std::max((high_ - low_) / 6, whole ? 1.0 : 0.0);
    const double decade = std::pow(10, std::floor(std::log10(least)));
    for (const double factor : {10, 5, 2, 1}) {
      step_ = factor * decade >= least ? factor * decade : step_;
    }
    constexpr double overhang = 0.02;
    low_ = step_ * std::floor(low_ / step_ + overhang);
    high_ = step_ * std::ceil(high_ / step_ - overhang);
  }

  bool logarithmic_;
  double from_;
  double to_;
  double low_ = HUGE_VAL;
  double high_ = -HUGE_VAL;
  double step_ = 1;
};

std::string svg_text(double x, double y, std::string_view text, std::string_view attributes) {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" {}>{}</text>\n", x, y, attributes,
                     markup_text(text));
}

std::string svg_axes(const Plot& plot, const Scale& x, const Scale& y) {
  constexpr std::string_view middle = R"(text-anchor="middle")";
  std::string svg;
  std::string grid;
  for (const double tick : x.ticks()) {
    grid += fmt::format("M{:.1f} {}V{}", x.pixel(tick), plot_top, plot_bottom);
    svg += svg_text(x.pixel(tick), plot_bottom + 17, fmt::format("{:.5g}", tick), middle);
  }
  for (const double tick : y.ticks()) {
    grid += fmt::format("M{} {:.1f}H{}", plot_left, y.pixel(tick), plot_right);
    svg += svg_text(plot_left - 7, y.pixel(tick) + 4, fmt::format("{:.5g}", tick),
                    R"(text-anchor="end")");
  }
  svg += fmt::format("<path d=\"{}\" stroke=\"#dde2e8\"/>\n", grid);
  svg += svg_text(plot_left, 22, plot.title, R"(font-size="14" font-weight="600")");
  svg += svg_text((plot_left + plot_right) / 2, plot_bottom + 36, plot.x.label, middle);
  return svg + svg_text(-(plot_top + plot_bottom) / 2, 15, plot.y.label,
                        R"svg(text-anchor="middle" transform="rotate(-90)")svg");
}

/// The indices to draw. A long series keeps the ends and the extremes of each of 150 stretches.
std::vector<std::size_t> points_to_draw(const Series& series) {
  const std::size_t count = series.points.size();
  const std::size_t stretch = (count + 149) / 150;
  std::vector<std::size_t> indices;
  for (std::size_t start = 0; start < count; start += stretch) {
    const std::size_t end = std::min(start + stretch, count);
    std::array<std::size_t, 4> kept{start, start, start, end - 1};
    for (std::size_t i = start; i < end; ++i) {
      kept[1] = series.points[i][1] < series.points[kept[1]][1] ? i : kept[1];
      kept[2] = series.points[i][1] > series.points[kept[2]][1] ? i : kept[2];
    }
    std::sort(kept.begin(), kept.end());
    indices.insert(indices.end(), kept.begin(), std::unique(kept.begin(), kept.end()));
  }
  return indices;
}

/// Draws a series' style through pixels.
std::string svg_curve(const Series& series, const std::vector<std::array<double, 2>>& pixels) {
  constexpr std::array<std::string_view, 6> palette{"#1f6fb2", "#d1495b", "#2a9d6f",
                                                    "#e08e0b", "#7b52ab", "#6b7785"};
  std::string path;
  bool joined = false;
  for (const auto& [x, y] : pixels) {
    const bool visible = std::isfinite(x) && std::isfinite(y);
    if (visible && series.stroke == Stroke::rings) {
      path += fmt::format("M{:.1f} {:.1f}m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0", x, y);
    } else if (visible) {
      // A stroke without length shows a lone point as a dot.
      path += fmt::format("{}{:.1f} {:.1f}{}", joined ? 'L' : 'M', x, y, joined ? "" : "h0");
    }
    joined = visible;
  }
  return fmt::format(
      "<path d=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"1.8\" stroke-linecap=\"round\" "
      "stroke-linejoin=\"round\"{}/>\n",
      path, series.colour < 0 ? "#1c2733" : palette[series.colour % palette.size()],
      series.stroke == Stroke::dashed ? " stroke-dasharray=\"5 5\"" : "");
}

/// The keys flow in rows from `baseline`, which ends on the last row.
std::string svg_legend(const Plot& plot, double& baseline) {
  std::string svg;
  double x = plot_left;
  for (const Series& series : plot.series) {
    if (series.label.empty()) {
      continue;
    }
    const double width = 44 + 6.8 * static_cast<double>(series.label.size());
    if (x > plot_left && x + width > plot_width) {
      x = plot_left;
      baseline += 18;
    }
    const double y = baseline - 4;
    svg += series.stroke == Stroke::rings ? svg_curve(series, {{x + 12, y}})
                                          : svg_curve(series, {{x, y}, {x + 24, y}});
    svg += svg_text(x + 30, baseline, series.label, "");
    x += width;
  }
  return svg;
}

}  // namespace

std::string svg_plot(const Plot& plot) {
  const Scale x(plot, 0, plot_left, plot_right);
  const Scale y(plot, 1, plot_bottom, plot_top);
  std::string body = svg_axes(plot, x, y);
  for (const Series& series : plot.series) {
    std::vector<std::array<double, 2>> pixels;
    for (const std::size_t i : points_to_draw(series)) {
      pixels.push_back({x.pixel(series.points[i][0]), y.pixel(series.points[i][1])});
    }
    body += svg_curve(series, pixels);
  }
  double baseline = plot_bottom + 58;
  body += svg_legend(plot, baseline);
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {0} {1}\" width=\"{0}\" "
      "height=\"{1}\" font-family=\"system-ui, sans-serif\" font-size=\"12\" fill=\"#1c2733\" "
      "role=\"img\" aria-label=\"{2}\">\n<rect width=\"{0}\" height=\"{1}\" fill=\"#fff\"/>\n"
      "{3}</svg>\n",
      plot_width, baseline + 12, markup_text(plot.title), body);
}

}  // namespace betti::io
