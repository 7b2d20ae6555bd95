// The cost of whole steps, through the public interface.
#include <benchmark/benchmark.h>

#include <memory>

#include <micromacro/solver/runtime.hpp>

#include "sparse_form.hpp"
#include "suite.hpp"
#include "support/problems.hpp"

namespace bench {
namespace {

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

template <int Layout>
std::string sparse(Suite& suite, const Case& size) {
  return suite.time(
      size.name() + (Layout == Eigen::RowMajor ? ", blocked" : ", sparse"), [=]() -> Suite::Work {
        mm::Solver solver = size.solver();
        std::vector<mm::Solution> start;
        for (; start.size() < 3; solver.step()) start.push_back(solver.solution());
        const auto form = std::make_shared<SparseForm<Layout>>(Matrices::of<3>(solver.problem()),
                                                               solver.scheme().partition(),
                                                               solver.time_step(), start);
        form->step();
        for (int n = 0; n < 50; ++n) {
          form->step();
          solver.step();
        }
        require_same(
            size.name(),
            (form->density() - solver.density().coefficients().reshaped()).cwiseAbs().maxCoeff(),
            1e-12);
        return [form] { form->step(); };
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
    suite.compare("sparse form / ours, " + size.name(), sparse<Eigen::ColMajor>(suite, size),
                  ours(suite, size));
    suite.compare("  blocked over ordinates / ours", sparse<Eigen::RowMajor>(suite, size),
                  ours(suite, size));
    suite.compare("  ours / floor", ours(suite, size), floor(suite, size));
    if (!native) return;
  }
  add_real_slabs(suite);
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
