#pragma once

#include "micromacro/imex/micro_kernel.hpp"
#include "micromacro/imex/redistribution.hpp"
#include "micromacro/imex/schur_system.hpp"

namespace micromacro::detail {

/// g = micro - <micro> - v W D- rho*,    (M + c Sigma_a) rho + D+ J* = M A_rho + c M <G>
///
/// A stage of any strategy with explicit streaming. rho* and J* are c times the new values where
/// the partition makes them implicit, and the beta-weighted old ones where it does not.
template <int Order>
  requires ValidOrder<Order>
class ImexStage final : public Stage {
 public:
  MICROMACRO_COLD explicit ImexStage(const Discretisation& slab)
      : walls_(slab),
        schur_(slab),
        kernel_(slab),
        redistribution_(slab),
        drive_(slab.macro_size()),
        sums_(slab.layout.strips()) {}

  [[nodiscard]] MICROMACRO_COLD std::unique_ptr<Stage> clone() const override {
    return std::make_unique<ImexStage>(*this);
  }

  void solve(const Discretisation& slab, const StageTask& task, Level& out) override {
    const FixedArray<double, 4> totals = carried(task.terms, &Level::totals);
    schur_.factor(slab, task.c, task.partition);
    walls_.gather(slab, task);
    ImexFaces& faces = schur_.faces;
    faces.template gather<Order>(slab, task);
    kernel_.run({slab, task, schur_.mobility(), walls_.entering, faces, out});
    redistribution_.run(slab, task, kernel_.mean, faces, out.micro);
    slab.layout.for_each_strip([&](int strip) { load_density(slab, task, strip, out); });
    schur_.close(slab, walls_.data(slab, task, out, kernel_.mean));
    slab.layout.for_each_strip([&](int strip) { finish(slab, task, strip, out); });
    out.mean.swap(kernel_.mean);
    out.current.swap(kernel_.current);
    if (!task.partition.gradient) out.drive.swap(drive_);
    keep_accounts(slab, task, totals, out);
  }

  void follow_density(const Discretisation& slab, Level& level) override {
    if (!schur_.partition().gradient) return;
    const Term term{&level, 0, schur_.c()};
    PerWall<double> on_walls{};
    for (int s = 0; s < 2; ++s) {
      on_walls[s] = term.beta * (slab.is_close_loop(s)
                                     ? schur_.walls()[s].density
                                     : slab.trace(slab.is_periodic() ? 1 : s, level.density));
    }
    for (int strip = 0; strip < slab.layout.strips(); ++strip) {
      differentiate(slab, {&term, 1}, on_walls, strip);
    }
    for (Index i = 0; i < drive_.count(); ++i) {
      level.current[i] -= slab.second_moment * (drive_[i] - level.drive[i]);
    }
    level.drive.swap(drive_);
  }

 private:
  struct Sums {
    double absorbed, size;
  };

  /// drive_ = W D- (sum beta rho) in one strip.
  void differentiate(const Discretisation& slab, std::span<const Term> terms,
                     const PerWall<double>& on_walls, int strip) {
    const Layout& layout = slab.layout;
    const auto rho = [&](Index row) {
      return weighted<Order>(terms, &Term::beta, &Level::density, row);
    };
    const double before = strip == 0
                              ? on_walls[0]
                              : get(right_trace(rho(layout.last_row(strip - 1))), lane_count - 1);
    Lanes left = shifted<1>(right_trace(rho(layout.last_row(strip))), before);
    for (Index row = layout.first_row(strip); row <= layout.last_row(strip); ++row) {
      const Modes<Order> u = rho(row);
      Lanes right = right_trace(u);
      if (row == slab.wall_place[1].row) set(right, slab.wall_place[1].lane, on_walls[1]);
      left = schur_.on_left_face(row, u, left);
      store(&drive_[row * Order], schur_.mobility().times(row, weak_derivative(u, left, right)));
      left = right;
    }
  }

  /// Gives the equation for rho all that is known before it is solved.
  void load_density(const Discretisation& slab, const StageTask& task, int strip, Level& out) {
    const Partition& implicit = task.partition;
    const Buffer<Lanes>& source = task.forcing->source;
    if (!implicit.gradient) differentiate(slab, task.terms, walls_.density, strip);
    Lanes absorbed{};
    for (Index row = slab.layout.first_row(strip); row <= slab.layout.last_row(strip); ++row) {
      Modes<Order> kept = weighted<Order>(task.terms, &Term::alpha, &Level::density, row);
      if (!source.empty()) kept = kept + task.c * load<Order>(&source[row * Order]);
      Modes<Order> b = times_mass(slab.width[row], kept);
      if (slab.absorbs())
        out.losses[row] = weighted<1>(task.terms, &Term::alpha, &Level::losses, row)[0];
      if (slab.absorbs() && !implicit.absorption) {
        const Modes<Order> loss = block_of<Order>(slab.absorption, row) *
                                  weighted<Order>(task.terms, &Term::beta, &Level::density, row);
        b = b - loss;
        absorbed += loss[0];
        out.losses[row] += loss[0];
      }
      if (!implicit.gradient) subtract_drive(slab, row, load<Order>(&drive_[row * Order]));
      schur_.load(slab, row, b,
                  implicit.current
                      ? task.c * load<Order>(&kernel_.current[row * Order])
                      : weighted<Order>(task.terms, &Term::beta, &Level::current, row));
    }
    sums_[strip].absorbed = sum(absorbed);
  }

  void finish(const Discretisation& slab, const StageTask& task, int strip, Level& out) {
    const bool absorbs = slab.absorbs() && task.partition.absorption;
    Lanes absorbed{};
    Lanes size{};
    for (Index row = slab.layout.first_row(strip); row <= slab.layout.last_row(strip); ++row) {
      const Modes<Order> rho = schur_.density(row);
      store(&out.density[row * Order], rho);
      size += magnitude(right_trace(rho)) + magnitude(rho[0]);
      if (absorbs) {
        const Lanes loss = dot(block_of<Order>(slab.absorption, row)[0], rho);
        absorbed += loss;
        out.losses[row] += task.c * loss;
      }
      if (!task.partition.gradient) continue;
      const Modes<Order> drive = task.c * schur_.gradient(slab, row, rho);
      store(&out.drive[row * Order], drive);
      subtract_drive(slab, row, drive);
    }
    sums_[strip].absorbed += task.c * sum(absorbed);
    sums_[strip].size = sum(size);
  }

  MICROMACRO_INLINE void subtract_drive(const Discretisation& slab, Index row,
                                        const Modes<Order>& drive) {
    Lanes* current = &kernel_.current[row * Order];
    store(current, load<Order>(current) - slab.second_moment * drive);
  }

  void keep_accounts(const Discretisation& slab, const StageTask& task,
                     FixedArray<double, 4> totals, Level& out) const {
    for (int s = 0; s < 2; ++s) {
      const double gain = inward(s) * schur_.walls()[s].current;
      out.net[s] = gain / task.c;
      if (!task.partition.current && !task.extrapolates)
        out.net[s] += inward(s) * walls_.lag(slab, task, out, s, schur_.walls());
      if (slab.is_open(s)) totals[s] += gain;
    }
    out.size = 0;
    for (const Sums& sums : sums_) {
      totals[Level::absorbed] += sums.absorbed;
      out.size += sums.size / static_cast<double>(2 * slab.layout.cells());
    }
    out.totals = totals;
  }

  ImexWalls<Order> walls_;
  SchurSystem<Order> schur_;
  MicroKernel<Order> kernel_;
  Redistribution<Order> redistribution_;
  Buffer<Lanes> drive_;
  Buffer<Sums> sums_;
};

template <int Order>
std::unique_ptr<Stage> make_imex_stage(const Discretisation& slab) {
  return std::make_unique<ImexStage<Order>>(slab);
}

}  // namespace micromacro::detail
