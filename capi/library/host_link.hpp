#pragma once

#include <betti.h>

#include <atomic>
#include <mutex>

#include "engine/control.hpp"

namespace betti::capi {

/// The host's callbacks and its request to stop.
class HostLink {
 public:
  void set_progress(betti_progress_callback callback, void* context) {
    progress_ = callback;
    progress_context_ = context;
  }
  void set_log(betti_log_callback callback, void* context) {
    log_ = callback;
    log_context_ = context;
  }
  void set_cancelled(bool cancelled) noexcept { cancelled_ = cancelled; }

  /// Refers to this link.
  engine::Control control();

 private:
  betti_progress_callback progress_ = nullptr;
  betti_log_callback log_ = nullptr;
  void* progress_context_ = nullptr;
  void* log_context_ = nullptr;
  std::mutex in_callback_;
  std::atomic<bool> cancelled_{false};
};

}  // namespace betti::capi
