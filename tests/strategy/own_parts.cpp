// What the library makes of a user's own classes, and what it refuses while it runs. The refusals
// at compile time are in tests/refusals.
#include <set>

#include <micromacro/analysis/fourier.hpp>

#include "support/own_schemes.hpp"
#include "support/random_problem.hpp"

namespace {

struct DerivedStrategy : mm::Strategy3 {
  static constexpr mm::Partition partition{.current = true, .gradient = true};
};
struct DerivedTableau : mm::ImexRk<2> {
  static constexpr mm::ImexTableau tableau = Bpr353::tableau;
};
struct DerivedMultistep : mm::ImexBdf<3> {
  static constexpr mm::ImexMultistep multistep = Cnab2::multistep;
};
struct RenamedRk : mm::ImexRk<2> {};
struct StreamingToo : mm::Strategy3 {
  static constexpr mm::Partition partition = mm::FullyImplicit::partition;
};
struct WithItsTable : Implicit<true, false, false> {
  template <int Order>
  using DefaultTimeScheme = Cnab2;
};

template <mm::StrategyPolicy Strategy, mm::TimeScheme Time = mm::DefaultTimeScheme<Strategy, 3>>
mm::Solution twenty_steps(const mm::Problem& problem) {
  mm::MicroMacroSolver<3, Strategy, Time> solver(problem, mm::paper_options(1e-3));
  solver.advance_to(0.02);
  return solver.solution();
}

mm::Problem absorbing_ring() {
  mm::Problem problem = support::smooth(8, 0.5);
  problem.velocities = mm::gauss_legendre(4);
  problem.absorption = 20.0;
  return problem;
}

}  // namespace

TEST_CASE("A class derived from a built-in one runs its own partition or table", "[unit]") {
  const mm::Problem problem = absorbing_ring();
  const auto check = [](const mm::Solution& derived, const mm::Solution& plain,
                        const mm::Solution& base) {
    CHECK(distance(derived, plain) == 0);
    CHECK(distance(derived, base) > 1e-8);
  };
  using S3 = mm::Strategy3;
  check(twenty_steps<DerivedStrategy>(problem), twenty_steps<Implicit<true, true, false>>(problem),
        twenty_steps<S3>(problem));
  check(twenty_steps<S3, DerivedTableau>(problem), twenty_steps<S3, Bpr353>(problem),
        twenty_steps<S3, mm::ImexRk<2>>(problem));
  check(twenty_steps<S3, DerivedMultistep>(problem), twenty_steps<S3, Cnab2>(problem),
        twenty_steps<S3>(problem));
}

TEST_CASE("A scheme is named after its partition and its table", "[unit]") {
  CHECK(mm::scheme_of<3, DerivedStrategy>.name() == "BDF3-DG3-S(current+gradient)");
  CHECK(mm::scheme_of<2, Implicit<false, false, false>, RenamedRk>.name() == "RK2-DG2-S(none)");
  CHECK(mm::scheme_of<3, Implicit<true, true, true>, Bdf3>.name() == "BDF3-DG3-S3");
  CHECK(mm::scheme_of<3, StreamingToo>.name() == "Radau2-DG3-implicit");
  CHECK(mm::scheme_of<3, WithItsTable>.name() == mm::scheme_of<3, mm::Strategy1, Cnab2>.name());
  CHECK_THAT((mm::scheme_of<3, mm::Strategy1, Cnab2>.name()), mentions("Multistep2#"));
  CHECK_THAT((mm::scheme_of<3, mm::Strategy1, Bpr353>.name()), mentions("Tableau3#"));
  std::set<std::string> names;
  for (const OwnScheme& own : own_schemes()) names.insert(own.name());
  CHECK(names.size() == 32);
}

TEST_CASE("Explicit absorption limits the step where Strategy 3 has no limit", "[unit]") {
  // IMEX-BDF3 damps u' = -sigma_a u explicitly up to dt sigma_a = 20 / 21.
  const mm::UniformMedium thick{mm::gauss_legendre(4), 1e-6, 1, 24, 0.1};
  CHECK(mm::FourierAnalysis({}, thick).largest_stable_step(8) == HUGE_VAL);
  CHECK_THAT(mm::FourierAnalysis(mm::scheme_of<3, DerivedStrategy>, thick).largest_stable_step(8),
             WithinRel(20.0 / 21 / 24, 2e-3));
}

TEST_CASE("A user's schemes are stable at 0.98 of the Fourier limit and grow at 1.05 of it",
          "[stability]") {
  Random random(40);
  for (const OwnScheme& own : own_schemes()) {
    for (const double epsilon : {1.0, 0.3}) {
      const mm::UniformMedium medium{mm::gauss_legendre(4), epsilon, 1, 2, 0.125};
      const double limit = mm::FourierAnalysis(own.scheme, medium).largest_stable_step(8);
      mm::Problem problem{.mesh = mm::Mesh::uniform(0, 1, 8),
                          .velocities = medium.velocities,
                          .epsilon = epsilon,
                          .absorption = medium.absorption};
      problem.initial = noise(random, problem);
      CAPTURE(own.name(), epsilon, limit);
      mm::Solver under = own.solver(problem, mm::paper_options(0.98 * limit));
      const double initial = under.solution().energy();
      under.advance_to(5000 * limit);
      CHECK(under.solution().energy() < initial);
      CHECK_THROWS_AS(own.solve(problem, 5000 * limit, mm::paper_options(1.05 * limit)),
                      mm::SolveFailure);
    }
  }
}

TEST_CASE("A scheme with no fitted bound asks for a step, and borrows none", "[unit]") {
  const mm::Problem problem = absorbing_ring();
  for (const OwnScheme& own : own_schemes()) {
    const mm::Partition& implicit = own.parts.partition;
    const bool is_fitted =
        !own.scheme.time.is_custom() &&
        (implicit.is_coupled() ? implicit.absorption : implicit.current || implicit.gradient);
    CAPTURE(own.name());
    if (is_fitted) {
      const mm::UniformMedium medium{problem.velocities, 0.5, 1, 20, problem.mesh.width(0)};
      CHECK(mm::FourierAnalysis(own.scheme, medium)
                .is_stable(own.solver(problem, {}).time_step(), 8));
      continue;
    }
    for (const std::string& message :
         {refusal([&] { return own.solver(problem, {}); }),
          refusal([&] { return mm::stable_time_step(own.scheme, problem); }),
          refusal([&] { return mm::paper_options(own.scheme, problem); })}) {
      CHECK_THAT(message, mentions(own.name()) && mentions("time_step"));
    }
    CHECK_THAT(refusal([&] { return mm::published_time_step(own.scheme, problem); }),
               mentions("the paper has no step"));
  }
}

TEST_CASE("What needs a built-in table refuses another", "[unit]") {
  const mm::Problem problem = absorbing_ring();
  const auto with = [&](const mm::Options& options) {
    return refusal([&] { return mm::MicroMacroSolver<2, mm::Strategy3, Cnab2>(problem, options); });
  };
  CHECK_THAT(with({.time_step = 0.01, .tolerance = 1e-4}), mentions("tolerance is not allowed"));
  CHECK_THAT(with({.time_step = 0.01, .start = mm::Start::bdf_ramp}), mentions("bdf_ramp"));
  CHECK_THAT(with({.time_step = 0.01, .limiter = mm::Limiter::before_micro}),
             mentions("use Limiter::after_step"));
}

TEST_CASE("A tolerance is met with any partition and a built-in table", "[accuracy]") {
  const mm::Problem problem = absorbing_ring();
  const mm::Solution exact = solve({3, fully_implicit}, problem, 0.2, {.time_step = 1e-4});
  for (const OwnScheme& own : partitions_with<Bdf3>()) {
    CAPTURE(own.name());
    const mm::Solution found = own.solve(problem, 0.2, {.time_step = 0.02, .tolerance = 1e-6});
    CHECK(mm::l1_error(found.density(), exact.density()) < 3e-6);
  }
}

TEST_CASE("A table or a partition that is known only at run time is checked then", "[unit]") {
  const auto why = [](const mm::Partition& partition, const auto& table, int order = 2) {
    return refusal([&] {
      return mm::make_solver(mm::make_scheme(order, partition, table), absorbing_ring(),
                             {.time_step = 0.01});
    });
  };
  using Steps = mm::ImexMultistep;
  using Stages = mm::ImexTableau;
  CHECK_THAT(why({}, Cnab2::multistep, 6), mentions("order = 6"));
  CHECK_THAT(why({.current = true, .streaming = true}, Cnab2::multistep),
             mentions("streaming may be implicit only if"));
  CHECK_THAT(why(mm::FullyImplicit::partition, Bdf3::multistep), mentions("BDF1, BDF2, Radau1"));
  CHECK_THAT(why({}, Steps{6, {}, {}, {}}), mentions("from 1 to 5 steps"));
  CHECK_THAT(why({}, Steps{1, {1}, {1}, {0, 1, 1}}), mentions("from 1 to 5 steps"));
  CHECK_THAT(why({}, Steps{1, {1}, {0.9}, {0, 1}}), mentions("must be consistent"));
  CHECK_THAT(why({}, Steps{1, {1}, {std::nan("")}, {0, 1}}), mentions("must be consistent"));
  CHECK_THAT(why({}, Steps{1, {1}, {1}, {1, 0}}), mentions("must be positive"));
  CHECK_THAT(why({}, Steps{2, {5, -4}, {2, 4}, {0, 0, 6}}), mentions("zero-stable"));
  CHECK_THAT(why({}, Stages{5, {}, {}}), mentions("from 1 to 4 stages"));
  CHECK_THAT(why({}, Stages{1, {{{0.5}}}, {{{0, 1}}}}), mentions("must be consistent"));
  CHECK_THAT(why({}, Stages{2, {{{0.5}, {0, 1}}}, {{{0, 0.5}, {0, 1, 0}}}}),
             mentions("final explicit update"));
}

TEST_CASE("Output times and beams keep the order of a table with old implicit weights",
          "[accuracy]") {
  const mm::Problem problem{
      .mesh = mm::Mesh::uniform(0, 1, 4),
      .velocities = mm::double_gauss(4),
      .absorption = 0.3,
      .left = mm::beam([](double t) { return std::pow(std::sin(2 * t), 4); }, 0.8),
      .right = mm::surface({0.2, 0.3})};
  const mm::Solution exact = solve({}, problem, 1, {.time_step = 1e-4});
  for (const OwnScheme& own :
       {own_scheme<mm::Strategy3, Cnab2>(), own_scheme<mm::Strategy2, Cnab2>()}) {
    const auto error = [&](double dt) {
      mm::Solver solver = own.solver(problem, {.time_step = dt});
      for (const double t : {0.1234, 0.5001, 0.50011, 1.0}) solver.advance_to(t);
      CHECK(solver.balance().residual < 1e-5);
      return distance(solver.solution(), exact);
    };
    CAPTURE(own.name());
    CHECK_THAT(std::log2(error(0.004) / error(0.001)) / 2, WithinAbs(2, 0.25));
  }
}
