#include "support/exact_groups.hpp"

#include <complex>
#include <stdexcept>

#include "support/group_doubling.hpp"

namespace reference {
namespace {

using Eigen::Index;
using micromacro::groups::Find;
using GroupStack = micromacro::groups::Stack;

struct Fineness {
  int directions;
  double sliver;
  int contour;  // the points on half of it
};
// The last gives a value, and the one before it the doubt. The first only guides the search.
constexpr std::array<Fineness, 3> finenesses{{{6, 1e-3, 0}, {22, 4e-6, 10}, {27, 1e-6, 12}}};

/// The places of the sums over the groups. What each layer absorbs comes last.
enum Sum : int { left_current, right_current, whole_flux, whole_content, first_absorbed };

bool is_mirror(const GroupStack& stack, std::size_t side) {
  return (side == 0 ? stack.left : stack.right).kind == micromacro::Boundary::Kind::reflective;
}

double current_into(const GroupStack& stack, std::size_t side) {
  const micromacro::Boundary& wall = side == 0 ? stack.left : stack.right;
  return is_mirror(stack, side) ? 0 : wall.data(0, 0) / (wall.is_current ? 1 : 4);
}

/// The steady problem that z times the Laplace transform solves. At z = 0 it is the steady state.
template <class Scalar>
struct Transformed {
  using Doubling = GroupDoubling<Scalar>;
  using Matrix = typename Doubling::Matrix;

  Transformed(const GroupStack& given, Scalar z) : stack(given), count(given.groups()) {
    for (const micromacro::groups::Layer& layer : stack.layers) media.push_back(medium(layer, z));
    for (std::size_t side = 0; side < 2; ++side) {
      walls.at(side) = {is_mirror(stack, side), Matrix(count, 1)};
      for (Index e = 0; e < count; ++e) {
        walls.at(side).inflow(e) =
            4 * current_into(stack, side) *
            share_of(side == 0 ? stack.left_spectrum : stack.right_spectrum, std::size_t(e));
      }
    }
  }

  [[nodiscard]] typename Doubling::Medium medium(const micromacro::groups::Layer& layer,
                                                 Scalar z) const {
    const micromacro::groups::Material& data = layer.material;
    const Matrix zero = Matrix::Zero(count, count);
    typename Doubling::Medium made{layer.thickness, zero, {zero, zero}, Matrix(count, 1)};
    for (std::size_t e = 0; e < data.total.size(); ++e) {
      const auto to = Index(e);
      made.removal(to, to) = data.total[e] + z / data.speeds[e];
      made.source(to) =
          share_of(layer.spectrum, e) * (layer.source + z * layer.initial / data.speeds[e]);
      for (std::size_t h = 0; h < data.total.size(); ++h) {
        for (std::size_t l = 0; l < data.transfer.size(); ++l)
          made.gain.at(l)(to, Index(h)) = data.transfer[l][h][e];
        for (const micromacro::groups::Yield& yield : data.yields) {
          made.gain[0](to, Index(h)) += stack.fission_scale * share_of(yield.spectrum, e) *
                                        yield.nu_fission[h] / (1.0 + z / yield.decay);
        }
      }
    }
    return made;
  }

  /// Puts a unit source everywhere, whose response is the mode if the slab is nearly critical.
  void probe() {
    for (auto& made : media) made.source.setOnes();
    for (auto& wall : walls) wall.inflow.setZero();
  }

  /// Appends the groups of a critical slab, whose mode and precursors are then the initial data.
  void start_from(const GroupStack& critical, Scalar z) {
    Transformed mode(critical, 0);
    mode.probe();
    const auto joined = [&](const Matrix& own, const Matrix& fed, const Matrix& theirs) {
      Matrix both(2 * count, 2 * count);
      both << own, fed, 0 * own, theirs;
      return both;
    };
    const Transformed later(critical, z);
    for (std::size_t i = 0; i < media.size(); ++i) {
      auto& [thickness, removal, gain, source] = media[i];
      const auto& at_0 = mode.media[i];
      // The differences are z / c, and the share z / (z + decay) of each delayed yield.
      removal = joined(removal, at_0.removal - later.media[i].removal, at_0.removal);
      gain[0] = joined(gain[0], at_0.gain[0] - later.media[i].gain[0], at_0.gain[0]);
      gain[1] = joined(gain[1], 0 * gain[1], at_0.gain[1]);
      source = Matrix::Zero(2 * count, 1);
      source.bottomRows(count).setOnes();
    }
    for (auto& wall : walls) wall.inflow = Matrix::Zero(2 * count, 1);
  }

  [[nodiscard]] Doubling solve(const Fineness& fineness) const {
    return {HalfRange(fineness.directions), fineness.sliver, media, walls};
  }

  /// Over the groups from `first` on. The content is that of a mode with the rate z.
  [[nodiscard]] Matrix sums(const Doubling& solved, Scalar z, Index first = 0) const {
    Matrix sum = Matrix::Zero(first_absorbed + std::ssize(media), 1);
    for (Index e = 0; e < count; ++e) {
      const auto group = std::size_t(e);
      sum(left_current) += solved.currents[0](first + e);
      sum(right_current) += solved.currents[1](first + e);
      for (std::size_t i = 0; i < media.size(); ++i) {
        const micromacro::groups::Material& data = stack.layers[i].material;
        const Scalar flux = solved.flux[i](first + e);
        sum(whole_flux) += flux;
        sum(first_absorbed + Index(i)) += absorption_of(data, group) * flux;
        sum(whole_content) += flux / data.speeds[group];
        for (const micromacro::groups::Yield& yield : data.yields) {
          if (yield.decay < HUGE_VAL)
            sum(whole_content) +=
                stack.fission_scale * yield.nu_fission[group] * flux / (z + yield.decay);
        }
      }
    }
    return sum;
  }

  const GroupStack& stack;
  Index count;
  std::vector<typename Doubling::Medium> media;
  std::array<typename Doubling::Wall, 2> walls;
};

double length_of(const GroupStack& stack) {
  double length = 0;
  for (const micromacro::groups::Layer& layer : stack.layers) length += layer.thickness;
  return length;
}

/// eigenvalue = floor + exp(x), for the least x at which the slab is subcritical
///
/// The response to a source has a pole there, so the secant method runs on its reciprocal. Only
/// the test for a subcritical slab moves the bracket, so no other pole can be taken for it.
class CriticalSearch {
 public:
  struct Point {
    double x = 0, eigenvalue = 0;
    Eigen::MatrixXd sums = {};
    bool is_subcritical = false;
  };

  CriticalSearch(const GroupStack& stack, Find find) : stack_(stack), find_(find) {
    if (find == Find::k) return;
    floor_ = -HUGE_VAL;
    for (const micromacro::groups::Layer& layer : stack.layers) {
      const micromacro::groups::Material& data = layer.material;
      for (std::size_t e = 0; e < data.total.size(); ++e)
        floor_ = std::max(floor_, -data.speeds[e] * data.total[e]);
      for (const micromacro::groups::Yield& yield : data.yields)
        floor_ = std::max(floor_, -yield.decay);
    }
  }

  /// The roots on the first `count` of the finenesses. Each search starts from the one before.
  [[nodiscard]] std::vector<Point> roots(std::size_t count) const {
    constexpr std::array steps{0.3, 1e-3, 1e-8};
    std::vector<Point> found;
    double x = floor_ < 0 ? std::log(-floor_) : 0;
    for (std::size_t n = 0; n < count; ++n) {
      found.push_back(root(finenesses.at(n), x, steps.at(n), n == 0 ? 1e-9 : 1e-13));
      x = found.back().x;
    }
    return found;
  }

 private:
  [[nodiscard]] Point at(const Fineness& fineness, double x) const {
    const double eigenvalue = floor_ + std::exp(x);
    const double z = find_ == Find::k ? 0 : eigenvalue;
    GroupStack scaled = stack_;
    if (find_ == Find::k) scaled.fission_scale /= eigenvalue;
    Transformed<double> problem(scaled, z);
    problem.probe();
    const GroupDoubling<double> solved = problem.solve(fineness);
    return {x, eigenvalue, problem.sums(solved, z), solved.is_subcritical};
  }

  [[nodiscard]] Point root(const Fineness& fineness, double x, double step, double width) const {
    Point last = at(fineness, x);
    Point before = last;
    for (; last.is_subcritical == before.is_subcritical; step *= 3) {
      if (step > 100) throw std::runtime_error("the reference finds no eigenvalue");
      before = last;
      last = at(fineness, last.x + (last.is_subcritical ? -step : step));
    }
    Point above = last.is_subcritical ? last : before;
    double below = (last.is_subcritical ? before : last).x;
    for (std::array moves{HUGE_VAL, HUGE_VAL}; above.x - below > width;) {
      double move = (before.x - last.x) / (1 - last.sums(whole_flux) / before.sums(whole_flux));
      if (std::abs(move) < width / 2) move = last.is_subcritical ? -width / 2 : width / 2;
      if (!(last.x + move > below && last.x + move < above.x && std::abs(move) < moves[0] / 2))
        move = (below + above.x) / 2 - last.x;
      moves = {moves[1], std::abs(move)};
      before = std::exchange(last, at(fineness, last.x + move));
      if (last.is_subcritical) above = last;
      if (!last.is_subcritical) below = last.x;
    }
    return above;
  }

  const GroupStack& stack_;
  Find find_;
  double floor_ = 0;
};

/// From the two finenesses. `size` is that of the terms whose rounding both may share.
Known known(const std::array<Eigen::MatrixXd, 2>& sums, Index place, double size) {
  return {sums[1](place), std::abs(sums[1](place) - sums[0](place)) + 1e-11 * std::abs(size)};
}

double losses_of(const GroupStack& stack, const Eigen::MatrixXd& sums) {
  double losses = sums.bottomRows(std::ssize(stack.layers)).sum();
  for (std::size_t side = 0; side < 2; ++side)
    losses += is_mirror(stack, side) ? 0 : sums(Index(side));
  return losses;
}

GroupResults tallies_of(const GroupStack& stack, const std::array<Eigen::MatrixXd, 2>& sums) {
  GroupResults results;
  const double losses = losses_of(stack, sums[1]);
  for (std::size_t side = 0; side < 2; ++side) {
    if (!is_mirror(stack, side)) results.outgoing.at(side) = known(sums, Index(side), losses);
  }
  for (Index place = first_absorbed; place < sums[1].size(); ++place)
    results.absorbed.push_back(known(sums, place, losses));
  return results;
}

double supply_rate(const GroupStack& stack) {
  double rate = current_into(stack, 0) + current_into(stack, 1);
  for (const micromacro::groups::Layer& layer : stack.layers)
    rate += layer.source * layer.thickness;
  return rate;
}

/// The sums at the time t, and beside them their integrals up to it, by the midpoint rule on
/// Talbot's contour with Weideman's constants. No pole may lie to the right of `shift`.
std::array<Eigen::MatrixXd, 2> inverted(const GroupStack& stack, const GroupStack* critical,
                                        const Fineness& fineness, double shift, double t) {
  using Complex = std::complex<double>;
  const Eigen::MatrixXd zero = Eigen::MatrixXd::Zero(first_absorbed + std::ssize(stack.layers), 1);
  std::array<Eigen::MatrixXd, 2> result{zero, zero};
  for (int n = 0; n < fineness.contour; ++n) {
    const double angle = std::numbers::pi * (n + 0.5) / fineness.contour;
    const double cotangent = 1 / std::tan(0.6407 * angle);
    const Complex place(0.5017 * angle * cotangent - 0.6122, 0.2645 * angle);
    const Complex slope(0.5017 * (cotangent - 0.6407 * angle * (1 + cotangent * cotangent)),
                        0.2645);
    const Complex z = shift + 2.0 * fineness.contour / t * place;
    Transformed<Complex> problem(stack, z);
    if (critical != nullptr) problem.start_from(*critical, z);
    const GroupDoubling<Complex> solved = problem.solve(fineness);
    Complex factor = 2 / t * slope * std::exp(z * t) / z;
    if (critical != nullptr)
      factor *= length_of(stack) / problem.sums(solved, z, problem.count)(whole_flux);
    const Eigen::MatrixXcd term = factor * problem.sums(solved, z);
    result[0] += term.imag();
    result[1] += (term / z).imag();
  }
  return result;
}

}  // namespace

double rough_eigenvalue(const GroupStack& stack, Find find) {
  return CriticalSearch(stack, find).roots(1)[0].eigenvalue;
}

GroupResults exact_groups(const GroupStack& stack, Find find) {
  if (find == Find::steady_state) {
    const Transformed<double> problem(stack, 0);
    GroupResults results = tallies_of(stack, {problem.sums(problem.solve(finenesses[1]), 0),
                                              problem.sums(problem.solve(finenesses[2]), 0)});
    results.supplied = supply_rate(stack);
    return results;
  }
  const std::vector<CriticalSearch::Point> roots = CriticalSearch(stack, find).roots(3);
  const auto mode = [&](std::size_t n) -> Eigen::MatrixXd {
    return roots[n].sums * (length_of(stack) / roots[n].sums(whole_flux));
  };
  GroupResults results = tallies_of(stack, {mode(1), mode(2)});
  results.eigenvalue = {roots[2].eigenvalue, std::abs(roots[2].eigenvalue - roots[1].eigenvalue) +
                                                 1e-12 * std::exp(roots[2].x)};
  if (find == Find::alpha) results.loss_rate = losses_of(stack, mode(2)) / mode(2)(whole_content);
  return results;
}

GroupResults slab_kinetics(const GroupStack& stack, const std::vector<double>& times) {
  double initial = 0;
  for (const micromacro::groups::Layer& layer : stack.layers) {
    for (std::size_t e = 0; e < layer.material.speeds.size(); ++e)
      initial +=
          layer.thickness * layer.initial * share_of(layer.spectrum, e) / layer.material.speeds[e];
  }
  std::vector<CriticalSearch::Point> roots;
  if (stack.reactivity) {
    roots = CriticalSearch(stack, Find::k).roots(3);
    initial = length_of(stack) * roots[2].sums(whole_content) / roots[2].sums(whole_flux);
  }
  std::vector<std::array<Eigen::MatrixXd, 2>> states(times.size());
  std::array<Eigen::MatrixXd, 2> totals;
  for (std::size_t n = 0; n < 2; ++n) {
    GroupStack critical = stack;
    if (stack.reactivity) critical.fission_scale /= roots[n + 1].eigenvalue;
    GroupStack running = critical;
    running.fission_scale /= 1 - stack.reactivity.value_or(0);
    GroupStack rough = running;
    if (stack.reactivity) rough.fission_scale *= roots[n + 1].eigenvalue / roots[0].eigenvalue;
    const double shift = std::max(rough_eigenvalue(rough, Find::alpha), 0.0);
    for (std::size_t i = 0; i < times.size(); ++i) {
      const auto [now, integral] = inverted(running, stack.reactivity ? &critical : nullptr,
                                            finenesses.at(n + 1), shift, times[i]);
      states[i].at(n) = now;
      totals.at(n) = integral;
    }
  }
  GroupResults results = tallies_of(stack, totals);
  results.supplied = initial + supply_rate(stack) * times.back();
  for (const auto& state : states) {
    // The contour sums terms that are as large as the mean over time, or larger.
    const auto at = [&](Index place) {
      return known(state, place, state[1](place) + totals[1](place) / times.back());
    };
    results.outputs.push_back({at(whole_flux), {at(left_current), at(right_current)}});
  }
  return results;
}

}  // namespace reference
