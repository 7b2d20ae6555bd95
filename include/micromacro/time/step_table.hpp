#pragma once

#include <algorithm>
#include <cmath>

#include "micromacro/core/complex_lanes.hpp"

namespace micromacro::detail {

/// One term of a collocation method in partial fractions: solve
/// w - c shift G(w) = old + c shift sum_j data[j] (data at node j), and add Re(weight w).
struct Pole {
  ComplexNumber shift;
  ComplexNumber weight;
  Small<ComplexNumber, 4> data;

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
  double gamma = 0;
};

/// u - c dt G(u) = sum_k alpha_k u_k + dt F(sum_k beta_k u_k) + dt G(sum_k gamma_k u_k)
///
/// for u at `time` steps ahead. F is the explicit part of the model and G the implicit part. With
/// c = 0 the row only combines.
struct TableRow {
  double time = 1;
  double c = 0;
  int count = 0;
  Small<TableTerm, most_terms> terms{};
  const Collocation* rule = &backward_euler;
  /// Whether sum_k beta_k u_k is c u to the order of the scheme, as in IMEX-BDF.
  bool extrapolates = false;

  [[nodiscard]] bool has_old_implicit() const {
    return std::any_of(&terms[0], &terms[0] + count,
                       [](const TableTerm& term) { return term.gamma != 0; });
  }

  /// Makes the alphas add up to exactly 1, or each step would gain the same bit of mass.
  void conserve() {
    terms[0].alpha = 1;
    for (int k = 1; k < count; ++k) {
      terms[k].alpha = summable(terms[k].alpha);
      terms[0].alpha -= terms[k].alpha;
    }
  }

  /// Drops the last bits of a weight, so that sums of such weights up to 128 are exact.
  static double summable(double weight) {
    constexpr double grain = 0x1p-46;
    return std::round(weight / grain) * grain;
  }
};

/// One step of any scheme, as a sequence of stages. The last one is the new level.
struct StepTable {
  int levels = 1;
  int stages = 0;
  Small<TableRow, most_stages> rows{};

  TableRow& add_row() { return rows[stages++]; }
};

}  // namespace micromacro::detail
