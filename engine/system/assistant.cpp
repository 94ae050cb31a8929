#include "engine/system/assistant.hpp"

namespace betti::engine {

void Assistant::assist(const Control& control) {
  Commission commission(team_.ranks().broadcast());
  if (!system_ || system_->assembly() != commission.assembly || surface_ != commission.surface) {
    forget();
    surface_ = std::move(commission.surface);
    system_ = std::make_unique<BoundarySystem>(surface_, commission.assembly, team_);
  }
  if (!commission.cases.empty()) {
    system_->assist(commission.cases, commission.options, control);
  }
}

void Assistant::forget() { system_.reset(); }

}  // namespace betti::engine
