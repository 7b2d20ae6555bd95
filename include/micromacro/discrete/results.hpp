#pragma once

#include "micromacro/discrete/metadata.hpp"

// Between a level and what the user gives and sees.
namespace micromacro::detail {

inline Field density_of(const Discretisation& slab, const Level& level) {
  Eigen::MatrixXd columns;
  slab.unpack(level.density, columns);
  return {slab.problem.mesh, std::move(columns)};
}

inline Field current_of(const Discretisation& slab, const Level& level) {
  Eigen::MatrixXd columns;
  slab.unpack(level.current, columns);
  for (Index i = 0; i < columns.size(); ++i) columns(i) *= slab.sign(1);
  return {slab.problem.mesh, std::move(columns)};
}

/// sum w |v| f over the ordinates that come to wall s, or what of that passes an open one.
inline double outgoing(const Discretisation& slab, const Level& level, int s) {
  const WallTrace g(slab, level, s);
  const double rho = slab.trace(s, level.density);
  double total = 0;
  for (Index i = 0; i < slab.backward; ++i) {
    total -= slab.w[i] * slab.v[i] * (slab.is_open(s) ? slab.walls[s].rays[i].passed : 1) *
             (rho + slab.problem.epsilon * g(slab.leaving(s, i)));
  }
  return total;
}

/// The rate at which the slab gains by wall s, or its integral, from those of the ordinates and
/// of the light. A wall that lets nothing pass would leave the rounding of their difference.
inline double gain_by(const Discretisation& slab, int s, double diffuse, const Accounts& light) {
  return slab.leaks(s) ? diffuse + light[place_of(Account::gain, s)] / slab.problem.epsilon : 0;
}

inline Parts parts_of(double outgoing, const Accounts& light, int s) {
  const double specular = light[place_of(Account::specular, s)];
  const double direct = light[place_of(Account::direct, s)];
  return {specular, direct, outgoing - specular - direct};
}

inline WallCurrents wall_currents(const Discretisation& slab, const Level& level, int s) {
  const double epsilon = slab.problem.epsilon;
  if (slab.is_open(s)) {
    const double net = gain_by(slab, s, level.net[s], level.uncollided.rates);
    return {level.incoming[s], level.incoming[s] - epsilon * net, net};
  }
  if (!slab.is_periodic()) {
    const double both =
        outgoing(slab, level, s) + level.uncollided.rates[place_of(Account::arriving, s)];
    return {both, both, 0};
  }
  const double from_right = outgoing(slab, level, 0);  // both ends are one face
  const double from_left = from_right + inward(s) * epsilon * level.net[s];
  return {s == 0 ? from_left : from_right, s == 0 ? from_right : from_left, level.net[s]};
}

/// The integral of rho, and an estimate of that of |rho|.
struct Content {
  double total = 0;
  double magnitude = 0;
};

inline Content integral_of(Physics::Entry entry, const Discretisation& slab, const Level& level) {
  Content result;
  for (Index row = 0; row < slab.layout.rows() && slab.physics->has_state(); ++row) {
    const Lanes part = slab.width[row] * level.state[row * slab.physics->entries + entry];
    result = {result.total + sum(part), result.magnitude + sum(magnitude(part))};
  }
  return result;
}

inline Content content_of(const Discretisation& slab, const Level& level) {
  if (slab.physics->has_state()) return integral_of(Physics::content, slab, level);
  Lanes total{};
  Lanes size{};
  for (Index row = 0; row < slab.layout.rows(); ++row) {
    total += slab.width[row] * level.density[row * slab.order];
    for (int i = 0; i < slab.order; ++i) {
      size += slab.width[row] * mode_mass(i) * magnitude(level.density[row * slab.order + i]);
    }
  }
  const double flying = level.uncollided.in_flight[from_within] / slab.problem.epsilon;
  return {sum(total) + flying, sum(size) + std::abs(flying)};
}

/// All that the slab holds, with what is in flight from the walls, in the units of a Tally.
inline double held_by(const Discretisation& slab, const Level& level) {
  return slab.problem.epsilon * content_of(slab, level).total + level.uncollided.in_flight[0] +
         level.uncollided.in_flight[1];
}

/// What has left by wall s since the start.
inline double gone_by(const Discretisation& slab, const Level& level, int s) {
  return level.supplied[s] -
         slab.problem.epsilon * gain_by(slab, s, level.totals[s], level.uncollided_totals);
}

/// The steps misjudge how many of the particles of fans have collided or left, by an error of the
/// scheme's order. What has left, been absorbed or remains is raised by this share of its size, so
/// that the three add up to what the data have brought.
inline double misjudged_share(const Discretisation& slab, const Level& level) {
  if (!slab.has_fans) return 0;
  const double whole = std::abs(gone_by(slab, level, 0)) + std::abs(gone_by(slab, level, 1)) +
                       slab.problem.epsilon * std::abs(level.totals[Level::absorbed]) +
                       std::abs(held_by(slab, level));
  const double error =
      level.flight_error(0) + level.flight_error(1) + level.flight_error(from_within);
  return whole > 0 ? error / whole : 0;
}

inline Moments uncollided_moments(const Discretisation& slab, const Level& level) {
  Moments sum{.misjudged = misjudged_share(slab, level)};
  if (!slab.uncollided.empty()) sum.current.setZero(slab.order, slab.layout.cells());
  for (const Cloned<Uncollided>& part : slab.uncollided)
    part->add_moments(slab, level.uncollided.time, sum);
  return sum;
}

/// By how much less than its data a beam counts as having brought, if there are no fans.
inline double unbrought(const Discretisation& slab, const Level& level, int s) {
  return slab.has_fans ? 0 : level.flight_error(s);
}

/// With each cell as a layer. A beam counts as having brought what the steps have taken from it and
/// what is still in flight, just as an inflow counts by the rule of the steps.
inline Tally tally_of(const Discretisation& slab, const Level& level, const Content& initial,
                      bool is_steady) {
  const double epsilon = slab.problem.epsilon;
  const double share = misjudged_share(slab, level);
  Tally tally{.emitted = epsilon * level.totals[Level::emitted],
              .initial = epsilon * initial.total,
              .produced = integral_of(Physics::produced, slab, level).total};
  if (!is_steady) {
    tally.content = held_by(slab, level);
    tally.content += share * std::abs(tally.content);
  }
  for (int s = 0; s < 2; ++s) {
    const auto side = static_cast<std::size_t>(slab.side(s));
    const double gone = gone_by(slab, level, s);
    tally.incoming.at(side) = level.supplied[s] - (is_steady ? 0 : unbrought(slab, level, s));
    tally.outgoing.at(side) = share == 0 ? gone : gone + share * std::abs(gone);
    tally.parts.at(side) = parts_of(tally.outgoing.at(side), level.uncollided_totals, s);
  }
  const double factor = epsilon * (level.totals[Level::absorbed] < 0 ? 1 - share : 1 + share);
  Buffer<double> absorbed(slab.layout.cells());
  slab.layout.for_each_cell([&](Index j, Place at) {
    absorbed[slab.cell(j)] = factor * get(level.losses[at.row], at.lane);
  });
  tally.absorbed = std::move(absorbed);
  return tally;
}

inline Solution solution_of(const Discretisation& slab, const Level& level, double time,
                            const Content& initial, std::shared_ptr<const Metadata> metadata,
                            std::vector<Warning> warnings,
                            std::optional<Eigenvalue> eigenvalue = {}) {
  const bool is_steady = metadata->is_steady;
  SolutionData data{
      time,
      slab.problem.epsilon,
      slab.problem.velocities,
      density_of(slab, level),
      current_of(slab, level),
      Buffer<Eigen::MatrixXd>(slab.ordinates),
      {wall_currents(slab, level, slab.side(0)), wall_currents(slab, level, slab.side(1))},
      Buffer<double>(slab.ordinates),
      std::move(metadata),
      std::move(warnings),
      tally_of(slab, level, initial, is_steady)};
  data.uncollided = uncollided_moments(slab, level);
  data.state = level.state;
  data.eigenvalue = eigenvalue;
  data.sampled = level.uncollided.time;
  for (Index k = 0; k < slab.ordinates; ++k) data.inflow[slab.ordinate(k)] = level.inflow[k];
  for (int s = 0; s < 2; ++s) {
    const auto side = static_cast<std::size_t>(slab.side(s));
    data.parts.at(side) = parts_of(data.walls.at(side).outgoing, level.uncollided.rates, s);
    if (!slab.walls[s].reflects) continue;
    const WallTrace g(slab, level, s);
    slab.walls[s].reflect(
        slab.backward,
        [&](Index i) {
          return slab.trace(s, level.density) + data.epsilon * g(slab.leaving(s, i));
        },
        [&](Index i, double f) { data.inflow[slab.ordinate(slab.entering(s, i))] += f; });
  }
  for (Eigen::MatrixXd& g : data.micro) g.resize(slab.order, slab.layout.cells());
  slab.layout.for_each_cell([&](Index j, Place at) {
    for (Index k = 0; k < slab.ordinates; ++k) {
      Eigen::MatrixXd& g = data.micro[slab.ordinate(k)];
      for (int i = 0; i < slab.order; ++i)
        g(i, slab.cell(j)) = slab.sign(i) * level.g(slab, at, k, i);
    }
  });
  slab.physics->audit(data, data.warnings);
  return Solution(std::move(data));
}

inline Balance balance_of(const Discretisation& slab, const Level& level, const Content& initial) {
  const double epsilon = slab.problem.epsilon;
  Content now = content_of(slab, level);
  const double share = misjudged_share(slab, level);
  const double absorbed = level.totals[Level::absorbed];
  Balance balance{.initial = initial.total,
                  .absorbed = absorbed + share * std::abs(absorbed),
                  .emitted = level.totals[Level::emitted],
                  .produced = integral_of(Physics::produced, slab, level).total};
  for (int s = 0; s < 2; ++s) {
    const double misjudged =
        share == 0 ? unbrought(slab, level, s) : share * std::abs(gone_by(slab, level, s));
    balance.leakage.at(static_cast<std::size_t>(slab.side(s))) =
        misjudged / epsilon - gain_by(slab, s, level.totals[s], level.uncollided_totals);
    now.total += level.uncollided.in_flight[s] / epsilon;
    now.magnitude += std::abs(level.uncollided_totals[place_of(Account::gain, s)]) / epsilon;
  }
  balance.content = now.total + share * std::abs(now.total);
  for (const double loss : balance.leakage)
    (loss > 0 ? balance.left : balance.entered) += std::abs(loss);
  const double scale =
      std::max({initial.magnitude, now.magnitude, balance.entered, balance.left,
                std::abs(balance.absorbed), std::abs(balance.emitted), std::abs(balance.produced)});
  const double expected = balance.initial + balance.entered - balance.left - balance.absorbed +
                          balance.emitted + balance.produced;
  balance.residual = scale == 0 ? 0 : std::abs(balance.content - expected) / scale;
  return balance;
}

}  // namespace micromacro::detail
