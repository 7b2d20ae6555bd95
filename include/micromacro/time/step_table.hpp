#pragma once

#include "micromacro/core/complex_lanes.hpp"
#include "micromacro/core/fixed_array.hpp"
#include "micromacro/core/lagrange.hpp"

namespace micromacro::detail {

/// One term of a collocation method in partial fractions: solve
/// w - c shift G(w) = old + c shift sum_j data[j] (data at node j), and add Re(weight w).
struct Pole {
  ComplexNumber shift;
  ComplexNumber weight;
  FixedArray<ComplexNumber, 4> data;

  [[nodiscard]] bool is_real() const { return shift.imag() == 0; }
};

/// How a stage integrates its implicit terms over a span c. The last node is the end of the span.
struct Collocation {
  int node_count;
  FixedArray<double, 4> nodes;
  int pole_count;
  FixedArray<Pole, 2> poles;

  [[nodiscard]] int real_poles() const {
    int count = 0;
    for (int n = 0; n < pole_count; ++n) count += poles[n].is_real() ? 1 : 0;
    return count;
  }

  /// The polynomial that is 1 at one node and 0 at the others, at a share of the span.
  [[nodiscard]] double lagrange(int node, double share) const {
    return lagrange_weight(node, node_count, share, [&](int m) { return nodes[m]; });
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
  FixedArray<TableTerm, most_terms> terms{};
  const Collocation* rule = &backward_euler;
  /// Whether sum_k beta_k u_k is c u to the order of the scheme, as in IMEX-BDF.
  bool extrapolates = false;

  [[nodiscard]] bool has_old_implicit() const {
    return std::ranges::any_of(&terms[0], &terms[0] + count,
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
  FixedArray<TableRow, most_stages> rows{};

  TableRow& add_row() { return rows[stages++]; }
};

/// Why a scheme cannot be run. strategy/rules.hpp has a sentence for each.
enum class Flaw : std::uint8_t {
  none,
  order,
  streaming,
  pairing,
  multistep_size,
  multistep_consistency,
  multistep_diagonal,
  zero_stability,
  tableau_size,
  tableau_consistency,
  tableau_diagonal,
};

/// An order condition holds to this, since papers print their coefficients to ten digits.
inline constexpr double condition_tolerance = 1e-8;
/// Two tables are one if they differ by no more than a few roundings.
inline constexpr double same_coefficient = 1e-14;

constexpr bool is_close(double a, double b, double tolerance = condition_tolerance) {
  return a - b <= tolerance && b - a <= tolerance;
}

template <Linear T, int Size>
constexpr bool is_close(const FixedArray<T, Size>& a, const FixedArray<T, Size>& b,
                        double tolerance = condition_tolerance) {
  for (int i = 0; i < Size; ++i) {
    if (!is_close(a[i], b[i], tolerance)) return false;
  }
  return true;
}

}  // namespace micromacro::detail
