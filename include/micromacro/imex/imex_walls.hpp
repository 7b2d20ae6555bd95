#pragma once

#include "micromacro/discrete/stage.hpp"

namespace micromacro::detail {

/// rho and the weighted current on one wall: the wall cell's own traces, and the values that the
/// DG derivatives take there.
struct WallValues {
  double own_density = 0;
  double own_current = 0;
  double density = 0;
  double current = 0;
};

/// The four unknowns of the walls, or their four equations; and a matrix on those, by columns.
using WallVector = FixedArray<double, 4>;
using WallMatrix = FixedArray<WallVector, 4>;

/// By cofactors, which no scaling of the equations spoils. Eigen's inverse takes a second to
/// compile, and flips signs with a mask of -0.0, which -ffast-math makes 0.0.
inline WallMatrix inverse_of(const WallMatrix& a) {
  const auto cofactor = [&](int i, int j) {
    const auto at = [&](int k, int l) -> long double {
      return a[(i + 1 + k) % 4][(j + 1 + l % 3) % 4];
    };
    long double total = 0;
    for (int l = 0; l < 3; ++l)
      total += at(0, l) * (at(1, l + 1) * at(2, l + 2) - at(1, l + 2) * at(2, l + 1));
    return parity(i + j) * total;
  };
  long double determinant = 0;
  for (int j = 0; j < 4; ++j) determinant += a[0][j] * cofactor(0, j);
  WallMatrix inverse;
  for (int n = 0; n < 16; ++n)
    inverse[n % 4][n / 4] = static_cast<double>(cofactor(n / 4, n % 4) / determinant);
  return inverse;
}

/// The two equations that each wall imposes on an IMEX stage, less their data. The first fixes the
/// density on the wall and the second the current. docs/walls.md derives them.
inline WallVector wall_equations(const Discretisation& slab, double c,
                                 const PerWall<WallValues>& at) {
  WallVector result;
  for (int s = 0; s < 2; ++s) {
    const WallValues& wall = at[s];
    double density = wall.density - wall.own_density;
    double current = wall.current;
    if (slab.is_periodic()) {
      density = wall.density - at[1].own_density;
      current = wall.current - at[0].own_current;
    } else if (slab.is_close_loop(s)) {
      density = wall.density;
      current = wall.current - wall.own_current - s * c * wall.own_density;
    } else if (slab.is_open(s)) {
      // Multiplied through by epsilon, so that the limit is a constraint and not a huge penalty.
      current = inward(s) * slab.problem.epsilon *
                    (wall.current - slab.walls[s].passing_share * wall.own_current) +
                c * slab.walls[s].passing_speed * wall.own_density;
    }
    result[s] = density;
    result[2 + s] = current;
  }
  return result;
}

/// What the walls add to an IMEX stage from the old levels. All is weighted by the betas.
template <int Order>
  requires ValidOrder<Order>
class ImexWalls {
 public:
  explicit ImexWalls(const Discretisation& slab)
      : entering(slab.ordinates),
        leaving_{Buffer<double>(slab.forward()), Buffer<double>(slab.forward())} {}

  /// Fills `density` and `entering`. Call it before an old level is overwritten.
  void gather(const Discretisation& slab, const StageTask& task) {
    PerWall<double> own{};
    for (int s = 0; s < 2; ++s) {
      std::fill(leaving_[s].begin(), leaving_[s].end(), 0);
      for (const Term& term : task.terms) {
        own[s] += term.beta * slab.trace(s, term.level->density);
        if (slab.is_open(s) && !slab.is_close_loop(s) && !slab.walls[s].reflects) continue;
        const WallTrace g(slab, *term.level, s);
        const double weight = slab.problem.epsilon * term.beta;
        for (Index i = 0; i < slab.forward(); ++i) leaving_[s][i] += weight * g(slab.leaving(s, i));
      }
    }
    for (int s = 0; s < 2; ++s) {
      density[s] = own[slab.is_periodic() ? 1 : s];
      if (slab.is_open(s)) {
        gather_inflow(slab, task, s);
        continue;
      }
      const Buffer<double>& from = leaving_[slab.is_periodic() ? 1 - s : s];
      for (Index i = 0; i < slab.backward; ++i) entering[slab.entering(s, i)] = from[i];
    }
  }

  /// The data of wall_equations(). `mean` is that of the new g, which is in `out` so far as the
  /// pass over g has made it.
  [[nodiscard]] WallVector data(const Discretisation& slab, const StageTask& task, const Level& out,
                                const Buffer<Lanes>& mean) const {
    WallVector result{};
    for (int s = 0; s < 2; ++s) {
      if (slab.is_close_loop(s)) {
        result[s] = density[s] / task.c;
        result[2 + s] = -s * density[s];
      } else if (slab.is_open(s)) {
        double incoming = 0;
        for (Index i = 0; i < slab.backward; ++i) {
          incoming -= slab.w[i] * slab.v[i] * task.forcing->inflow[slab.entering(s, i)];
        }
        const double even =
            task.partition.current ? task.c * even_on_wall(slab, out, mean, s) : old_even_[s];
        result[2 + s] = task.c * incoming - slab.problem.epsilon * even;
      }
    }
    return result;
  }

  /// For a stage with an explicit current: by how much the explicit part of J / c on wall s, which
  /// is from the old levels, falls short of that of the new one. `old` is the weighted own trace.
  [[nodiscard]] double lag(const Discretisation& slab, const StageTask& task, const Level& out,
                           int s, const PerWall<WallValues>& old) const {
    const int from = slab.is_periodic() ? 0 : s;
    const double current = slab.trace(from, out.current) - old[from].own_current / task.c;
    if (slab.is_periodic() || slab.is_close_loop(s)) return current;
    if (!slab.is_open(s)) return 0;
    const double even = even_on_wall(slab, out, out.mean, s) - old_even_[s] / task.c;
    return slab.walls[s].passing_share * current - inward(s) * even;
  }

  PerWall<double> density{};  // what an explicit D- takes on each wall
  Buffer<double> entering;    // for each ordinate, epsilon g on the wall by which it enters

 private:
  /// The current of g that passes the wall, less the part that <v g> accounts for: <|v| g> / 2 on a
  /// bare wall. The drive has no part in it.
  static double even_on_wall(const Discretisation& slab, const Level& level,
                             const Buffer<Lanes>& mean, int s) {
    const Reflector& wall = slab.walls[s];
    const auto g = [&](Index k) {
      return slab.trace(s, &level.micro[slab.offset(slab.wall_place[s].row, k)]);
    };
    double total = -wall.passing_speed * slab.trace(s, mean);
    for (Index i = 0; i < slab.backward; ++i) {
      total += wall.rays[i].weight *
               ((wall.rays[i].passed - wall.passing_share) * g(slab.leaving(s, i)) +
                wall.passing_share * g(slab.entering(s, i)));
    }
    return total;
  }

  void gather_inflow(const Discretisation& slab, const StageTask& task, int s) {
    double mean = 0;  // of f: the inflow on the entering ordinates, the trace on the others
    for (Index i = 0; i < slab.backward; ++i) {
      const Index k = slab.entering(s, i);
      entering[k] = 0;
      for (const Term& term : task.terms) entering[k] += term.beta * term.level->inflow[k];
      mean += slab.w[k] * entering[k];
    }
    if (slab.is_close_loop(s)) {
      for (Index i = 0; i < slab.forward(); ++i) {
        mean += slab.w[slab.leaving(s, i)] * (density[s] + leaving_[s][i]);
      }
      density[s] = mean;
    }
    const Reflector& wall = slab.walls[s];
    for (Index i = 0; i < slab.backward; ++i)
      entering[slab.entering(s, i)] -= wall.rays[i].passed * density[s];
    if (wall.reflects) {
      wall.reflect(
          slab.backward, [&](Index i) { return leaving_[s][i]; },
          [&](Index i, double f) { entering[slab.entering(s, i)] += f; });
    }
    old_even_[s] = 0;
    if (task.partition.current) return;
    for (const Term& term : task.terms) {
      old_even_[s] += term.beta * even_on_wall(slab, *term.level, term.level->mean, s);
    }
  }

  PerWall<Buffer<double>> leaving_;
  PerWall<double> old_even_{};
};

}  // namespace micromacro::detail
