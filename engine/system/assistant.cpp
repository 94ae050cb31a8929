#include "engine/system/assistant.hpp"

namespace betti::engine {

void Assistant::assist(const Control& control) {
  SolveRequest request(team_.ranks().broadcast());
  if (!system_ || system_->assembly() != request.assembly || surface_ != request.surface) {
    forget();
    surface_ = std::move(request.surface);
    system_ = std::make_unique<BoundarySystem>(surface_, request.assembly, team_);
  }
  if (!request.cases.empty()) {
    system_->assist(request.cases, request.options, control);
  }
}

void Assistant::forget() { system_.reset(); }

}  // namespace betti::engine
