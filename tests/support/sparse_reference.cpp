#include "support/sparse_reference.hpp"

#include <Eigen/SparseLU>
#include <cmath>

#include "support/sparse_model.hpp"

namespace reference {
namespace {

using Rows = std::vector<std::vector<Real>>;

Vector solve_system(const Sparse& matrix, const Vector& rhs) {
  return Eigen::SparseLU<Sparse>(matrix).solve(rhs);
}

Vector rate(const Model& model, bool implicit, const Vector& u, Real t) {
  return (implicit ? model.implicit_part : model.explicit_part) * u + model.data(implicit, t);
}

Vector implicit_solve(const Model& model, Real c, const Vector& rhs, Real t) {
  return solve_system(model.mass - c * model.implicit_part, rhs + c * model.data(true, t));
}

/// Row i of e and of a gives stage i + 1.
struct Butcher {
  Rows e, a;
};

/// The schemes of Ascher, Ruuth and Spiteri.
Butcher ars(int order) {
  const Real g = 1 - std::sqrt(0.5L);
  const Real d = 1 - 1 / (2 * g);
  if (order == 1) return {{{1}}, {{0, 1}}};
  if (order == 2) return {{{g}, {d, 1 - d}}, {{0, g}, {0, 1 - g, g}}};
  return {{{0.5}, {11.0L / 18, 1.0L / 18}, {5.0L / 6, -5.0L / 6, 0.5}, {0.25, 1.75, 0.75, -1.75}},
          {{0, 0.5}, {0, 1.0L / 6, 0.5}, {0, -0.5, 0.5, 0.5}, {0, 1.5, -1.5, 0.5, 0.5}}};
}

Vector runge_kutta(const Model& model, const Butcher& table, const Vector& u, Real t, Real dt) {
  const auto& [e, a] = table;
  std::vector<Vector> stages{u};
  std::vector<Real> times{t};
  for (std::size_t i = 0; i < e.size(); ++i) {
    Vector rhs = model.mass * u;
    Real time = t;
    for (std::size_t j = 0; j <= i; ++j) {
      rhs += dt * (e[i][j] * rate(model, false, stages[j], times[j]) +
                   a[i][j] * rate(model, true, stages[j], times[j]));
      time += dt * e[i][j];
    }
    stages.push_back(implicit_solve(model, dt * a[i][i + 1], rhs, time));
    times.push_back(time);
  }
  return stages.back();
}

/// Radau IIA with two stages, both solved at once.
Vector radau(const Model& model, const Vector& u, Real t, Real dt) {
  const Rows a{{5.0L / 12, -1.0L / 12}, {0.75, 0.25}};
  Entries entries;
  Vector rhs(2 * u.size());
  for (Index i = 0; i < 2; ++i) {
    const std::vector<Real>& row = a.begin()[i];
    add_block(entries, i, i, 1, model.mass);
    for (Index j = 0; j < 2; ++j)
      add_block(entries, i, j, -dt * row.begin()[j], model.implicit_part);
    rhs.segment(i * u.size(), u.size()) =
        model.mass * u +
        dt * (row[0] * model.data(true, t + dt / 3) + row[1] * model.data(true, t + dt));
  }
  return solve_system(assemble(rhs.size(), entries), rhs).tail(u.size());
}

/// The weights of u, F and G, oldest first, each times `scale`.
struct Multistep {
  std::vector<Real> a, b, c;
  Real scale = 1;
};

Multistep bdf(int order) {
  return std::vector<Multistep>{{{1}, {1}, {0, 1}},
                                {{-1, 4}, {-2, 4}, {0, 0, 2}, 3},
                                {{2, -9, 18}, {6, -18, 18}, {0, 0, 0, 6}, 11},
                                {{-3, 16, -36, 48}, {-12, 48, -72, 48}, {0, 0, 0, 0, 12}, 25}}
      .begin()[order - 1];
}

/// `levels` ends with the newest, at time t. Until there are enough, the step is one of `start`.
Vector multistep(const Model& model, const Multistep& table, const Butcher& start,
                 const std::vector<Vector>& levels, Real t, Real dt) {
  const std::size_t steps = table.a.size();
  if (levels.size() < steps) return runge_kutta(model, start, levels.back(), t, dt);
  Vector rhs = Vector::Zero(model.size());
  for (std::size_t k = 0; k < steps; ++k) {
    const Vector& u = levels[levels.size() - steps + k];
    const Real time = t - dt * static_cast<Real>(steps - 1 - k);
    rhs += table.a[k] * (model.mass * u) + dt * table.b[k] * rate(model, false, u, time) +
           dt * table.c[k] * rate(model, true, u, time);
  }
  return implicit_solve(model, dt * table.c[steps] / table.scale, rhs / table.scale, t + dt);
}

using Step = std::function<Vector(const std::vector<Vector>& levels, Real t)>;

Eigen::VectorXd march(const Model& model, const mm::Problem& problem, double dt, int steps,
                      const Step& step) {
  std::vector<Vector> levels{solve_system(model.mass, model.load(parts_of(problem.initial).f))};
  for (int n = 0; n < steps; ++n) levels.push_back(step(levels, n * static_cast<Real>(dt)));
  return levels.back().cast<double>();
}

template <std::semiregular Row>
std::vector<Real> first(int count, const Row& row) {
  return {&row[0], &row[0] + count};
}

}  // namespace

Eigen::VectorXd solve(const mm::Scheme& scheme, const mm::Problem& problem,
                      const mm::Options& options, double dt, int steps) {
  const bool current = scheme.strategy != mm::StrategyKind::strategy2;
  const bool gradient = scheme.strategy != mm::StrategyKind::strategy1;
  const bool streaming = scheme.strategy == mm::StrategyKind::fully_implicit;
  const Model model(scheme.order, {current, gradient, current && gradient, streaming}, problem,
                    options);
  const int index = scheme.time.index;
  return march(model, problem, dt, steps, [&](const std::vector<Vector>& levels, Real t) {
    if (scheme.time.family == mm::TimeFamily::radau) return radau(model, levels.back(), t, dt);
    if (scheme.time.family == mm::TimeFamily::imex_rk)
      return runge_kutta(model, ars(index), levels.back(), t, dt);
    return multistep(model, bdf(index), ars(index - 1), levels, t, dt);
  });
}

Eigen::VectorXd solve(const Parts& parts, const mm::Problem& problem, const mm::Options& options,
                      double dt, int steps) {
  const Model model(parts.order, parts.partition, problem, options);
  const auto& [count, a, b, c] = parts.multistep;
  Butcher butcher;
  for (int i = 0; i < parts.tableau.stages; ++i) {
    butcher.e.push_back(first(i + 1, parts.tableau.explicit_rows[i]));
    butcher.a.push_back(first(i + 2, parts.tableau.implicit_rows[i]));
  }
  const Multistep table{first(count, a), first(count, b), first(count + 1, c)};
  return march(model, problem, dt, steps, [&](const std::vector<Vector>& levels, Real t) {
    if (table.a.empty()) return runge_kutta(model, butcher, levels.back(), t, dt);
    return multistep(model, table, ars(parts.time_order - 1), levels, t, dt);
  });
}

SemiDiscrete semi_discrete(int order, const mm::Problem& problem) {
  const Model model(order, {true, true, true, true}, problem, {});
  const Vector mass = model.mass.diagonal();
  Vector scale = Vector::Constant(model.size(), problem.epsilon);
  scale.head(problem.mesh.cells() * order).setOnes();
  const Vector rows = scale.cwiseQuotient(mass);
  const Sparse rate = rows.asDiagonal() * model.implicit_part * scale.cwiseInverse().asDiagonal();
  return {Eigen::MatrixXd(rate.cast<double>()),
          rows.cwiseProduct(model.data(true, 0)).cast<double>(),
          rows.cwiseProduct(model.load(parts_of(problem.initial).f)).cast<double>()};
}

}  // namespace reference
