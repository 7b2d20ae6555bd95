#pragma once

#include <cmath>
#include <concepts>
#include <cstdint>

#include "micromacro/core/complex_lanes.hpp"

namespace micromacro {

enum class TimeFamily : std::uint8_t { imex_bdf, imex_rk, radau, sdirk };

/// A time scheme chosen at run time. `index` is the template argument of ImexBdf, ImexRk,
/// RadauIIA or Sdirk.
struct TimeMethod {
  TimeFamily family = TimeFamily::imex_bdf;
  int index = 3;

  /// The order that the scheme keeps on stiff problems with time-dependent data.
  [[nodiscard]] constexpr int order() const {
    return family == TimeFamily::radau && index > 1 ? index + 1 : index;
  }
  /// The number of old levels that a step reads.
  [[nodiscard]] constexpr int levels() const { return family == TimeFamily::imex_bdf ? index : 1; }
};

template <class T>
concept TimeScheme = requires {
  { T::method } -> std::convertible_to<TimeMethod>;
};

namespace detail {

/// One term of a collocation method in partial fractions: solve
/// w - c shift G(w) = old + c shift sum_j data[j] (data at node j), and add Re(weight w).
struct Pole {
  Complex shift;
  Complex weight;
  Small<Complex, 4> data;

  [[nodiscard]] bool is_real() const { return shift.imag() == 0; }
};

/// How a stage integrates its implicit terms over a span c. The last node is the end of the span.
struct Collocation {
  int node_count;
  Small<double, 4> nodes;
  int pole_count;
  Small<Pole, 2> poles;

  [[nodiscard]] int real_poles() const {
    int count = 0;
    for (int n = 0; n < pole_count; ++n) count += poles[n].is_real() ? 1 : 0;
    return count;
  }

  /// That of a node in the integral over the span.
  [[nodiscard]] double weight(int node) const {
    double total = 0;
    for (int n = 0; n < pole_count; ++n)
      total += std::real(poles[n].shift * poles[n].weight * poles[n].data[node]);
    return total;
  }
};

inline constexpr Collocation backward_euler{1, {1.0}, 1, {{{1.0, 1.0, {1.0}}}}};

inline constexpr int most_terms = limits::order;
inline constexpr int most_stages = 16;

struct TableTerm {
  int from;  // the old levels, newest first, and then the earlier stages
  double alpha;
  double beta;
};

/// u - c dt G(u) = sum_k alpha_k u_k + dt F(sum_k beta_k u_k), for u at `time` steps ahead.
///
/// F is the explicit part of the model and G the implicit part. With c = 0 the row only combines.
struct TableRow {
  double time = 1;
  double c = 0;
  int count = 0;
  Small<TableTerm, most_terms> terms{};
  const Collocation* rule = &backward_euler;

  /// Makes the alphas add up to exactly 1, or each step would gain the same bit of mass.
  void conserve() {
    constexpr double grain = 0x1p-46;
    terms[0].alpha = 1;
    for (int k = 1; k < count; ++k) {
      terms[k].alpha = std::round(terms[k].alpha / grain) * grain;
      terms[0].alpha -= terms[k].alpha;
    }
  }
};

/// One step of any scheme, as a sequence of stages. The last one is the new level.
struct StepTable {
  int levels = 1;
  int stages = 0;
  Small<TableRow, most_stages> rows{};

  TableRow& add_row() { return rows[stages++]; }
};

}  // namespace detail
}  // namespace micromacro
