#pragma once

#include <nlohmann/json_fwd.hpp>

#include "io/results/run.hpp"

namespace betti::io {

/// The summary's keys that hold for all load cases.
nlohmann::ordered_json run_document(const Run& run);
/// Its keys that depend on the loads, for one load case.
nlohmann::ordered_json answers_document(const Run& run);
/// Its keys "passes" and "growth".
nlohmann::ordered_json history_document(const engine::Results& results);

nlohmann::ordered_json json_vector(const geometry::Vec3& v);
nlohmann::ordered_json usage_entry(const std::optional<engine::Usage>& usage);
nlohmann::ordered_json text_or_null(const std::string& text);
/// A list of plain text.
nlohmann::ordered_json sentences_of(const std::vector<std::string>& lines);

/// The least strength factor, with its place and its relative error.
nlohmann::ordered_json strength_entry(const engine::Results& results);

}  // namespace betti::io
