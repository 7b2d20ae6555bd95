// The implicit solver: its step, its factors, its threads, and the two uses that users wait for.
#include <benchmark/benchmark.h>

#include <memory>

#include <micromacro/analysis/norms.hpp>
#include <micromacro/core/panel.hpp>
#include <micromacro/solver/runtime.hpp>

#include "suite.hpp"
#include "support/exact.hpp"
#include "support/problems.hpp"

namespace bench {
namespace {

namespace mm = micromacro;
using mm::Index;
using enum mm::StrategyKind;

/// A lit slab with walls, at order 3.
struct Walled {
  Index cells, ordinates;
  bool is_graded;
  int threads = 1;

  [[nodiscard]] std::string name() const {
    return mm::detail::text({cells, " x ", ordinates, is_graded ? ", graded" : ", uniform",
                             threads > 1 ? ", 2 threads" : ""});
  }
  [[nodiscard]] mm::Solver solver(mm::StrategyKind strategy) const {
    return mm::make_solver({3, strategy}, lit_slab(cells, ordinates, is_graded),
                           {.time_step = strategy == fully_implicit ? 3e-3 : 1e-5,
                            .start = mm::Start::runge_kutta,
                            .threads = threads});
  }
  std::string step(Suite& suite, mm::StrategyKind strategy) const {
    return suite.time(mm::Scheme{3, strategy}.name() + ", " + name(),
                      [*this, strategy] { return stepping(solver(strategy), 3); });
  }
  std::string first_step(Suite& suite) const {
    return suite.time("first step, " + name(), [*this]() -> Suite::Work {
      return [*this] { solver(fully_implicit).step(); };
    });
  }
};

void add_walled_steps(Suite& suite) {
  for (const Index ordinates : {16, 64}) {
    for (const bool is_graded : {false, true}) {
      const Walled slab{1280, ordinates, is_graded};
      const std::string step = slab.step(suite, fully_implicit);
      suite.compare("implicit step / Strategy 3 step, " + slab.name(), step,
                    slab.step(suite, strategy3));
      suite.compare("  set-up and first step / step", slab.first_step(suite), step);
    }
  }
#ifdef _OPENMP
  for (const bool is_graded : {false, true}) {
    const Walled one{4096, 32, is_graded};
    const Walled two{4096, 32, is_graded, 2};
    const auto after_a_step = [](const Walled& slab) {
      mm::Solver solver = slab.solver(fully_implicit);
      solver.step();
      return solver.density().coefficients();
    };
    require_same(two.name(), (after_a_step(one) - after_a_step(two)).cwiseAbs().maxCoeff(), 1e-12);
    suite.compare("1 thread / 2, " + one.name(), one.step(suite, fully_implicit),
                  two.step(suite, fully_implicit));
  }
#endif
}

/// The pulse to 1e-6 at order 5, with a tolerance and with the fewest equal steps that do as well.
void add_tolerance(Suite& suite, double epsilon) {
  const double end = epsilon == 1 ? 1 : 0.25;
  const auto run = [=](const mm::Options& options) {
    mm::Solver solver = mm::make_solver(
        {5, fully_implicit}, support::gaussian_pulse(epsilon == 1 ? 56 : 48, epsilon), options);
    solver.advance_to(end);
    return solver.density();
  };
  const support::Waves exact = support::exact_pulse(mm::gauss_legendre(16), epsilon, end);
  const auto error = [&](const mm::Options& options) {
    return mm::max_error(run(options), [&](double x) { return exact.density(x); });
  };
  const std::string label = mm::detail::text({"the pulse at eps ", epsilon});
  const auto timed = [&](const char* how, const mm::Options& options) {
    require_same(label + how, error(options), 1e-6);
    return suite.time(label + how, [=]() -> Suite::Work { return [=] { run(options); }; });
  };
  int steps = 1;
  while (steps < 100 && error({.time_step = end / steps}) > 1e-6) ++steps;
  suite.compare("tolerance / the best step, " + label, timed(", tolerance", {.tolerance = 1e-6}),
                timed(", by hand", {.time_step = end / steps}));
}

/// R and T to 1e-6 of 8 mean free paths, in layers whose albedos fall from 0.99.
std::string steady(Suite& suite, int layers, Index ordinates) {
  std::vector<double> interfaces;
  std::vector<double> albedos{0.99};
  std::vector<double> losses{0.01};
  for (int n = 1; n < layers; ++n) {
    interfaces.push_back(8.0 * n / layers);
    losses.push_back(0.01 + 0.09 * n / (layers - 1));
    albedos.push_back(1 - losses.back());
  }
  const auto leaving = [=, velocities = mm::double_gauss(ordinates)](Index refinement) {
    const mm::Mesh mesh = layers == 1 ? mm::Mesh({0, 1, 7, 8}) : mm::Mesh::uniform(0, 8, layers);
    const mm::Solution solution =
        mm::steady_state<4>({.mesh = mesh.refined(refinement),
                             .velocities = velocities,
                             .scattering = mm::Piecewise(interfaces, albedos),
                             .absorption = mm::Piecewise(interfaces, losses),
                             .left = mm::inflow(4.0),
                             .right = mm::vacuum()});
    return Eigen::Array2d(solution.wall_currents(mm::Side::left).outgoing,
                          solution.wall_currents(mm::Side::right).outgoing);
  };
  const std::string name = mm::detail::text({"steady, ", layers, " layers, ", ordinates});
  require_same(name, (leaving(1) - leaving(64)).abs().maxCoeff(), 1e-6);
  return suite.time(name, [=]() -> Suite::Work { return [=] { leaving(1); }; });
}

/// The products that the factors are made of, in our kernel and in Eigen's.
void add_products(Suite& suite, Index size) {
  using View = mm::detail::Panel<std::complex<double>>;
  const std::string label = mm::detail::text({"a complex product of size ", size});
  const std::string eigen = suite.time(label + ", Eigen", [=]() -> Suite::Work {
    const Eigen::MatrixXcd ones = Eigen::MatrixXcd::Ones(size, size);
    return [a = ones, product = ones]() mutable {
      product.noalias() = a * a;
      benchmark::DoNotOptimize(product.data());
    };
  });
  const std::string ours = suite.time(label, [=]() -> Suite::Work {
    const mm::detail::Buffer<View::Pack> zeros(size * View::height_for(size));
    return [size, a = zeros, product = zeros]() mutable {
      const View factor = View::tight(a.data(), size);
      multiply(View::padded(product.data(), size), {}, factor, factor, size, size);
      benchmark::DoNotOptimize(product.data());
    };
  });
  suite.compare("Eigen / ours, " + label, eigen, ours);
}

}  // namespace

void add_implicit(Suite& suite) {
  add_walled_steps(suite);
  for (const double epsilon : {1.0, 1e-2, 1e-4}) add_tolerance(suite, epsilon);
  for (const Index ordinates : {16, 32, 64}) {
    suite.compare(mm::detail::text({"steady, 20 layers / one, ", ordinates, " ordinates"}),
                  steady(suite, 20, ordinates), steady(suite, 1, ordinates));
  }
  for (const Index size : {9, 17, 33}) add_products(suite, size);
}

}  // namespace bench
