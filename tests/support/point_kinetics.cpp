#include "support/exact_groups.hpp"

namespace reference {
namespace {

/// Speeds that are far apart make the equations stiff, and cost digits.
using Wide = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;

Wide wide_product(const Wide& a, const Wide& b) { return a.lazyProduct(b); }

/// exp(t A) u, by squaring exp - 1 from so short a step that its first term is all of it.
Wide advanced(const Wide& rates, long double t, const Wide& u) {
  constexpr int squarings = 120;
  Wide change = rates * std::ldexp(t, -squarings);
  for (int n = 0; n < squarings; ++n) change = 2 * change + wide_product(change, change);
  return u + wide_product(change, u);
}

/// rho_t / c = (scattering - total) rho + births + Q,    C_t = nu_fission rho - decay C
///
/// The unknowns are the groups, one family for each yield, what has been absorbed, and Q.
struct PointEquations {
  explicit PointEquations(const micromacro::groups::Layer& given)
      : layer(given),
        data(given.material),
        groups(data.groups()),
        absorbed(groups + std::ssize(data.yields)),
        source(absorbed + 1) {}

  [[nodiscard]] Wide rates(long double fission_scale) const {
    Wide a = Wide::Zero(source + 1, source + 1);
    for (Eigen::Index e = 0; e < groups; ++e) {
      const auto to = std::size_t(e);
      a(e, e) = -data.total[to];
      a(e, source) = share_of(layer.spectrum, to);
      a(absorbed, e) = absorption_of(data, to);
      for (Eigen::Index h = 0; h < groups; ++h) a(e, h) += data.transfer[0][std::size_t(h)][to];
      Eigen::Index family = groups;
      for (const micromacro::groups::Yield& yield : data.yields) {
        const long double share = share_of(yield.spectrum, to);
        if (yield.decay < HUGE_VAL) {
          a(e, family) = share * yield.decay;
          a(family, e) = fission_scale * yield.nu_fission[to];
          a(family, family) = -yield.decay;
        } else {
          for (Eigen::Index h = 0; h < groups; ++h)
            a(e, h) += share * fission_scale * yield.nu_fission[std::size_t(h)];
        }
        ++family;
      }
      a.row(e) *= data.speeds[to];
    }
    return a;
  }

  /// k, and its mode with a flux of 1, from high powers of the matrix of one generation.
  [[nodiscard]] std::pair<long double, Wide> critical() const {
    Wide scattered(groups, groups);
    Wide generation = Wide::Zero(groups, groups);
    for (Eigen::Index n = 0; n < scattered.size(); ++n) {
      const auto to = std::size_t(n / groups);
      const auto from = std::size_t(n % groups);
      const long double total = data.total[to];
      scattered(n / groups, n % groups) = data.transfer[0][from][to] / total;
      for (const micromacro::groups::Yield& yield : data.yields)
        generation(n / groups, n % groups) +=
            share_of(yield.spectrum, to) / total * yield.nu_fission[from];
    }
    for (int n = 0; n < 40; ++n) {
      generation += wide_product(scattered, generation);
      scattered = wide_product(scattered, scattered);
    }
    Wide power = generation;
    for (int n = 0; n < 40; ++n) power = wide_product(power, power / power.sum() / power.sum());
    Wide mode = Wide::Zero(source + 1, 1);
    mode.topRows(groups) = power.rowwise().sum() / power.sum();
    const long double k = wide_product(generation, mode.topRows(groups)).sum();
    const Wide a = rates(1 / k);
    const Wide births = wide_product(a, mode);
    for (Eigen::Index family = groups; family < absorbed; ++family)
      mode(family) = a(family, family) < 0 ? -births(family) / a(family, family) : 0;
    return {k, mode};
  }

  const micromacro::groups::Layer& layer;
  const micromacro::groups::Material& data;
  Eigen::Index groups, absorbed, source;
};

}  // namespace

GroupResults point_kinetics(const micromacro::groups::Stack& stack,
                            const std::vector<double>& times) {
  const micromacro::groups::Layer& layer = stack.layers.at(0);
  const PointEquations equations(layer);
  const Eigen::Index groups = equations.groups;
  long double fission_scale = stack.fission_scale;
  Wide start = Wide::Zero(equations.source + 1, 1);
  for (Eigen::Index e = 0; e < groups; ++e)
    start(e) = layer.initial * share_of(layer.spectrum, std::size_t(e));
  if (stack.reactivity) {
    const auto [k, mode] = equations.critical();
    fission_scale = 1 / (k * (1.0L - *stack.reactivity));
    start = mode;
  }
  long double content = start.bottomRows(start.rows() - groups).sum();
  for (Eigen::Index e = 0; e < groups; ++e)
    content += start(e) / layer.material.speeds[std::size_t(e)];
  start(equations.source) = layer.source;

  const auto lit = [&](double t) { return std::min(t, layer.source_on.until); };
  const auto state_at = [&](double t, long double scale) {
    const Wide rates = equations.rates(scale);
    Wide u = advanced(rates, lit(t), start);
    u(equations.source) = 0;
    return advanced(rates, t - lit(t), u);
  };
  GroupResults results;
  for (const double t : times) {
    // The doubt is what a few roundings of the data would change.
    const Wide u = state_at(t, fission_scale);
    const Wide change = (state_at(t, fission_scale * (1 + 1e-15L)) - u).cwiseAbs() +
                        1e-13L * u.cwiseAbs() + 1e-17L * start.cwiseAbs();
    const auto sum = [&](Eigen::Index first, Eigen::Index count, double factor) {
      return Known{factor * double(u.middleRows(first, count).sum()),
                   factor * double(change.middleRows(first, count).sum())};
    };
    const Known current = sum(0, groups, 0.25);
    results.outputs.push_back({sum(0, groups, layer.thickness), {current, current}});
    results.absorbed = {sum(equations.absorbed, 1, layer.thickness)};
  }
  results.supplied = layer.thickness * (double(content) + layer.source * lit(times.back()));
  return results;
}

}  // namespace reference
