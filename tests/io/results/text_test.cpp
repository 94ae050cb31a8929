#include <doctest/doctest.h>

#include <locale>
#include <nlohmann/json.hpp>

#include "io/results/csv.hpp"
#include "io/results/encoding.hpp"
#include "io/results/grids.hpp"
#include "io/results/plot.hpp"
#include "io/results/summary.hpp"
#include "tests/io/results/sample.hpp"

namespace betti::io {
namespace {

using nlohmann::json;

json summary_of(const Sample& sample) { return json::parse(summary_json(sample.run())); }

bool has(const std::string& text, std::string_view part) {
  return text.find(part) != std::string::npos;
}

TEST_CASE("the summary has its published keys") {
  Sample sample;
  sample.add_grids_and_crack();
  sample.results.error = engine::ErrorNorms{0.125, 0.25};
  sample.results.warnings = {"second"};
  sample.results.results_seconds = 0.5;
  sample.facts.warnings = {"first"};
  sample.facts.repairs = {"mended"};
  sample.facts.writing_seconds = 0.125;
  const json summary = summary_of(sample);
  const json expected = json::parse(R"({
    "/version": 1, "/release": "1.2.3", "/converged": true, "/iterations": 3, "/residual": 5e-7,
    "/warnings": ["first", "second"], "/repairs": ["mended"],
    "/triangles": 80, "/nodes": 42, "/unknowns": 123, "/volume": 2, "/strain_energy": 0.75,
    "/solver/method": "galerkin", "/solver/operator": "fmm", "/solver/krylov": "gmres",
    "/solver/fmm/order": 5, "/solver/traction_sampling": "mean", "/solver/threads": 2,
    "/seconds": {"total": 1.625, "mesh": 0.25, "assembly": 0.5, "solve": 0.25, "results": 0.625,
                 "matvec": 0.125},
    "/boundary/1": {"area": 1, "force": [1500, 0, 0], "moment": [0, 750, -750], "error": null,
                    "name": null, "faces": []},
    "/imbalance": {"force": 0.001, "moment": 0.002},
    "/max/von_mises": 51, "/max/von_mises_at": [2, 1, 1], "/max/displacement_at": [2, 1, 1],
    "/max/von_mises_is_singular": false, "/max/greatest_principal_at": [2, 0, 1],
    "/probes/0/point": [1, 0.5, 0.5], "/probes/0/displacement": [0.01, -0.001, -0.03],
    "/probes/0/stress": [30.5, 0, 0, 0, 0, 0],
    "/probes/1": {"point": [1, -0.5, 0.5], "displacement": null, "stress": null,
                  "von_mises": null, "von_mises_error": null, "principal_stress": null,
                  "tresca": null, "stress_error": null},
    "/error": {"displacement": 0.125, "traction": 0.25},
    "/max/von_mises_regular": 51, "/max/von_mises_regular_at": [2, 1, 1],
    "/estimate/displacement": 0.003, "/estimate/strain_energy": 0.001, "/estimate/von_mises": 0.02,
    "/estimate/K": null, "/estimate/von_mises_inside": null, "/singular_zones": [],
    "/hot_spots/1": {"at": [0, 0, 0.5], "face": 3, "von_mises": 10.5, "error": 0.3, "singular": true,
                     "stress": [0, 0, 0, 0, 0, 0], "principal_stress": [0, 0, 0], "tresca": 0,
                     "stress_error": null},
    "/title": null, "/units": null, "/inputs": [], "/verdict": null, "/sections": [],
    "/order": 1, "/accuracy": null, "/passes": [], "/joints": [], "/materials": ["material"],
    "/cracks": [{"condition": 1, "max_opening": 0.5, "K1": {"min": 1.5, "max": 2, "error": 0},
                 "K2": {"min": -0.25, "max": 0.5, "error": 0},
                 "K3": {"min": 0, "max": 0, "error": 0}, "J": {"min": 0, "max": 0}}]})");
  for (const auto& item : expected.items()) {
    CHECK_MESSAGE(summary.at(json::json_pointer(item.key())) == item.value(), item.key());
  }
  CHECK(summary["probes"][0]["von_mises"].get<double>() == doctest::Approx(30.5));
  CHECK(summary["max"]["greatest_principal"].get<double>() == doctest::Approx(51));
  CHECK(summary["peak_memory_mb"].get<double>() > 1);
}

TEST_CASE("the summary holds passes, growth and each load case") {
  Sample sample;
  sample.add_passes();
  sample.add_growth();
  sample.add_region_and_cases();
  const json summary = summary_of(sample);
  CHECK(summary["passes"][1]["unknowns"] == 3000);
  CHECK(summary["passes"][1]["estimate"]["von_mises"] == 0.1);
  CHECK(summary["growth"]["cycles"] == 12000);
  CHECK(summary["growth"]["error"] == 0.04);
  CHECK(summary["growth"]["stopped_by"] == "extension");
  CHECK(summary["growth"]["steps"][1]["extension"] == 0.125);
  CHECK(summary["cracks"][0]["J"]["max"] == 4);
  CHECK(summary["joints"][0]["materials"] == json::array({"materials[0]", "material"}));
  CHECK(summary["cases"][0]["max"] == summary["max"]);
  CHECK(summary["cases"][1]["name"] == "push");
  CHECK(summary["cases"][1]["boundary"][2]["force"][2] == -2);
  const std::string text = summary_text(sample.run());
  CHECK(has(text, "case push         von Mises 52 +- 2% at (0, 0, 0)"));
  CHECK(has(text, "12000 +- 4% cycles, extension 0.125, length "));
  CHECK(has(text, "at step 1; stopped by extension"));
}

TEST_CASE("each figure leads with the case that governs it") {
  Sample sample;
  CHECK(summary_of(sample)["envelope"]["von_mises_regular"] ==
        json::parse(R"({"value": 51, "case": null, "at": [2, 1, 1]})"));
  sample.add_region_and_cases();
  sample.results.cases[0].max_displacement = {9, {2, 0, 1}};
  CHECK(summary_of(sample)["envelope"] == json::parse(R"({
      "von_mises_regular": {"value": 52, "case": "push", "at": [0, 0, 0]},
      "displacement": {"value": 9, "case": "pull", "at": [2, 0, 1]}, "utilisation": null})"));
  const std::string text = summary_text(sample.run());
  CHECK(text.find("max von Mises") ==
        text.find("max von Mises     52 +- 2% at (0, 0, 0), in the case push"));
  CHECK(has(text, "at (2, 0, 1), in the case pull\n"));
  CHECK(has(text, "In the case push:\nmax von Mises     52"));
}

TEST_CASE("a figure that does not exist is null, never zero") {
  Sample sample;
  sample.results.volume.reset();
  sample.results.imbalance.reset();
  sample.results.solve.residual = NAN;
  std::ranges::fill(sample.results.on_crack, 1);
  const json summary = summary_of(sample);
  for (const char* path :
       {"/volume", "/imbalance", "/residual", "/max/von_mises", "/max/least_principal_at"}) {
    CHECK_MESSAGE(summary.at(json::json_pointer(path)).is_null(), path);
  }
  CHECK(!summary.contains("error"));
  CHECK(!has(summary_text(sample.run()), "max von Mises"));
}

TEST_CASE("the text summary gives answers only for a solve that converged") {
  Sample sample;
  const std::string text = summary_text(sample.run());
  CHECK(has(text, "max von Mises     51 +- 2% at (2, 1, 1) on the surface\n"));
  CHECK(has(text, "held in x, y, z: (-1500, 0, 0), moment (0, -750, 750) about the origin\n"));
  CHECK(has(text, "outside the solid"));
  sample.problem.conditions[1].moment = Vec3{900, 0, 0};
  sample.results.conditions[0] = {1, {1e-5, 0, 0}, {-900, 1e-5, 0}, {}, {}};
  sample.results.conditions[1] = {1, {}, {900, 0, 0}, {}, {}};
  CHECK(has(summary_text(sample.run()), "held in x, y, z: (0, 0, 0), moment (-900, 0, 0) about"));
  sample.results.conditions[0].error = 0.004;
  sample.results.max_von_mises_inside = engine::Peak{60, {1, 0.5, 0.5}};
  sample.results.estimate.displacement = NAN;
  for (const char* part : {"about the origin +- 0.4%",
                           "60 at (1, 0.5, 0.5) below the surface\nmax von", "not estimated"}) {
    CHECK_MESSAGE(has(summary_text(sample.run()), part), part);
  }
  sample.results.probes.resize(1000);
  CHECK(has(summary_text(sample.run()), "and 992 more"));
  sample.results.solve.converged = false;
  CHECK(has(summary_text(sample.run()), "NOT CONVERGED"));
  CHECK(!has(summary_text(sample.run()), "von Mises"));
}

TEST_CASE("the host's locale does not change numbers") {
  struct Continental : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
    char do_thousands_sep() const override { return '.'; }
    std::string do_grouping() const override { return "\3"; }
  };
  Sample sample;
  sample.add_grids_and_crack();
  const std::locale before = std::locale::global({std::locale::classic(), new Continental});
  const std::string csv = crack_csv(sample.results.cracks[0]);
  const std::string text = summary_json(sample.run());
  std::locale::global(before);
  CHECK(csv ==
        "front,arc_length,x,y,z,K1,K2,K3,K1_error,K2_error,K3_error,J\n"
        "0,0,1,0,0,1.5,-0.25,0,0,0,0,0\n0,1.25,0,1,0,2,0.5,0,0,0,0,0\n");
  CHECK(has(text, "\"force\": [-1500.0, 0.0, 0.0]"));
}

TEST_CASE("base64 meets the test vectors of RFC 4648") {
  std::string text;
  for (const char* bytes : {"", "f", "fo", "foo", "foobar"}) {
    append_base64(text, bytes);
    text += ' ';
  }
  CHECK(text == " Zg== Zm8= Zm9v Zm9vYmFy ");
}

TEST_CASE("any bytes become text that JSON and XML accept") {
  CHECK(plain_text("Träger 梁 😀") == "Träger 梁 😀");
  CHECK(plain_text("Tr\xE4ger\n\x1B[") == "Tr\uFFFDger  [");
  CHECK(markup_text("<a b='&'>\"") == "&#60;a b=&#39;&#38;&#39;&#62;&#34;");
  std::mt19937 random(1);
  for (int trial = 0; trial < 3000; ++trial) {
    std::string bytes(6, ' ');
    std::ranges::generate(bytes, [&] { return static_cast<char>(random() | (trial % 2 * 0x80)); });
    const std::string text = plain_text(bytes);
    REQUIRE(json::parse(json(text).dump()) == text);
    REQUIRE(plain_text(text) == text);
  }
}

TEST_CASE("names of grids become distinct, harmless file names") {
  std::vector<engine::GridResult> grids;
  for (const char* name : {"../a b", "Cut", "cut", "cut-2", "", "Süd"}) {
    grids.push_back({{name, {}, {}, {2, 1}}, {}});
  }
  CHECK(grid_file_stems(grids) == std::vector<std::string>{"line-___a_b", "line-Cut", "line-cut-2",
                                                           "line-cut-2-3", "line-4", "line-Süd"});
  CHECK(file_name_part(std::string(1000, 'x')).size() == 60);
  CHECK(with_commas(1234567) + " " + with_commas(999) == "1,234,567 999");
}

TEST_CASE("a plot copes with any numbers, and stays small") {
  std::vector<std::array<double, 2>> many;
  for (int i = 0; i < 100000; ++i) {
    many.push_back({1.0 * i, i == 54321 ? 100 : 0.0});
  }
  const std::string spike = svg_plot({"", {"x"}, {"y"}, {{"", 0, Stroke::solid, many}}});
  CHECK(spike.size() < 10000);
  CHECK(has(spike, " 38.0L"));  // The top of the frame.
  for (const double value : {0.0, -1.0, 1e-300, 1e300, 1.0 * NAN, HUGE_VAL}) {
    for (const bool logarithmic : {false, true}) {
      const std::string svg = svg_plot(
          {"a<b", {"x"}, {"y", logarithmic}, {{"s", 0, Stroke::solid, {{1, value}, {1, value}}}}});
      CHECK_MESSAGE(!(has(svg, "nan") || has(svg, "inf") || has(svg, "a<b")), svg);
    }
  }
}

}  // namespace
}  // namespace betti::io
