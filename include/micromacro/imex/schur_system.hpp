#pragma once

#include "micromacro/core/lane_matrix.hpp"
#include "micromacro/core/lane_tridiagonal.hpp"
#include "micromacro/imex/imex_faces.hpp"
#include "micromacro/imex/imex_walls.hpp"

namespace micromacro::detail {

/// (M + c Sigma_a) rho + D+ J = b,    J = J0 - kappa W D- rho,    W = (eps^2 M + c Sigma)^-1
///
/// The equation for rho in an IMEX stage. Putting J in gives the block tridiagonal matrix H, with
/// kappa = c^2 <v^2> if both couplings are implicit and 0 otherwise. Cells meet only through one
/// value of rho and one of J on each face, so their interiors are eliminated and a scalar
/// tridiagonal system remains. The walls close it with four unknowns.
///
/// To solve: load() every row, then close(), then read density() of every row.
template <int Order>
  requires ValidOrder<Order>
class SchurSystem {
 public:
  explicit SchurSystem(const Discretisation& slab)
      : faces(slab),
        mobility_(slab.layout.rows(),
                  slab.scattering.varies_in_cells || slab.absorption.varies_in_cells),
        inverse_(slab.layout.rows(), true),
        responses_(slab.layout.rows()),
        interior_(slab.layout.rows()),
        loads_(slab.layout.rows()),
        on_faces_(slab.layout.rows()),
        closures_(faces.count()),
        chain_(slab.layout) {}

  /// Does nothing if the factors are already these.
  void factor(const Discretisation& slab, double c, const Partition& partition) {
    if (c == c_ && partition == partition_) return;
    c_ = c;
    partition_ = partition;
    kappa_ = partition.is_coupled() ? c * c * slab.second_moment : 0;
    absorbs_ = partition.absorption && slab.absorbs();
    inverse_.reshape(kappa_ != 0 || mobility_.is_dense());
    slab.layout.for_each_strip([&](int strip) {
      for (Index row = slab.layout.first_row(strip); row <= slab.layout.last_row(strip); ++row) {
        factor_row(slab, row);
      }
    });
    chain_.factor();
    WallMatrix closure;
    for (int i = 0; i < 4; ++i) {
      std::fill(interior_.begin(), interior_.end(), Modes<Order>{});
      std::fill(loads_.begin(), loads_.end(), LaneTridiagonal::Faces{});
      right_current_ = 0;
      WallVector unit{};
      unit[i] = 1;
      sweep(slab, unit);
      closure[i] = wall_equations(slab, c, walls_);
    }
    closure_ = inverse_of(closure);
  }

  /// Gives b and J0 of one row.
  MICROMACRO_INLINE void load(const Discretisation& slab, Index row, const Modes<Order>& b,
                              const Modes<Order>& current) {
    interior_[row] = inverse_.times(row, b - plus_own(current));
    const ImexFaces::Row* upwind = faces.find(row);
    const Lanes x = upwind == nullptr
                        ? right_trace(interior_[row])
                        : close_load(row, interior_[row], upwind->even, right_trace(current));
    loads_[row] = {x, content(slab, row, interior_[row]) - b[0]};
    const Place wall = slab.wall_place[1];
    if (row == wall.row) right_current_ = get(right_trace(current), wall.lane);
  }

  /// Couples the cells, given the data of wall_equations().
  void close(const Discretisation& slab, const WallVector& data) {
    sweep(slab, {});
    const WallVector b = data - wall_equations(slab, c_, walls_);
    sweep(slab, b[0] * closure_[0] + b[1] * closure_[1] + b[2] * closure_[2] + b[3] * closure_[3]);
  }

  [[nodiscard]] MICROMACRO_INLINE Modes<Order> density(Index row) const {
    return interior_[row] + on_faces_[row].x * responses_[row].to_density -
           on_faces_[row].y * responses_[row].to_current;
  }

  /// W D- rho in one row, given density(row).
  [[nodiscard]] MICROMACRO_INLINE Modes<Order> gradient(const Discretisation& slab, Index row,
                                                        const Modes<Order>& rho) const {
    Lanes right = right_trace(rho);
    if (row == slab.wall_place[1].row) right += only(slab.wall_place[1].lane, right_jump_);
    return mobility_.times(row,
                           weak_derivative(rho, on_left_face(row, rho, on_faces_[row].x), right));
  }

  /// What D- takes on a row's left faces: the own trace on an upwind one, and else `neighbour`.
  [[nodiscard]] MICROMACRO_INLINE Lanes on_left_face(Index row, const Modes<Order>& rho,
                                                     Lanes neighbour) const {
    const ImexFaces::Row* upwind = faces.find(row);
    if (upwind == nullptr) return neighbour;
    return upwind->is_upwind[0] > 0.0 ? left_trace(rho) : neighbour;
  }

  /// W.
  [[nodiscard]] const BlockDiagonal<Order>& mobility() const { return mobility_; }
  [[nodiscard]] const PerWall<WallValues>& walls() const { return walls_; }
  [[nodiscard]] double c() const { return c_; }
  [[nodiscard]] const Partition& partition() const { return partition_; }

  ImexFaces faces;

 private:
  /// The change in a cell's rho for a unit rho on its left face, and a unit -J on its right.
  struct Responses {
    Modes<Order> to_density, to_current;
  };

  /// The parts of D+ and D- that a cell takes from itself.
  MICROMACRO_INLINE static Modes<Order> plus_own(const Modes<Order>& u) {
    return weak_derivative(u, left_trace(u), Lanes{});
  }
  MICROMACRO_INLINE static Modes<Order> minus_own(const Modes<Order>& u) {
    return weak_derivative(u, Lanes{}, right_trace(u));
  }

  /// The first row of (M + c Sigma_a) rho. A cell's left current is taken from this balance, so
  /// that particles are conserved however stiff H is.
  [[nodiscard]] MICROMACRO_INLINE Lanes content(const Discretisation& slab, Index row,
                                                const Modes<Order>& rho) const {
    const Lanes mass = slab.width[row] * rho[0];
    return absorbs_ ? mass + c_ * dot(block_of<Order>(slab.absorption, row)[0], rho) : mass;
  }

  void factor_row(const Discretisation& slab, Index row) {
    Block<Order> identity{};
    Block<Order> mass;
    for (int j = 0; j < Order; ++j) {
      identity[j][j] = splat(1);
      mass[j] = times_mass(slab.width[row], identity[j]);
    }
    if (absorbs_) mass = mass + c_ * block_of<Order>(slab.absorption, row);
    const double epsilon = slab.problem.epsilon;
    mobility_.set(row,
                  inverse(epsilon * epsilon * mass + c_ * block_of<Order>(slab.scattering, row),
                          slab.real[row]));
    Block<Order> own;
    for (int j = 0; j < Order; ++j) {
      own[j] = mass[j] - kappa_ * plus_own(mobility_.times(row, minus_own(identity[j])));
    }
    inverse_.set(row, inverse(own, slab.real[row]));

    // A constant has no gradient, which gives the first response with no large terms to cancel.
    Responses& responses = responses_[row];
    const Modes<Order> lag = inverse_.times(row, mass[0]);
    responses.to_density = identity[0] - lag;
    responses.to_current = inverse_.times(row, weak_derivative(Modes<Order>{}, Lanes{}, splat(1)));
    const Lanes t = right_trace(responses.to_density);
    LaneTridiagonal::Cell cell{t, t, right_trace(responses.to_current), Lanes{}};
    if (faces.find(row) != nullptr) factor_upwind(slab, row, left_trace(lag), cell);
    cell.a = content(slab, row, responses.to_density);
    chain_.set_row(row, cell);
  }

  /// Folds a row's upwind faces into its responses and into its cell of the chain.
  void factor_upwind(const Discretisation& slab, Index row, Lanes lag,
                     LaneTridiagonal::Cell& cell) {
    const PerFace& is_upwind = faces.find(row)->is_upwind;
    const double s = slab.problem.epsilon / (c_ * slab.half_speed);
    Responses& responses = responses_[row];
    const Modes<Order> to_jump =
        inverse_.times(row, weak_derivative(Modes<Order>{}, splat(-1), Lanes{}));
    const Lanes stiffness = 0.5 * s * lag + left_trace(to_jump);
    UpwindClosure<Order>& closure =
        closures_[faces.index(row)] = {responses.to_density,
                                       to_jump,
                                       lag,
                                       s * is_upwind[0],
                                       s * is_upwind[1],
                                       is_upwind[0] / (is_upwind[0] > 0.0 ? stiffness : splat(1))};
    const auto pull = [&](const Modes<Order>& rho, Lanes left) {
      const Modes<Order> gradient =
          mobility_.times(row, weak_derivative(rho, left, right_trace(rho)));
      return 0.5 * kappa_ * closure.right_share * right_trace(gradient);
    };
    for (int i = 0; i < Order; ++i) {
      Modes<Order> unit{};
      unit[i] = splat(1);
      closure.from_density[i] = 1.0 - pull(unit, Lanes{});
    }
    closure.from_face = -pull({}, splat(1));
    const auto by_x = closure.change(lag, Lanes{});
    const auto by_y = closure.change(-left_trace(responses.to_current), Lanes{});
    responses = {responses.to_density + by_x.density, responses.to_current + by_y.density};
    cell.t = closure.outgoing(responses.to_density, 1.0 + by_x.face);
    cell.u -= content(slab, row, by_y.density);
    cell.r = closure.outgoing(responses.to_current, by_y.face) + 0.5 * closure.right_share;
  }

  /// Makes a load's rho obey the upwind faces of its row, and returns its part of x on the right.
  MICROMACRO_INLINE Lanes close_load(Index row, Modes<Order>& rho, const PerFace& even,
                                     Lanes right_current) const {
    const UpwindClosure<Order>& closure = closures_[faces.index(row)];
    const auto change = closure.change(-left_trace(rho), even[0]);
    rho = rho + change.density;
    return closure.outgoing(rho, change.face) +
           closure.right_share * (even[1] + 0.5 * right_current);
  }

  void add_load(const Discretisation& slab, Index row, const Modes<Order>& b) {
    Modes<Order> change = inverse_.times(row, b);
    loads_[row].x +=
        faces.find(row) == nullptr ? right_trace(change) : close_load(row, change, {}, Lanes{});
    interior_[row] = interior_[row] + change;
    loads_[row].y += content(slab, row, change);
  }

  /// Solves with given values of the walls' four unknowns, and fills walls_. They are rho on the
  /// left wall and J on the right, and the two jumps from the own trace: J left and rho right.
  void sweep(const Discretisation& slab, const WallVector& unknowns) {
    const auto [first, last] = slab.wall_place.entries;
    const double left_jump = unknowns[2];
    right_jump_ = unknowns[1];
    const Modes<Order> none{};
    if (left_jump != 0) {
      add_load(slab, first.row, weak_derivative(none, only(first.lane, -left_jump), Lanes{}));
    }
    if (right_jump_ != 0) {
      const Modes<Order> lift = weak_derivative(none, Lanes{}, only(last.lane, right_jump_));
      add_load(slab, last.row, kappa_ * plus_own(mobility_.times(last.row, lift)));
    }
    const auto ends = chain_.solve(loads_, {unknowns[0], unknowns[3]}, on_faces_);
    const double pull = get(right_trace(gradient(slab, last.row, density(last.row))), last.lane);
    walls_[0] = {get(left_trace(density(first.row)), first.lane), ends.y - left_jump, unknowns[0],
                 ends.y};
    walls_[1] = {ends.x, right_current_ - kappa_ * pull, ends.x + right_jump_, unknowns[3]};
  }

  double c_ = -1;
  Partition partition_;
  double kappa_ = 0;
  bool absorbs_ = false;
  BlockDiagonal<Order> mobility_;
  BlockDiagonal<Order> inverse_;  // of the block that a cell takes from itself
  Buffer<Responses> responses_;
  WallMatrix closure_{};

  Buffer<Modes<Order>> interior_;  // rho with nothing coming in by the faces
  Buffer<LaneTridiagonal::Faces> loads_, on_faces_;
  Buffer<UpwindClosure<Order>> closures_;  // for the rows with upwind faces
  LaneTridiagonal chain_;
  double right_current_ = 0;
  double right_jump_ = 0;
  PerWall<WallValues> walls_{};
};

}  // namespace micromacro::detail
