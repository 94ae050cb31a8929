#pragma once

#include <functional>

namespace betti::meshing {

/// Called often during long work. It cancels the work by throwing.
using Poll = std::function<void()>;

}  // namespace betti::meshing
