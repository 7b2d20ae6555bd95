#pragma once

#include "micromacro/time/imex_bdf.hpp"
#include "micromacro/time/radau.hpp"
#include "micromacro/time/sdirk.hpp"

namespace micromacro::detail {

/// A step of the method, all steps being equal.
inline StepTable uniform_table(TimeMethod method) {
  if (method.family == TimeFamily::imex_rk) return one_step_imex(method.index);
  if (method.family == TimeFamily::radau) return radau_table(method.index);
  if (method.family == TimeFamily::sdirk) return sdirk_table(method.index);
  StepTable table{.levels = method.index};
  table.add_row() = bdf_row(method.index, {1, 2, 3, 4, 5});
  return table;
}

}  // namespace micromacro::detail
