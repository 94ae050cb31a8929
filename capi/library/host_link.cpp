#include "capi/library/host_link.hpp"

#include <string>

namespace betti::capi {

engine::Control HostLink::control() {
  engine::Control control;
  control.cancelled = [this] { return cancelled_.load(std::memory_order_relaxed); };
  if (progress_ != nullptr) {
    control.progress = [this](std::string_view phase, double fraction) {
      // While the host is busy with one report, other threads go on with their work.
      const std::unique_lock lock(in_callback_, std::try_to_lock);
      if (lock && progress_(progress_context_, std::string(phase).c_str(), fraction) != 0) {
        cancelled_ = true;
      }
    };
  }
  if (log_ != nullptr) {
    control.log = [this](std::string_view line) {
      const std::lock_guard lock(in_callback_);
      log_(log_context_, std::string(line).c_str());
    };
  }
  return control;
}

}  // namespace betti::capi
