#pragma once

#include <nlohmann/json_fwd.hpp>

#include "io/results/run.hpp"

namespace betti::io {

nlohmann::ordered_json summary_document(const Run& run);

nlohmann::ordered_json json_vector(const geometry::Vec3& v);

}  // namespace betti::io
