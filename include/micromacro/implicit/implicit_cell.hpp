#pragma once

#include "micromacro/core/lane_matrix.hpp"
#include "micromacro/implicit/ports.hpp"

namespace micromacro::detail {

/// (z M + Sigma_a) rho + D+ <v g> = b,    T_k g_k + v_k D- rho - mu = r_k,    <g> = 0
///
/// with T_k = eps^2 (z M + Sigma_a) + Sigma_s + eps v_k D_up: one row of cells, a cell to a lane,
/// given what enters by their ports. mu stands for eps <v D_up g>. As an unknown that imposes
/// <g> = 0, it keeps the steady equations regular in a void.
///
/// Each g_k is eliminated, and one small system remains. The half of the ordinates that goes left
/// (half 0) is taken in a mirror, where it goes right, so a symmetric cell needs the factors of one
/// half.
///
/// An upwind left face adds two unknowns, so that the neighbour sees an ordinary face. The cell
/// takes its own rho = rho_left - delta there, f enters either side as eps g +- delta, and J may
/// jump so that eps J = incoming - outgoing.
template <int Order, RealOrComplex Scalar>
  requires ValidOrder<Order>
class ImplicitCells {
 public:
  using Value = LanesOf<Scalar>;
  using Vector = FixedArray<Value, Order>;

  /// sum w g and sum w |v| g over each half, apart from what the unknowns drive.
  struct Sums {
    FixedArray<Vector, 2> mean, flow;
    Value incoming;
  };

  ImplicitCells(const Discretisation& slab, bool is_symmetric)
      : ports_(slab),
        last_half_(is_symmetric ? 0 : 1),
        inverses_((last_half_ + 1) * ports_.main),
        entries_(inverses_.count()),
        exits_(inverses_.count()) {}

  /// `total` is that of a Collision: 1 for isotropic scattering.
  void factor(const Discretisation& slab, Index row, const Lanes& upwind, const Lanes& total,
              Scalar z) {
    const double epsilon = slab.problem.epsilon;
    const Block<Order> scattering = total * block_of<Order>(slab.scattering, row);
    const Block<Order> absorption = block_of<Order>(slab.absorption, row);
    const Lanes capacity =
        slab.width[row] * (slab.slowness.empty() ? splat(1) : slab.slowness[row]);
    Square removal;
    Square collision;
    for (int j = 0; j < Order; ++j) {
      for (int i = 0; i < Order; ++i) {
        const Lanes mass = i == j ? mode_mass(i) * capacity : Lanes{};
        const Lanes padding = i == j ? 1.0 - slab.real[row] : Lanes{};
        removal[j][i] = mass * splat(z) + absorption[j][i] * one();
        collision[j][i] = epsilon * epsilon * removal[j][i] + (scattering[j][i] + padding) * one();
      }
      content_[j] = removal[j][0];
    }
    FixedArray<Moments, 2> moments;
    for (int half = 0; half <= last_half_; ++half)
      moments[half] = factor_half(slab, half, collision);
    of_density_[0] = driven(moments, drive_of({}, {.main = {Value{}, one()}}));
    of_density_[1] = driven(moments, drive_of({}, {.extra = {one(), Value{}}}));

    upwind_ = upwind;
    for (int n = 0; n < size; ++n) {
      Unknowns unit{};
      unit[n] = -1.0 * one();
      const Sums sums = driven(moments, drive_of(unit, {}));
      inverse_[n] = residual(slab, unit, {}, n < Order ? -1.0 * removal[n] : Vector{}, sums);
      own_current_[n] = -1.0 * right_trace(current_of(sums));
    }
    // Pivoting is needed since <T^-1> is singular in a steady void.
    invert(inverse_, [](int k) { return k < delta ? delta - 1 : jump; });
  }

  /// Writes what leaves if nothing enters, as [half][port].
  void reduce(const Discretisation& slab, const RowData<Vector> auto& data, Sums& sums,
              Value* leaving) const {
    sums = Sums{};
    for (Index i = 0; i < ports_.main; ++i) {
      for (int half = 0; half < 2; ++half) {
        const Vector r = mirrored(half, data.micro(slab.leaving(half, i)));
        const Vector g = plus_product(Vector{}, inverses_[index(half, i)], r);
        sums.mean[half] = sums.mean[half] + weight(slab, half, i) * g;
        sums.flow[half] = sums.flow[half] + -slab.w[i] * slab.v[i] * g;
        leaving[half * ports_.count + i] = slab.problem.epsilon * right_trace(g);
      }
    }
    add_exits(slab, outcome_of(slab, {}, data.density(), sums), leaving);
  }

  /// Writes what leaves if a unit enters by one port.
  void respond(const Discretisation& slab, int half, Index port, Value* leaving) const {
    std::fill_n(leaving, 2 * ports_.count, Value{});
    leaving[half * ports_.count + port] = passed(slab, half, port);
    add_exits(slab, outcome_of(slab, half, port), leaving);
  }

  /// The same in parts. So much of the unit passes straight through, and all else that leaves
  /// follows from these few numbers. The last two matter only at a wall.
  static constexpr int rank = 2 * Order + 5;
  using Coupling = FixedArray<Value, rank>;
  [[nodiscard]] Value passed(const Discretisation& slab, int half, Index port) const {
    if (port >= ports_.main) return Value{};
    return slab.problem.epsilon * right_trace(entries_[index(half, port)]);
  }
  [[nodiscard]] Coupling coupling(const Discretisation& slab, int half, Index port) const {
    const auto [drive, shift, faces] = outcome_of(slab, half, port);
    Coupling c;
    std::copy_n(&drive.source[1][0], Order, &c[0]);
    std::copy_n(&drive.slope[1][0], Order, &c[Order]);
    std::ranges::copy(
        std::array{shift, faces.main[0], faces.main[1], faces.extra[0], faces.extra[1]}, &c[delta]);
    return c;
  }
  /// Writes what leaves for a unit in one of those numbers.
  void respond_to_coupling(const Discretisation& slab, int n, Value* leaving) const {
    Coupling c{};
    c[n] = one();
    Vector source;
    Vector slope;
    std::copy_n(&c[0], Order, &source[0]);
    std::copy_n(&c[Order], Order, &slope[0]);
    const Vector back = weak_derivative(Vector{}, c[delta], Value{}) - slope;
    std::fill_n(leaving, 2 * ports_.count, Value{});
    add_exits(slab,
              {{{mirrored(0, source), source}, {mirrored(0, back), slope}},
               c[delta],
               {{c[delta + 1], c[delta + 2]}, {c[delta + 3], c[delta + 4]}}},
              leaving);
  }

  /// Hands each g_k and then rho to `data`, given what enters. It uses up the sums of reduce().
  void recover(const Discretisation& slab, RowData<Vector> auto& data, Sums& sums,
               const Value* entering) const {
    const Value* forth = entering + ports_.count;
    const Faces faces{{entering[ports_.main], forth[ports_.main]},
                      {entering[ports_.extra], forth[ports_.extra]}};
    for (Index i = 0; i < slab.backward; ++i) {
      for (int half = 0; half < 2; ++half)
        add_entering(slab, half, i, entering[half * ports_.count + i], sums);
    }
    add_density(faces, sums);
    const Unknowns found = solve(slab, faces, data.density(), sums);
    const Drive drive = drive_of(found, faces);
    for (Index i = 0; i < ports_.main; ++i) {
      for (int half = i < slab.backward ? 0 : 1; half < 2; ++half) {
        const Index k = slab.leaving(half, i);
        const Vector inflow = weak_derivative(Vector{}, entering[half * ports_.count + i], Value{});
        const Vector r = mirrored(half, data.micro(k)) + drive.source[half] +
                         slab.v[i] * (drive.slope[half] + inflow);
        data.take_micro(k, mirrored(half, plus_product(Vector{}, inverses_[index(half, i)], r)));
      }
    }
    data.take_density(part(found, 0));
  }

 private:
  using Square = LaneMatrix<Value, Order>;
  using Moments = FixedArray<Square, 3>;  // sum w |v|^m T^-1 over one half

  /// rho, mu, delta, and the jump in J on the left face.
  static constexpr int delta = 2 * Order;
  static constexpr int jump = delta + 1;
  static constexpr int size = delta + 2;
  using Unknowns = FixedArray<Value, size>;

  /// What enters by the two last ports of each half.
  struct Faces {
    FixedArray<Value, 2> main{}, extra{};
  };
  /// T g = r + source - |v| slope, for each half.
  struct Drive {
    FixedArray<Vector, 2> source, slope;
  };

  /// What the unknowns drive, the jump of rho on the left face, and what leaves by the last ports.
  struct Outcome {
    Drive drive;
    Value shift;
    Faces faces;
  };

  MICROMACRO_INLINE static Value one() { return splat(Scalar{1}); }
  MICROMACRO_INLINE static Vector mirrored(int half, Vector u) {
    MICROMACRO_UNROLL
    for (int i = 1; i < Order; i += 2) u[i] = -inward(half) * u[i];
    return u;
  }
  MICROMACRO_INLINE static Vector part(const Unknowns& all, int first) {
    Vector u;
    MICROMACRO_UNROLL
    for (int i = 0; i < Order; ++i) u[i] = all[first + i];
    return u;
  }
  MICROMACRO_INLINE static Vector current_of(const Sums& sums) {
    return sums.flow[1] - mirrored(0, sums.flow[0]);
  }
  /// An ordinate at rest is in both halves.
  MICROMACRO_INLINE static double weight(const Discretisation& slab, int half, Index i) {
    return (i < slab.backward ? 1 : 0.5) * slab.w[slab.leaving(half, i)];
  }
  [[nodiscard]] MICROMACRO_INLINE Index index(int half, Index i) const {
    return (half & last_half_) * ports_.main + i;
  }

  Moments factor_half(const Discretisation& slab, int half, const Square& collision) {
    Square plain;
    Block<Order> streaming;
    for (int j = 0; j < Order; ++j) {
      plain[j] = (half == 0 ? parity(j) : 1) * mirrored(half, collision[j]);
      Modes<Order> unit{};
      unit[j] = splat(slab.problem.epsilon);
      streaming[j] = weak_derivative(unit, Lanes{}, unit[j]);
    }
    Moments moments{};
    for (Index n = 0; n < ports_.main; ++n) {
      const double speed = -slab.v[n];
      const Index at = index(half, n);
      for (int j = 0; j < Order; ++j) {
        MICROMACRO_UNROLL
        for (int i = 0; i < Order; ++i)
          inverses_[at][j][i] = plain[j][i] + speed * streaming[j][i] * one();
      }
      invert(inverses_[at]);
      entries_[at] = {};
      for (int j = 0; j < Order; ++j) {
        const Vector& column = inverses_[at][j];
        entries_[at] = entries_[at] + speed * parity(j) * column;
        exits_[at][j] = slab.problem.epsilon * right_trace(column);
        double factor = weight(slab, half, n);
        for (int m = 0; m < 3; ++m, factor *= speed)
          moments[m][j] = moments[m][j] + factor * column;
      }
    }
    return moments;
  }

  /// The delta that enters with the forward half cancels that in its slope.
  MICROMACRO_INLINE static Drive drive_of(const Unknowns& unknowns, const Faces& faces) {
    const Vector rho = part(unknowns, 0);
    const Vector mu = part(unknowns, Order);
    const Value right = right_trace(rho) + faces.extra[0];
    const Vector slope = weak_derivative(rho, faces.main[1] - unknowns[delta], right);
    return {{mirrored(0, mu), mu},
            {-1.0 * mirrored(0, slope), weak_derivative(rho, faces.main[1], right)}};
  }

  [[nodiscard]] Sums driven(const FixedArray<Moments, 2>& all, const Drive& drive) const {
    Sums sums{};
    for (int half = 0; half < 2; ++half) {
      const Moments& moments = all[half & last_half_];
      const Vector push = -1.0 * drive.slope[half];
      for (int m = 0; m < 2; ++m) {
        (m == 0 ? sums.mean : sums.flow)[half] = plus_product(
            plus_product(Vector{}, moments[m], drive.source[half]), moments[m + 1], push);
      }
    }
    return sums;
  }

  void add_density(const Faces& faces, Sums& sums) const {
    for (int side = 0; side < 2; ++side) {
      const Value& value = side == 0 ? faces.main[1] : faces.extra[0];
      for (int half = 0; half < 2; ++half) {
        sums.mean[half] = plus_product(sums.mean[half], value, of_density_[side].mean[half]);
        sums.flow[half] = plus_product(sums.flow[half], value, of_density_[side].flow[half]);
      }
    }
  }

  MICROMACRO_INLINE void add_entering(const Discretisation& slab, int half, Index i,
                                      const Value& value, Sums& sums) const {
    const Vector g = plus_product(Vector{}, slab.w[i] * value, entries_[index(half, i)]);
    sums.mean[half] = sums.mean[half] + g;
    sums.flow[half] = sums.flow[half] + -slab.v[i] * g;
    if (half == 1) sums.incoming += -slab.w[i] * slab.v[i] * value;
  }

  /// By how much the equations fail, where `balance` = (z M + Sigma_a) rho - b.
  [[nodiscard]] Unknowns residual(const Discretisation& slab, const Unknowns& unknowns,
                                  const Faces& faces, const Vector& balance,
                                  const Sums& sums) const {
    const Vector current = current_of(sums);
    const Vector mean = sums.mean[1] + mirrored(0, sums.mean[0]);
    const Value left = left_trace(current) + faces.extra[1] + unknowns[jump];
    const Vector change = balance + weak_derivative(current, left, faces.main[0]);
    Unknowns result;
    MICROMACRO_UNROLL
    for (int i = 0; i < Order; ++i) {
      result[i] = change[i];
      result[Order + i] = mean[i];
    }
    const Value excess =
        slab.problem.epsilon * (faces.main[0] + balance[0] + right_trace(sums.flow[0])) -
        sums.incoming - slab.half_speed * unknowns[delta];
    const Value gap = left_trace(part(unknowns, 0)) + unknowns[delta] - faces.main[1];
    result[delta] = upwind_ * excess + (1.0 - upwind_) * unknowns[delta];
    result[jump] = upwind_ * gap + (1.0 - upwind_) * unknowns[jump];
    return result;
  }

  [[nodiscard]] Unknowns solve(const Discretisation& slab, const Faces& faces, const Vector& b,
                               const Sums& sums) const {
    return plus_product(Unknowns{}, inverse_, residual(slab, {}, faces, -1.0 * b, sums));
  }

  [[nodiscard]] Outcome outcome_of(const Discretisation& slab, const Faces& faces, const Vector& b,
                                   const Sums& sums) const {
    const Unknowns found = solve(slab, faces, b, sums);
    const Vector rho = part(found, 0);
    // The cell's balance gives this current with no cancellation, however long the step is.
    const Value current = faces.main[0] + plus_dot(-1.0 * b[0], content_, rho);
    return {drive_of(found, faces),
            found[delta],
            {{current, right_trace(rho)},
             {left_trace(rho), plus_dot(right_trace(current_of(sums)), own_current_, found)}}};
  }

  /// Of a unit that enters by one port.
  [[nodiscard]] Outcome outcome_of(const Discretisation& slab, int half, Index port) const {
    Sums sums{};
    Faces faces{};
    if (port < ports_.main) {
      add_entering(slab, half, port, one(), sums);
    } else {
      (port == ports_.main ? faces.main : faces.extra)[half] = one();
      add_density(faces, sums);
    }
    return outcome_of(slab, faces, {}, sums);
  }

  /// Adds what the unknowns drive to the ports of the ordinates, and sets the other ports.
  void add_exits(const Discretisation& slab, const Outcome& outcome, Value* leaving) const {
    for (int half = 0; half < 2; ++half, leaving += ports_.count) {
      const Value shift = half == 0 ? outcome.shift : Value{};
      const Vector source = outcome.drive.source[half];
      const Vector slope = outcome.drive.slope[half];
      for (Index i = 0; i < ports_.main; ++i)
        leaving[i] =
            plus_dot(leaving[i] - shift, exits_[index(half, i)], source + slab.v[i] * slope);
      leaving[ports_.main] = outcome.faces.main[half];
      leaving[ports_.extra] = outcome.faces.extra[half];
    }
  }

  Ports ports_;
  int last_half_;
  Buffer<Square> inverses_;            // T^-1
  Buffer<Vector> entries_;             // g for a unit in its port
  Buffer<Vector> exits_;               // from a load to the value that leaves
  FixedArray<Sums, 2> of_density_{};   // for a unit rho on the left face, or jump on the right
  LaneMatrix<Value, size> inverse_{};  // from a residual to the unknowns that cancel it
  Unknowns own_current_{};             // their parts in J on the right face
  Vector content_{};
  Lanes upwind_{};  // 1 where the left face is
};

}  // namespace micromacro::detail
