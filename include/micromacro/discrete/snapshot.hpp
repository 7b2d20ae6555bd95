#pragma once

#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "micromacro/discrete/level.hpp"

// Between a level and what the user gives and sees.
namespace micromacro::detail {

inline Field density_of(const Slab& slab, const Level& level) {
  Eigen::MatrixXd columns;
  slab.unpack(level.density, columns);
  return {slab.problem.mesh, std::move(columns)};
}

inline Field current_of(const Slab& slab, const Level& level) {
  Eigen::MatrixXd columns;
  slab.unpack(level.current, columns);
  for (Index i = 0; i < columns.size(); ++i) columns(i) *= slab.sign(1);
  return {slab.problem.mesh, std::move(columns)};
}

/// sum w |v| f over the ordinates that leave by wall s.
inline double outgoing(const Slab& slab, const Level& level, int s) {
  const WallTrace g(slab, level, s);
  double total = 0;
  for (Index i = 0; i < slab.backward; ++i) total -= slab.w[i] * slab.v[i] * g(slab.leaving(s, i));
  return slab.half_speed * slab.trace(s, level.density) + slab.problem.epsilon * total;
}

inline WallCurrents wall_currents(const Slab& slab, const Level& level, int s) {
  const double gain = slab.problem.epsilon * level.net[s];
  if (slab.is_open(s)) return {level.incoming[s], level.incoming[s] - gain, level.net[s]};
  if (!slab.is_periodic()) return {outgoing(slab, level, s), outgoing(slab, level, s), 0};
  const double from_right = outgoing(slab, level, 0);  // both ends are one face
  const double from_left = from_right + inward(s) * gain;
  return {s == 0 ? from_left : from_right, s == 0 ? from_right : from_left, level.net[s]};
}

/// `initial` is null for a steady state.
inline std::shared_ptr<const Setting> setting_of(const Slab& slab, const Forcing& forcing,
                                                 const Level* initial) {
  const Problem& problem = slab.problem;
  const double epsilon = problem.epsilon;
  Setting setting{{problem.left.kind, problem.right.kind},
                  Buffer<double>(slab.layout.cells()),
                  {},
                  interfaces_in(problem),
                  initial == nullptr};
  std::erase_if(setting.interfaces, [&](double x) { return problem.mesh.edge_at(x) < 0; });
  for (Index j = 0; j < slab.layout.cells(); ++j) {
    const double absorption = epsilon * slab.absorption.mean[j];
    setting.attenuation[j] =
        problem.mesh.width(j) *
        std::sqrt(absorption * (absorption + 3 * slab.scattering.mean[j] / epsilon));
  }
  const auto means = [&](const Buffer<Lanes>& field) {
    Buffer<double> values(slab.layout.cells());
    if (field.empty()) return values;
    slab.layout.for_each_cell([&](Index j, Place at) {
      values[slab.cell(j)] = get(field[at.row * slab.order], at.lane);
    });
    return values;
  };
  Buffer<double> inflow(slab.ordinates);
  for (Index k = 0; k < slab.ordinates; ++k) inflow[slab.ordinate(k)] = forcing.inflow[k];
  std::vector<double> times = problem.breakpoints;
  std::sort(times.begin(), times.end());
  times.push_back(problem.start_time);
  setting.samples.reserve(7);
  setting.samples.emplace_back("scattering", slab.scattering.mean);
  setting.samples.emplace_back("absorption", slab.absorption.mean);
  setting.samples.emplace_back("source", means(forcing.source));
  setting.samples.emplace_back("initial", initial == nullptr ? means({}) : means(initial->density));
  setting.samples.emplace_back("inflow", std::move(inflow));
  setting.samples.emplace_back("ends", std::vector{static_cast<double>(problem.left.kind),
                                                   static_cast<double>(problem.right.kind)});
  setting.samples.emplace_back("times", std::move(times));
  return std::make_shared<const Setting>(std::move(setting));
}

/// The integral of rho, and an estimate of that of |rho|.
struct Content {
  double total = 0;
  double magnitude = 0;
};

inline Content content_of(const Slab& slab, const Level& level) {
  Lanes total{};
  Lanes size{};
  for (Index row = 0; row < slab.layout.rows(); ++row) {
    total += slab.width[row] * level.density[row * slab.order];
    for (int i = 0; i < slab.order; ++i) {
      size += slab.width[row] * mode_mass(i) * magnitude(level.density[row * slab.order + i]);
    }
  }
  return {sum(total), sum(size)};
}

/// With each cell as a layer.
inline Tally tally_of(const Slab& slab, const Level& level, const Content& initial) {
  const double epsilon = slab.problem.epsilon;
  Tally tally{.emitted = epsilon * level.totals[Level::emitted],
              .initial = epsilon * initial.total};
  for (int s = 0; s < 2; ++s) {
    const auto side = static_cast<std::size_t>(slab.side(s));
    tally.incoming.at(side) = level.supplied[s];
    tally.outgoing.at(side) = level.supplied[s] - epsilon * level.totals[s];
  }
  Buffer<double> absorbed(slab.layout.cells());
  slab.layout.for_each_cell([&](Index j, Place at) {
    absorbed[slab.cell(j)] = epsilon * get(level.losses[at.row], at.lane);
  });
  tally.absorbed = std::move(absorbed);
  return tally;
}

inline Solution solution_of(const Slab& slab, const Level& level, double time,
                            const Content& initial, std::shared_ptr<const Setting> setting,
                            std::vector<Warning> warnings) {
  SolutionData data{
      time,
      slab.problem.epsilon,
      slab.problem.velocities,
      density_of(slab, level),
      current_of(slab, level),
      Buffer<Eigen::MatrixXd>(slab.ordinates),
      {wall_currents(slab, level, slab.side(0)), wall_currents(slab, level, slab.side(1))},
      Buffer<double>(slab.ordinates),
      std::move(setting),
      std::move(warnings),
      tally_of(slab, level, initial)};
  if (!data.setting->is_steady) data.tally.content = data.epsilon * data.density.integral();
  for (Index k = 0; k < slab.ordinates; ++k) data.inflow[slab.ordinate(k)] = level.inflow[k];
  for (Eigen::MatrixXd& g : data.micro) g.resize(slab.order, slab.layout.cells());
  slab.layout.for_each_cell([&](Index j, Place at) {
    for (Index k = 0; k < slab.ordinates; ++k) {
      Eigen::MatrixXd& g = data.micro[slab.ordinate(k)];
      for (int i = 0; i < slab.order; ++i)
        g(i, slab.cell(j)) = slab.sign(i) * level.g(slab, at, k, i);
    }
  });
  return Solution(std::move(data));
}

inline Balance balance_of(const Slab& slab, const Level& level, const Content& initial) {
  const Content now = content_of(slab, level);
  Balance balance{.initial = initial.total,
                  .content = now.total,
                  .absorbed = level.totals[Level::absorbed],
                  .emitted = level.totals[Level::emitted],
                  .leakage = {0 - level.totals[slab.side(0)], 0 - level.totals[slab.side(1)]}};
  for (const double loss : balance.leakage)
    (loss > 0 ? balance.left : balance.entered) += std::abs(loss);
  const double scale = std::max({initial.magnitude, now.magnitude, balance.entered, balance.left,
                                 std::abs(balance.absorbed), std::abs(balance.emitted)});
  const double expected =
      balance.initial + balance.entered - balance.left - balance.absorbed + balance.emitted;
  balance.residual = scale == 0 ? 0 : std::abs(balance.content - expected) / scale;
  return balance;
}

}  // namespace micromacro::detail
