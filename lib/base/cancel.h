#pragma once

#include "fathom/error.h"
#include "fathom/monitor.h"

namespace fathom {

inline void throw_if_cancelled(Monitor& monitor) {
  if (monitor.cancelled()) throw Cancelled();
}

}  // namespace fathom
