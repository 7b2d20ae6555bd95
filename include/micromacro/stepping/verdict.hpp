#pragma once

#include "micromacro/stepping/data_watch.hpp"
#include "micromacro/stepping/trajectory.hpp"

namespace micromacro::detail {

/// What has become of an attempt at a step. With no member set, it is to be tried again as it was.
struct Verdict {
  int slot = no_slot;             // of the new level, if the step is accepted
  double shorter = 0;             // the step to try in its place
  bool may_fade = false;          // whether a look-ahead could still excuse its error
  std::optional<Jump> jump = {};  // one in the data that nobody declared
};

}  // namespace micromacro::detail
