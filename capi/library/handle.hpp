#pragma once

// What stands behind a betti_model, and how exceptions become its statuses.

#include <betti.h>

#include <atomic>
#include <cfenv>
#include <new>

#include "capi/library/errors.hpp"
#include "capi/library/model.hpp"

struct betti_model {
  betti::capi::Model model;
  std::atomic<bool> busy{false};
  const char* error = "";  ///< A literal, or `message`.
  std::string message;
  std::string text;  ///< The last that was handed out.
};

namespace betti::capi {

/// The engine needs rounding to nearest and no traps; the host gets its settings and flags back.
class DefaultFloatingPoint {
 public:
  DefaultFloatingPoint() {
    std::fegetenv(&host_);
    std::fesetenv(FE_DFL_ENV);
  }
  ~DefaultFloatingPoint() { std::fesetenv(&host_); }
  DefaultFloatingPoint(const DefaultFloatingPoint&) = delete;
  DefaultFloatingPoint& operator=(const DefaultFloatingPoint&) = delete;

 private:
  std::fenv_t host_{};
};

inline constexpr const char* no_memory =
    "out of memory: use a coarser mesh, or set solver.memory_limit_mb to what is free";

inline betti_status fail(betti_model& handle, betti_status status, const char* message) noexcept {
  try {
    handle.message = message;
    handle.error = handle.message.c_str();
    return status;
  } catch (const std::bad_alloc&) {
    handle.error = no_memory;
    return BETTI_OUT_OF_MEMORY;
  }
}

inline betti_status status_of_exception(betti_model& handle) noexcept {
  try {
    throw;
  } catch (const Misuse& error) {
    return fail(handle, BETTI_MISUSE, error.what());
  } catch (const geometry::InputError& error) {
    return fail(handle, BETTI_REFUSED, error.what());
  } catch (const NotConverged& error) {
    return fail(handle, BETTI_NOT_CONVERGED, error.what());
  } catch (const engine::Cancelled& error) {
    return fail(handle, BETTI_CANCELLED, error.what());
  } catch (const std::bad_alloc&) {
    return fail(handle, BETTI_OUT_OF_MEMORY, no_memory);
  } catch (const std::exception& error) {
    return fail(handle, BETTI_FAILED, error.what());
  } catch (...) {
    return fail(handle, BETTI_FAILED, "an exception of an unknown type was thrown");
  }
}

template <class Call>
betti_status guarded(betti_model* handle, const Call& call) noexcept {
  if (handle == nullptr || handle->busy.exchange(true)) {
    return BETTI_MISUSE;
  }
  betti_status status = BETTI_OK;
  try {
    const DefaultFloatingPoint settings;
    handle->model.host().set_cancelled(false);
    call(handle->model);
    handle->error = "";
  } catch (...) {
    status = status_of_exception(*handle);
  }
  handle->busy = false;
  return status;
}

}  // namespace betti::capi
