// The cost of whole steps, through the public interface.
#include <benchmark/benchmark.h>

#include <memory>

#include <micromacro/analysis/matrix_step.hpp>
#include <micromacro/core/layout.hpp>
#include <micromacro/solver/runtime.hpp>

#include "suite.hpp"
#include "support/problems.hpp"

namespace bench {
namespace {

namespace mm = micromacro;
using mm::Index;
using enum mm::StrategyKind;

/// A smooth periodic problem of order 3.
struct Case {
  Index cells, ordinates;
  mm::StrategyKind strategy = strategy3;
  int threads = 1;

  [[nodiscard]] std::string name() const {
    return mm::detail::text({mm::Scheme{3, strategy}.name(), ", ", cells, " x ", ordinates,
                             threads > 1 ? ", 2 threads" : ""});
  }
  [[nodiscard]] mm::Problem problem() const {
    mm::Problem posed = support::smooth(cells, 0.5);
    posed.velocities = ordinates == 2 ? mm::telegraph() : mm::gauss_legendre(ordinates);
    // The constant keeps a long run away from subnormal numbers, which only the baselines would
    // feel.
    posed.initial = [](double x) { return 2 + std::sin(x); };
    return posed;
  }
  [[nodiscard]] mm::Solver solver() const {
    return mm::make_solver({3, strategy}, problem(),
                           {.start = mm::Start::runge_kutta, .threads = threads});
  }
};

std::string ours(Suite& suite, const Case& size) {
  return suite.time(size.name(), [=] { return stepping(size.solver(), 3); });
}

/// The same step from the paper's matrices, in Eigen sparse.
std::string sparse(Suite& suite, const Case& size) {
  return suite.time(size.name() + ", sparse", [=]() -> Suite::Work {
    mm::Solver solver = size.solver();
    const auto history = std::make_shared<std::vector<mm::DiscreteState>>(solver.history());
    const auto step = std::make_shared<mm::MatrixStep>(
        mm::matrix_form<3>(solver.problem(), solver.scheme().partition()),
        mm::ImexBdf<3>::multistep, solver.time_step());
    while (history->size() < 3) {
      solver.step();
      *history = solver.history();
    }
    for (int n = 0; n < 50; ++n) {
      step->advance(*history);
      solver.step();
    }
    require_same(size.name(),
                 (history->back().density - solver.state().density).cwiseAbs().maxCoeff(), 1e-12);
    return [step, history] { step->advance(*history); };
  });
}

/// Reads three arrays of the size of g and overwrites the oldest.
std::string floor(Suite& suite, const Case& size) {
  return suite.time(size.name() + ", floor", [=]() -> Suite::Work {
    const auto levels = std::make_shared<std::vector<Eigen::VectorXd>>(
        3, Eigen::VectorXd::Ones(3 * size.cells * size.ordinates));
    return [levels, threads = size.threads] {
      std::vector<Eigen::VectorXd>& g = *levels;
      const Index length = g[0].size() / threads;
      mm::detail::Layout(1, threads).for_each_strip([&](int strip) {
        const auto part = [&](std::size_t n) { return g[n].segment(strip * length, length); };
        part(0) = 0.25 * part(0) + 0.25 * part(1) + 0.5 * part(2);
      });
      benchmark::ClobberMemory();
      std::rotate(g.begin(), g.begin() + 1, g.end());
    };
  });
}

/// Allocates and fills about as much as a solver does. The allocator reuses small blocks, and gets
/// large ones afresh from the system.
std::string filling(Suite& suite, const Case& size) {
  return suite.time(size.name() + ", filling", [=]() -> Suite::Work {
    return [=] {
      const std::vector<Eigen::VectorXd> levels(
          2, Eigen::VectorXd::Ones(3 * size.cells * size.ordinates));
      benchmark::DoNotOptimize(levels.back().data());
    };
  });
}

void add_real_slabs(Suite& suite) {
  const auto layered = [](const mm::CrossSection& scattering) {
    return [=] {
      return stepping(mm::make_solver({}, {.mesh = mm::Mesh::graded(0, 8, 1280, 4),
                                           .epsilon = 0.5,
                                           .scattering = scattering,
                                           .absorption = mm::Piecewise({2, 5}, {1, 0, 0.1}),
                                           .left = mm::inflow(1.0),
                                           .right = mm::vacuum()}),
                      40);
    };
  };
  const std::string uniform = ours(suite, {1280, 16});
  suite.compare("graded, layers, walls, cold start / uniform",
                suite.time("layers", layered(mm::Piecewise({2, 5}, {0, 10, 1}))), uniform);
  suite.compare("the same, varying within cells / uniform",
                suite.time("varying", layered([](double x) { return 1 + x * x; })), uniform);
}

/// A partition and a table that are not built in run on the same kernel.
void add_own_schemes(Suite& suite) {
  const Case size{1280, 16};
  const auto time = [&](const std::string& name, const mm::Scheme& scheme) {
    return suite.time(name, [=] {
      const double dt = size.solver().time_step() / 4;
      return stepping(mm::make_solver(scheme, size.problem(), mm::paper_options(dt)), 3);
    });
  };
  const mm::Partition coupled{.current = true, .gradient = true};
  for (const mm::Partition& partition : {coupled, mm::Partition{}}) {
    const mm::Scheme scheme = mm::make_scheme(3, partition, mm::ImexBdf<3>::multistep);
    suite.compare(scheme.name() + " / S3", time(scheme.name(), scheme), ours(suite, size));
  }
  const mm::ImexMultistep cnab2{.steps = 2, .a = {0, 1}, .b = {-0.5, 1.5}, .c = {0, 0.5, 0.5}};
  suite.compare("CNAB2 / BDF2, DG3-S3, 1280 x 16",
                time("CNAB2", mm::make_scheme(3, mm::Strategy3::partition, cnab2)),
                time("BDF2", {3, strategy3, {mm::TimeFamily::imex_bdf, 2}}));
}

void add_threads([[maybe_unused]] Suite& suite) {
#ifdef _OPENMP
  for (const Case& one :
       {Case{40, 16}, Case{1280, 16}, Case{4096, 16}, Case{16384, 32}, Case{131072, 32}}) {
    Case two = one;
    two.threads = 2;
    const auto run = [](mm::Solver solver) {
      solver.advance_to(5 * solver.time_step());
      return solver.density().coefficients();
    };
    require_same(two.name(), (run(one.solver()) - run(two.solver())).cwiseAbs().maxCoeff(), 1e-13);
    suite.compare("1 thread / 2, " + one.name(), ours(suite, one), ours(suite, two));
    if (one.cells < 16384) continue;
    suite.compare("  the floor, which shows what the memory allows", floor(suite, one),
                  floor(suite, two));
  }
#endif
}

}  // namespace

void add_steps(Suite& suite) {
  const bool native = mm::detail::lane_count > 2;
  for (const Case& size : {Case{1280, 16}, Case{1280, 64}, Case{1280, 16, strategy1},
                           Case{1280, 16, strategy2}, Case{40, 16}, Case{1280, 2}}) {
    suite.compare("sparse form / ours, " + size.name(), sparse(suite, size), ours(suite, size));
    suite.compare("  ours / floor", ours(suite, size), floor(suite, size));
    if (!native) return;
  }
  add_real_slabs(suite);
  add_own_schemes(suite);
}

void add_scaling(Suite& suite) {
  const Case large{131072, 32};
  suite.compare("ours / floor, " + large.name(), ours(suite, large), floor(suite, large));
  add_threads(suite);
  const auto set_up = [&](const Case& size) {
    return suite.time(size.name() + ", set-up",
                      [=]() -> Suite::Work { return [=] { size.solver().step(); }; });
  };
  const auto tenfold = [&](const Case& small, const Case& big) {
    suite.compare(
        mm::detail::text({big.name(), " / ", small.cells, " x ", small.ordinates, ": step"}),
        ours(suite, big), ours(suite, small));
    if (big.strategy != fully_implicit) {
      suite.compare("  the floor, which shows the cache effects", floor(suite, big),
                    floor(suite, small));
    }
    suite.compare("  set-up and first step", set_up(big), set_up(small));
    suite.compare("  filling new memory, which shows the page faults", filling(suite, big),
                  filling(suite, small));
  };
  tenfold({64, 16}, {640, 16});
  tenfold({1280, 16}, {12800, 16});
  tenfold({50000, 16}, {500000, 16});
  tenfold({1280, 16}, {1280, 160});
  tenfold({1000, 16, fully_implicit}, {10000, 16, fully_implicit});
  tenfold({10000, 16, fully_implicit}, {100000, 16, fully_implicit});
}

}  // namespace bench
