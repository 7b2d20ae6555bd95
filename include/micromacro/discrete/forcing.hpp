#pragma once

#include "micromacro/discrete/discretisation.hpp"
#include "micromacro/velocity/half_space.hpp"

namespace micromacro::detail {

/// Projects u(x, v) on one cell, stores u - <u> for each ordinate in `micro`, times `scale`, and
/// returns <u>.
inline CellModes project_ordinates(const Discretisation& slab, Place at,
                                   std::invocable<Index> auto&& modes_of_ordinate, double scale,
                                   Buffer<Lanes>& micro) {
  // Measuring from the first ordinate makes isotropic data leave exactly nothing behind.
  const CellModes base = modes_of_ordinate(slab.ordinate(0));
  CellModes mean{};
  for (Index k = 0; k < slab.ordinates; ++k) {
    const CellModes excess = k == 0 ? CellModes{} : modes_of_ordinate(slab.ordinate(k)) - base;
    mean = mean + slab.w[k] * excess;
    slab.put(&micro[slab.offset(at.row, k)], at.lane, scale * excess);
  }
  for (Index k = 0; k < slab.ordinates; ++k) {
    Lanes* modes = &micro[slab.offset(at.row, k)];
    for (int i = 0; i < slab.order; ++i) modes[i] -= only(at.lane, scale * slab.sign(i) * mean[i]);
  }
  return base + mean;
}

/// Adds the modes of a plane source of that strength. On an edge, each half of the ordinates gives
/// its share to the cell that it flies into.
inline void add_plane(const Discretisation& slab, double x, double strength, Buffer<Lanes>& source,
                      Buffer<Lanes>& micro_source) {
  const Mesh& mesh = slab.problem.mesh;
  const Index edge = mesh.edge_at(x);
  for (const int direction : {-1, 1}) {
    const Index j = edge < 0 ? mesh.locate(x) : edge - (direction < 0 ? 1 : 0);
    Legendre basis(edge < 0 ? 2 * (x - mesh.centre(j)) / mesh.width(j) : -direction);
    CellModes half{};
    for (int i = 0; i < slab.order; ++i, basis.raise())
      half[i] = strength / 2 * basis.value() / (mode_mass(i) * mesh.width(j));
    const Place at = slab.layout.place(slab.cell(j));
    slab.add(&source[at.row * slab.order], at.lane, half);
    for (Index k = 0; k < slab.ordinates; ++k) {
      if (slab.v[k] == 0) continue;
      slab.add(&micro_source[slab.offset(at.row, k)], at.lane,
               (direction * slab.node(k) > 0 ? 1.0 : -1.0) * half);
    }
  }
}

/// A source that is sampled again in each stage cannot be searched each time.
inline Sampling source_sampling(const Discretisation& slab) {
  return slab.problem.source.depends_on_time() ? std::min(slab.sampling, Sampling::checked)
                                               : slab.sampling;
}

/// The sources, the inflows and the uncollided particles at one time, as the stages use them.
class Forcing {
 public:
  /// Evaluates everything at time t.
  Forcing(const Discretisation& slab, double t)
      : inflow(slab.ordinates), projector_(source_sampling(slab)), exact_(slab.uncollided) {
    const Source& g = slab.problem.source;
    const bool has_planes = !slab.problem.planes.empty() && !slab.has_fans;
    const bool has_exact = !exact_.empty();
    if (!g.is_zero() || has_planes || has_exact) source = Buffer<Lanes>(slab.macro_size());
    if (g.depends_on_velocity() || has_planes || (has_exact && !slab.phases.is_isotropic()))
      micro_source = Buffer<Lanes>(slab.micro_size());
    if (has_exact) uncollided_losses = Buffer<Lanes>(slab.layout.rows());
    for (int s = 0; s < 2; ++s) {
      if (!slab.is_open(s)) continue;
      if (slab.boundary(s).wall == Wall::half_space) {
        layer_share_[s] = layer_share(slab, s);
        layer_weights_ = half_space_weights(slab.problem.velocities);
      }
    }
    sample(slab, t, true);
  }

  /// Evaluates what depends on time.
  void update(const Discretisation& slab, double t) { sample(slab, t, false); }

  /// Makes this a weighted sum of others, in all that a stage reads. The first term begins it anew.
  void accumulate(double weight, const Forcing& term, bool is_first) {
    const auto add_to = [&]<Linear T>(T& total, const T& part) {
      total = is_first ? weight * part : total + weight * part;
    };
    for (const auto field :
         {&Forcing::source, &Forcing::micro_source, &Forcing::uncollided_losses}) {
      for (Index i = 0; i < (term.*field).count(); ++i) add_to((this->*field)[i], (term.*field)[i]);
    }
    for (Index k = 0; k < inflow.count(); ++k) add_to(inflow[k], term.inflow[k]);
    add_to(emission, term.emission);
    add_to(incoming, term.incoming);
    add_to(uncollided.rates, term.uncollided.rates);
  }

  Buffer<Lanes> source;        // the modes of <G>; empty if there is none
  Buffer<Lanes> micro_source;  // the modes of G - <G>; empty if G is isotropic
  double emission = 0;         // the integral of <G>, less the first collisions
  double volume_emission = 0;  // and less the planes
  double source_size = 0;
  Buffer<double> inflow;       // for each ordinate, f that it brings in from outside
  PerWall<double> incoming{};  // the current of the user's own data
  PerWall<double> admitted{};  // the part of that which is diffuse, and passes the surface
  PerWall<double> inflow_size{};
  UncollidedTally uncollided;
  Buffer<Lanes> uncollided_losses;  // the rate at which each cell absorbs them

 private:
  void sample(const Discretisation& slab, double t, bool is_first) {
    const Problem& problem = slab.problem;
    // If one of the user's functions has thrown, the first collisions may have changed unnoticed.
    const bool was_cut_short = std::exchange(is_sampling_, true);
    const bool has_exact = !exact_.empty();
    if (has_exact) uncollided = {};
    std::fill(uncollided_losses.begin(), uncollided_losses.end(), Lanes{});
    uncollided.time = t;
    for (int s = 0; s < 2; ++s) {
      if (slab.is_open(s) && (is_first || has_exact || slab.is_driven(s)))
        sample_inflow(slab, s, t);
    }
    const bool is_new = !slab.has_fans && ((is_first && !problem.source.is_zero()) ||
                                           problem.source.depends_on_time());
    const bool exact_changes = has_exact && (sample_uncollided(slab) || was_cut_short);
    if (is_first || is_new || slab.has_driven_plane() || exact_changes)
      add_up_sources(slab, is_first, is_new);
    is_sampling_ = false;
  }

  bool sample_uncollided(const Discretisation& slab) {
    bool has_changed = false;
    for (Cloned<Uncollided>& part : exact_) has_changed |= part->sample(slab, *this);
    // A white wall turns what arrives into diffuse light.
    for (int s = 0; s < 2; ++s) {
      const double arriving = uncollided.rates[place_of(Account::arriving, s)];
      const double diffused = slab.walls[s].albedo * arriving / slab.half_speed;
      for (Index i = 0; i < slab.backward; ++i) inflow[slab.entering(s, i)] += diffused;
      inflow_size[s] += std::abs(diffused);
    }
    return has_changed;
  }

  /// The problem's own source is sampled if it `is_new`, and first collisions and planes add to it.
  void add_up_sources(const Discretisation& slab, bool is_first, bool is_new) {
    const Problem& problem = slab.problem;
    const double t = uncollided.time;
    const bool has_more = !exact_.empty() || !problem.planes.empty();
    if (has_more && !is_first) {
      source = own_[0];
      micro_source = own_[1];
    }
    if (is_new) sample_source(slab, t);
    if (has_more && (is_first || is_new)) own_ = {source, micro_source};
    emission = volume_emission;
    for (const Cloned<Uncollided>& part : exact_) part->add_source(slab, *this);
    for (const PlaneSource& plane : problem.planes) {
      if (slab.has_fans) break;
      const double strength = Discretisation::strength(plane, t);
      add_plane(slab, plane.position, strength, source, micro_source);
      emission += strength;
    }
    source_size = largest(source) + largest(micro_source);
  }

  void sample_source(const Discretisation& slab, double t) {
    const Problem& problem = slab.problem;
    volume_emission = 0;
    slab.layout.for_each_cell([&](Index j, Place at) {
      const auto at_ordinate = [&](Index q) {
        const double v = problem.velocities.nodes()[q];
        const auto g = [&](double x) { return slab.source(x, v, t); };
        return projector_(problem.mesh, slab.cell(j), g, layers_of(problem.source))
            .modes(slab.order);
      };
      const CellModes mean = !problem.source.depends_on_velocity()
                                 ? at_ordinate(0)
                                 : project_ordinates(slab, at, at_ordinate, 1, micro_source);
      slab.put(&source[at.row * slab.order], at.lane, mean);
      volume_emission += problem.mesh.width(slab.cell(j)) * mean[0];
    });
  }

  void sample_inflow(const Discretisation& slab, int s, double t) {
    const Quadrature& velocities = slab.problem.velocities;
    double deep = 0;
    double& specular = uncollided.rates[place_of(Account::specular, s)];
    incoming[s] = admitted[s] = inflow_size[s] = specular = 0;
    const Buffer<Reflector::Ray>& rays = slab.walls[s].rays;
    for (Index i = 0; i < rays.count(); ++i) {
      const double f = slab.inflow(s, rays[i], t);
      incoming[s] += rays[i].current * f;
      specular += rays[i].current * rays[i].specular * f;
      if (i >= slab.backward) continue;
      inflow[slab.entering(s, i)] = rays[i].gain * f;
      admitted[s] += rays[i].weight * rays[i].gain * f;
      if (rays[i].gain > 0)
        inflow_size[s] = std::max(inflow_size[s], std::abs(rays[i].gain / rays[i].passed * f));
      if (layer_share_[s] > 0) {
        deep += layer_weights_[velocities.ascending(slab.ordinates - 1 - i)] * f;
      }
    }
    for (Index i = 0; i < slab.backward && layer_share_[s] > 0; ++i) {
      double& f = inflow[slab.entering(s, i)];
      f = (1 - layer_share_[s]) * f + layer_share_[s] * deep;
    }
  }

  /// How far the inflow gives way to the isotropic value that its boundary layer leaves behind:
  /// wholly if the wall cell hides the layer and scattering dominates, and not at all if the cell
  /// resolves it or absorbs.
  static double layer_share(const Discretisation& slab, int s) {
    const Problem& problem = slab.problem;
    const Index j = slab.cell(s == 0 ? 0 : slab.layout.cells() - 1);
    const double scattering = slab.scattering.least[j];
    if (scattering == 0) return 0;
    const auto ramp = [](double x, double from, double to) {
      return x > from ? std::min(std::log(x / from) / std::log(to / from), 1.0) : 0;
    };
    const double paths =
        scattering * problem.mesh.width(j) / (problem.epsilon * problem.velocities.max_speed());
    const double loss = problem.epsilon * problem.epsilon * slab.absorption.most[j] / scattering;
    // The thickness from which the correction beats the plain wall, measured for each order.
    constexpr FixedArray<double, limits::order> break_even{0.3, 1, 1.2, 1.5, 1.8};
    const double from = break_even[slab.order - 1] * (1 + 60 * std::sqrt(loss));
    return ramp(paths, from, 2 * from) * (1 - ramp(loss, 1e-3, 1e-2));
  }

  Projector projector_;
  bool is_sampling_ = false;
  Buffer<Cloned<Uncollided>> exact_;
  FixedArray<Buffer<Lanes>, 2> own_;  // the source alone, if others add to it
  PerWall<double> layer_share_{};
  Eigen::VectorXd layer_weights_;
};

}  // namespace micromacro::detail
