#pragma once

#include <algorithm>
#include <concepts>

#include "micromacro/core/layout.hpp"
#include "micromacro/model/problem.hpp"
#include "micromacro/space/operators.hpp"

namespace micromacro::detail {

/// The choices that shape the discretisation in space.
struct SlabOptions {
  int order = 1;
  bool nodal = false;
  bool mirrored = false;
  int threads = 1;
};

/// A value for the left wall, [0], and one for the right, [1].
template <std::semiregular T>
using PerWall = Small<T, 2>;

/// The direction that points into the slab.
constexpr double inward(int side) { return side == 0 ? 1 : -1; }

/// The matrices (sigma e_j, e_i) of a cross section, and its range in each cell.
struct Material {
  Buffer<Lanes> blocks;  // [row][column][mode]; empty if sigma is zero everywhere
  Buffer<double> least;  // in the mesh's own order
  Buffer<double> most;
  bool varies_in_cells = false;
};

/// A problem, projected on its mesh and laid out for the kernels.
///
/// Inside, ordinates ascend, rho takes its face values from the left and <v g> from the right. The
/// mirrored flux pair is the same scheme on the reflected slab, so cell(), sign(), ordinate() and
/// side() translate to the user's view, and nothing else needs to know.
class Slab {
 public:
  Slab(const Problem& given, const SlabOptions& options)
      : problem(validated(given, options.order)),
        order(options.order),
        layout(given.mesh.cells(), strips(given, options)),
        wall_place{layout.place(0), layout.place(layout.cells() - 1)},
        ordinates(given.velocities.size()),
        second_moment(given.velocities.second_moment()),
        v(ordinates),
        w(ordinates),
        width(layout.rows()),
        real(layout.rows()),
        mirrored_(options.mirrored) {
    for (Index k = 0; k < ordinates; ++k) {
      v[k] = problem.velocities.nodes()[problem.velocities.ascending(k)];
      w[k] = problem.velocities.weights()[ordinate(k)];
      if (v[k] >= 0) continue;
      ++backward;
      half_speed -= w[k] * v[k];
    }
    layout.for_each_cell([&](Index j, Place at) {
      set(width[at.row], at.lane, problem.mesh.width(cell(j)));
      set(real[at.row], at.lane, 1);
    });
    const Index points = options.nodal ? order : Projector::accurate;
    scattering = material("scattering", problem.scattering, points);
    absorption = material("absorption", problem.absorption, points);
  }

  [[nodiscard]] Index cell(Index j) const { return mirrored_ ? layout.cells() - 1 - j : j; }
  [[nodiscard]] double sign(Index mode) const { return mirrored_ ? parity(mode) : 1; }
  [[nodiscard]] int side(int s) const { return mirrored_ ? 1 - s : s; }
  [[nodiscard]] Index ordinate(Index k) const {
    return problem.velocities.ascending(mirrored_ ? ordinates - 1 - k : k);
  }

  [[nodiscard]] const Boundary& boundary(int s) const {
    return side(s) == 0 ? problem.left : problem.right;
  }
  [[nodiscard]] bool is(int s, Boundary::Kind kind) const { return boundary(s).kind == kind; }
  [[nodiscard]] bool is_periodic() const { return is(0, Boundary::Kind::periodic); }
  [[nodiscard]] bool is_open(int s) const { return is(s, Boundary::Kind::open); }
  [[nodiscard]] bool is_close_loop(int s) const {
    return is_open(s) && boundary(s).wall == Wall::close_loop;
  }
  [[nodiscard]] bool has_close_loop() const { return is_close_loop(0) || is_close_loop(1); }
  [[nodiscard]] bool absorbs() const { return !absorption.blocks.empty(); }

  /// The number of ordinates with v >= 0.
  [[nodiscard]] Index forward() const { return ordinates - backward; }
  /// At a wall, ordinates pair up by speed: pair i has speed -v[i]. Those from `backward` to
  /// forward() are at rest, and count as leaving.
  [[nodiscard]] Index leaving(int s, Index i) const { return s == 0 ? i : ordinates - 1 - i; }
  [[nodiscard]] Index entering(int s, Index i) const { return leaving(1 - s, i); }

  /// Where the modes of ordinate k start in an array over all ordinates. Each half is stored in the
  /// order in which it is swept: v < 0 from the last row, then v >= 0 from the first.
  [[nodiscard]] Index offset(Index row, Index k) const {
    const Index rows = layout.rows();
    return order * (k < backward ? (rows - 1 - row) * backward + k
                                 : (rows - 1) * backward + row * forward() + k);
  }
  [[nodiscard]] Index macro_size() const { return layout.rows() * order; }
  [[nodiscard]] Index micro_size() const { return macro_size() * ordinates; }

  /// Stores the modes of a cell, as the user sees them.
  void put(Lanes* to, int lane, const CellModes& modes) const {
    for (int i = 0; i < order; ++i) set(to[i], lane, sign(i) * modes[i]);
  }

  /// Converts between a field in lanes and a column for each cell, as the user sees them.
  void unpack(const Buffer<Lanes>& field, Eigen::MatrixXd& columns) const {
    columns.resize(order, layout.cells());
    layout.for_each_cell([&](Index j, Place at) {
      for (int i = 0; i < order; ++i) {
        columns(i, cell(j)) = sign(i) * get(field[at.row * order + i], at.lane);
      }
    });
  }
  void pack(const Eigen::MatrixXd& columns, Buffer<Lanes>& field) const {
    layout.for_each_cell([&](Index j, Place at) {
      for (int i = 0; i < order; ++i) {
        set(field[at.row * order + i], at.lane, sign(i) * columns(i, cell(j)));
      }
    });
  }

  /// The value on wall s of the modes that start at `modes`, in the wall's row.
  [[nodiscard]] double trace(int s, const Lanes* modes) const {
    Lanes value = modes[order - 1];
    for (int i = order - 2; i >= 0; --i) value = modes[i] - inward(s) * value;
    return get(value, wall_place[s].lane);
  }
  [[nodiscard]] double trace(int s, const Buffer<Lanes>& field) const {
    return trace(s, &field[wall_place[s].row * order]);
  }

  Problem problem;
  int order;
  Layout layout;
  PerWall<Place> wall_place;
  Index ordinates;
  Index backward = 0;     // the number of ordinates with v < 0
  double half_speed = 0;  // <|v|> / 2
  double second_moment;   // <v^2>
  Buffer<double> v, w;
  Buffer<Lanes> width;
  Buffer<Lanes> real;  // 1 in a cell, 0 in the padding
  Material scattering, absorption;

 private:
  /// A thread gets a strip only if it has far more to do than the cost of waking it.
  static int strips(const Problem& problem, [[maybe_unused]] const SlabOptions& options) {
    [[maybe_unused]] const Index work = problem.mesh.cells() * problem.velocities.size();
#ifdef _OPENMP
    return static_cast<int>(std::clamp<Index>(work / 32768, 1, options.threads));
#else
    return 1;
#endif
  }

  [[nodiscard]] Material material(const char* name, const CrossSection& sigma, Index points) const {
    const Projector projector(order, sigma.is_constant() ? 1 : points);
    const Index cells = layout.cells();
    Material result{Buffer<Lanes>(macro_size() * order), Buffer<double>(cells),
                    Buffer<double>(cells)};
    bool zero = true;
    layout.for_each_cell([&](Index j, Place at) {
      double least = infinity;
      double most = 0;
      const CellMatrix block = projector.product(problem.mesh, cell(j), [&](double x) {
        const double value = cross_section(name, sigma, x);
        least = std::min(least, value);
        most = std::max(most, value);
        return value;
      });
      for (int k = 0; k < order; ++k) {
        put(&result.blocks[(at.row * order + k) * order], at.lane, sign(k) * block[k]);
      }
      result.least[cell(j)] = least;
      result.most[cell(j)] = most;
      result.varies_in_cells |= least != most;
      zero &= most == 0;
    });
    if (zero) result.blocks = {};
    return result;
  }

  bool mirrored_;
};

/// A material's matrices in one row.
template <int Order>
MICROMACRO_INLINE Block<Order> block_of(const Material& material, Index row) {
  if (material.blocks.empty()) return {};
  return load_block<Order>(&material.blocks[row * Order * Order]);
}

}  // namespace micromacro::detail
