#pragma once

#include "micromacro/core/cloned.hpp"
#include "micromacro/core/layout.hpp"
#include "micromacro/discrete/cell_phases.hpp"
#include "micromacro/discrete/faces.hpp"
#include "micromacro/discrete/reflector.hpp"
#include "micromacro/discrete/uncollided.hpp"
#include "micromacro/space/operators.hpp"

namespace micromacro::detail {

/// The choices that shape the discretisation in space.
struct SpaceOptions {
  int order = 1;
  bool nodal = false;
  bool mirrored = false;
  int threads = 1;
  Flux flux = Flux::alternating;
  Sampling sampling = Sampling::searched;
  /// The least cells x ordinates for a thread, a round figure: tens of microseconds of work, where
  /// waking it costs a few.
  Index thread_share = 32768;
  bool is_steady = false;
  UncollidedFactory fans = nullptr;
  bool allows_changes = false;
};

inline Layout layout_of(const Problem& problem, [[maybe_unused]] const SpaceOptions& options) {
  Index strips = 1;
#ifdef _OPENMP
  const Index work = problem.mesh.cells() * problem.velocities.size();
  strips = std::clamp<Index>(work / options.thread_share, 1, options.threads);
#endif
  return {problem.mesh.cells(), static_cast<int>(strips)};
}

/// A problem, projected on its mesh and laid out for the kernels.
///
/// Inside, ordinates ascend, rho takes its face values from the left and <v g> from the right. The
/// mirrored flux pair is the same scheme on the reflected slab, so cell(), sign(), ordinate() and
/// side() translate to the user's view, and nothing else needs to know.
class Discretisation {
 public:
  Discretisation(const Problem& given, const SpaceOptions& options)
      : problem(validated(given, options.order)),
        order(options.order),
        sampling(options.sampling),
        layout(layout_of(given, options)),
        wall_place{layout.place(0), layout.place(layout.cells() - 1)},
        ordinates(given.velocities.size()),
        second_moment(given.velocities.second_moment()),
        v(ordinates),
        w(ordinates),
        width(layout.rows()),
        real(layout.rows()),
        has_fans(options.fans != nullptr),
        tables(tables_in(given)),
        mirrored_(options.mirrored),
        nodal_(options.nodal),
        flux_(options.flux) {
    if (!options.allows_changes) require_unchanging(problem);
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
    take_materials();
    add_optics(options.is_steady, options.fans);
    if (options.flux == Flux::alternating) return;
    // A face that changed its flux within a ramp would cost the steps their order.
    if (problem.changes && order > 1) upwind_except(Buffer<std::uint8_t>(layout.cells()));
    if (upwind_.empty()) upwind_ = upwind_faces(problem, order, flux_, scattering, absorption);
  }

  /// The same with its materials as they are at time t, for a problem in which they change.
  [[nodiscard]] MICROMACRO_COLD Discretisation at(double t) const {
    Discretisation frozen = *this;
    Problem& now = frozen.problem;
    const Media media = std::exchange(now.changes, {}).media(t);
    std::tie(now.scattering, now.absorption, now.phase) =
        std::tie(media.scattering, media.absorption, media.phase);
    frozen.take_materials();
    if (order == 1 && flux_ != Flux::alternating)
      frozen.upwind_ = upwind_faces(now, order, flux_, frozen.scattering, frozen.absorption);
    if (auto changed = physics->at(t)) frozen.physics = std::move(changed);
    return frozen;
  }

  [[nodiscard]] Index cell(Index j) const { return mirrored_ ? layout.cells() - 1 - j : j; }
  [[nodiscard]] double sign(Index mode) const { return mirrored_ ? parity(mode) : 1; }
  [[nodiscard]] int side(int s) const { return mirrored_ ? 1 - s : s; }
  [[nodiscard]] Index ordinate(Index k) const {
    return problem.velocities.ascending(mirrored_ ? ordinates - 1 - k : k);
  }

  [[nodiscard]] const Boundary& boundary(int s) const { return wall_of(problem, side(s)); }
  [[nodiscard]] bool is(int s, Boundary::Kind kind) const { return boundary(s).kind == kind; }
  [[nodiscard]] bool is_periodic() const { return is(0, Boundary::Kind::periodic); }
  [[nodiscard]] bool is_open(int s) const { return is(s, Boundary::Kind::open); }
  [[nodiscard]] bool leaks(int s) const { return is_open(s) && walls[s].passing_speed > 0; }
  [[nodiscard]] bool is_close_loop(int s) const {
    return is_open(s) && boundary(s).wall == Wall::close_loop;
  }
  [[nodiscard]] bool has_close_loop() const { return is_close_loop(0) || is_close_loop(1); }
  [[nodiscard]] bool absorbs() const { return !absorption.blocks.empty(); }
  /// The least rate at which anything but rho decays by scattering, in the mesh's cell j.
  [[nodiscard]] double damping(Index j) const { return phases.of(j).least * scattering.least[j]; }

  /// Whether the left face of cell j takes the upwind flux.
  [[nodiscard]] bool is_upwind(Index j) const {
    return !upwind_.empty() && upwind_[mirrored_ ? (cell(j) + 1) % layout.cells() : j] != 0;
  }
  /// In place of the choice that the Flux made.
  void upwind_except(const Buffer<std::uint8_t>& is_diffusive) {
    upwind_ = upwind_unless(problem, is_diffusive);
  }
  [[nodiscard]] bool has_upwind() const {
    return std::count(upwind_.begin(), upwind_.end(), 1) > 0;
  }
  /// Whether the inflow on wall s, or any of the data and the materials, depend on time.
  [[nodiscard]] bool is_driven(int s) const {
    return is_open(s) && boundary(s).data.depends_on_time();
  }
  [[nodiscard]] bool is_driven() const {
    return is_driven(0) || is_driven(1) || problem.source.depends_on_time() ||
           !uncollided.empty() || has_driven_plane() || problem.changes;
  }
  [[nodiscard]] bool has_driven_plane() const {
    const auto is_timed = [](const PlaneSource& plane) { return plane.strength.depends_on_time(); };
    return std::ranges::any_of(problem.planes, is_timed);
  }

  [[nodiscard]] Opacity scattering_opacity() const {
    return {"scattering", problem.scattering, 1 / problem.epsilon};
  }
  [[nodiscard]] Opacity absorption_opacity() const {
    return {"absorption", problem.absorption, problem.epsilon};
  }

  /// The user's data, checked.
  [[nodiscard]] double source(double x, double speed, double t) const {
    const Source& g = problem.source;
    return finite("source", g(x, speed, t), x, g.depends_on_velocity() ? speed : unused, t);
  }
  /// f outside wall s, on one of its rays.
  [[nodiscard]] double inflow(int s, const Reflector::Ray& ray, double t) const {
    if (ray.cosine == 0 || has_fans) return 0;
    const double speed = inward(side(s)) * ray.cosine;
    const double data = finite(inflow_name(s), boundary(s).data(speed, t), unused, speed, t);
    return boundary(s).is_current ? data / walls[s].falling_speed : data;
  }

  [[nodiscard]] static double strength(const PlaneSource& plane, double t) {
    return finite("the strength of a plane source", plane.strength(t), plane.position, unused, t);
  }

  [[nodiscard]] const char* inflow_name(int s) const {
    return side(s) == 0 ? "left inflow" : "right inflow";
  }
  /// v of ordinate k, as the user sees it.
  [[nodiscard]] double node(Index k) const { return problem.velocities.nodes()[ordinate(k)]; }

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

  void add(Lanes* to, int lane, const CellModes& modes) const {
    for (int i = 0; i < order; ++i) set(to[i], lane, get(to[i], lane) + sign(i) * modes[i]);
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
  Sampling sampling;
  Layout layout;
  PerWall<Place> wall_place;
  Index ordinates;
  Index backward = 0;     // the number of ordinates with v < 0
  double half_speed = 0;  // <|v|> / 2
  double second_moment;   // <v^2>
  Buffer<double> v, w;
  Buffer<Lanes> width;
  Buffer<Lanes> real;       // 1 in a cell, 0 in the padding
  WeightedMass scattering;  // sigma_s (1 - g)
  WeightedMass absorption;
  CellPhases phases;
  PerWall<Reflector> walls;               // of the open ones
  Buffer<Cloned<Uncollided>> uncollided;  // the beams and the fans, as far as there are any
  /// Whether fans carry the inflows, the sources and the initial data, so that no ordinate does.
  bool has_fans;
  std::vector<Tabulated> tables;  // that the data follow
  /// The problem's own, and the times at which its signals jump and those jumps arrive.
  std::vector<double> breakpoints;
  /// Whether light could go to and fro for ever in a steady state, which then has none of it.
  bool traps = false;
  /// For a Resolvent: whether to join the cells by a LowRankChain.
  bool has_low_rank = false;
  /// For a Resolvent: the factor of the derivative in time, in each cell. Empty if that is 1.
  Buffer<Lanes> slowness;
  std::shared_ptr<const Physics> physics = std::make_shared<Physics>();

 private:
  void take_materials() {
    scattering = material(scattering_opacity());
    absorption = material(absorption_opacity());
    phases = CellPhases(problem, scattering);
    if (!phases.is_isotropic()) take_transport_scattering();
    for (const PlaneSource& plane : problem.planes) {
      if (const Index edge = problem.mesh.edge_at(plane.position); edge > 0)
        scattering.jumps[edge] = 1;
    }
  }

  [[nodiscard]] WeightedMass material(const Opacity& opacity) const {
    Buffer<Lanes> blocks(macro_size() * order);
    const auto store = [&](Index j, const CellMatrix& block) {
      const Place at = layout.place(cell(j));
      for (int k = 0; k < order; ++k)
        put(&blocks[(at.row * order + k) * order], at.lane, sign(k) * block[k]);
    };
    WeightedMass result = sample_material(opacity, problem.mesh, order, sampling, nodal_, store);
    if (std::ranges::max(result.most) > 0) result.blocks = std::move(blocks);
    return result;
  }

  MICROMACRO_COLD void take_transport_scattering() {
    layout.for_each_cell([&](Index n, Place at) {
      const Index j = cell(n);
      const double share = phases.of(j).transport;
      for (Index i = at.row * order * order; i < (at.row + 1) * order * order; ++i)
        set(scattering.blocks[i], at.lane, share * get(scattering.blocks[i], at.lane));
      for (Buffer<double>* values : {&scattering.least, &scattering.most, &scattering.mean})
        (*values)[j] *= share;
      if (phases.kind(j) != phases.kind((j + layout.cells() - 1) % layout.cells()))
        scattering.jumps[j] = 1;
    });
  }

  MICROMACRO_COLD void add_optics(bool is_steady, UncollidedFactory fans) {
    breakpoints = switches_in(problem);
    for (int s = 0; s < 2; ++s) {
      if (is_open(s)) walls[s] = Reflector(boundary(s).surface, v, w, forward());
      if (const Signal& beam = boundary(s).beam.current; !beam.is_zero() && uncollided.empty())
        uncollided.emplace_back(beam_factory(beam)(*this, is_steady));
    }
    if (has_fans) uncollided.emplace_back(fans(*this, is_steady));
    for (const Cloned<Uncollided>& part : uncollided) part->add_arrivals(problem, breakpoints);
    if (!is_steady || absorbs() || !scattering.blocks.empty()) return;
    for (Index i = 0; i < backward; ++i) {
      const auto returns = [&](int s) { return !is_open(s) || walls[s].rays[i].mirrored == 1; };
      if (!returns(0) || !returns(1)) continue;
      traps = true;
      for (int s = 0; s < 2; ++s) {
        if (is_open(s)) std::swap(walls[s].rays[i].passed, walls[s].rays[i].mirrored);
      }
    }
  }

  Buffer<std::uint8_t> upwind_;
  bool mirrored_, nodal_;
  Flux flux_;
};

/// The fastest rate at which the discrete solution can change.
inline double fastest_rate(const Discretisation& slab) {
  const double epsilon = slab.problem.epsilon;
  double rate = 0;
  for (Index j = 0; j < slab.layout.cells(); ++j) {
    const double streaming = slab.order * (slab.order + 1) / (epsilon * slab.problem.mesh.width(j));
    const double scattering = std::max(1.0, slab.phases.of(j).total) * slab.scattering.most[j];
    rate = std::max(rate, streaming + scattering / (epsilon * epsilon) + slab.absorption.most[j]);
  }
  // Nothing bounds a nonlinear rate, so the factor only has to be beyond any that a run meets.
  return (slab.physics->is_linear ? 1 : 1e30) * slab.physics->fastest * rate;
}

}  // namespace micromacro::detail
