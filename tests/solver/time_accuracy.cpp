// The steps that the solver chooses, against solutions that are exact in time.
#include "support/history_reference.hpp"
#include "support/layers.hpp"

namespace {

/// A problem on [0, 1] up to t = 1, and the same one in other units.
struct Rescaled {
  explicit Rescaled(Random& random)
      : waveform(Waveform::random(random)),
        length(random.log_uniform(1e-6, 1e6)),
        time(random.log_uniform(1e-6, 1e6)),
        amplitude(random.log_uniform(1e-6, 1e6)),
        plain{.mesh = random_mesh(random, random.integer(2, 4)),
              .velocities = pick<mm::Quadrature>(random, {mm::telegraph(), mm::double_gauss(4)}),
              .epsilon = random.log_uniform(3e-3, 30)} {
    plain.scattering = random_layers(random, plain.mesh, 0.1, 30, 0.15);
    plain.absorption = random_layers(random, plain.mesh, 0.1, 10, 0.3);
    const int kind = random.integer(0, 3);
    if (kind > 0) plain.left = kind == 1 ? mm::reflective() : mm::inflow(1.0);
    if (kind > 0) plain.right = random.chance(0.5) ? mm::vacuum() : mm::reflective();
    if (kind < 2) plain.source = [](double x) { return 1 + x * x; };
    const double filled = random.chance(0.4) && largest(waveform.pieces[1].powers) > 0 ? 0 : 1;
    plain.initial = [=](double x, double v) { return filled * (1.5 + x * v - x * x); };
    is_declared = random.chance(0.3);
  }

  [[nodiscard]] mm::Problem problem() const {
    std::vector<double> edges(plain.mesh.edges().begin(), plain.mesh.edges().end());
    for (double& edge : edges) edge *= length;
    mm::Problem posed{
        .mesh = mm::Mesh(edges),
        .velocities = plain.velocities,
        .epsilon = plain.epsilon * time / length,
        .scattering =
            [this](double x) { return plain.scattering(x / length) * time / (length * length); },
        .absorption = [this](double x) { return plain.absorption(x / length) / time; },
        .left = plain.left,
        .right = plain.right,
        .initial = [this](
                       double x,
                       double v) { return amplitude * parts_of(plain.initial).f(x / length, v); }};
    if (plain.source.is_zero()) {
      posed.left.data = [this](double, double t) { return amplitude * waveform(t / time); };
    } else {
      posed.source = [this](double x, double t) {
        return amplitude / time * plain.source(x / length, 0, 0) * waveform(t / time);
      };
    }
    if (is_declared)
      posed.breakpoints = {waveform.pieces[1].from * time, waveform.pieces[1].to * time};
    return posed;
  }

  struct Errors {
    double of_largest = 0, of_present = 0;
    double above_space = 0;  // of_present, unless that is above 1e-3 and below the error in space
    double steps = 0;
  };

  /// Against the reference on a finer mesh.
  [[nodiscard]] double error_in_space(const mm::Field& density, double t) const {
    mm::Problem finer = plain;
    finer.mesh = plain.mesh.refined(3);
    ExactHistory exact(reference::semi_discrete(density.order(), finer), waveform);
    exact.advance_to(t, [](const Eigen::VectorXd&) {});
    const Index cells = finer.mesh.cells();
    return mm::l1_error(
        density,
        mm::Field(finer.mesh,
                  exact.state().head(cells * density.order()).reshaped(density.order(), cells)));
  }

  /// The largest L1 errors in rho at those times, relative to its size.
  [[nodiscard]] Errors errors(const mm::Scheme& scheme, const mm::Options& options,
                              const std::vector<double>& times) const {
    const Index cells = plain.mesh.cells();
    const auto density = [&](const Eigen::VectorXd& u) -> Eigen::MatrixXd {
      return u.head(cells * scheme.order).reshaped(scheme.order, cells);
    };
    const auto norm = [&](const Eigen::MatrixXd& modes) {
      return mm::l1_error(mm::Field(plain.mesh, modes), [](double) { return 0.0; });
    };
    ExactHistory exact(reference::semi_discrete(scheme.order, plain), waveform);
    mm::Solver solver = mm::make_solver(scheme, problem(), options);
    double peak = norm(density(exact.state()));
    Errors result;
    for (const double t : times) {
      exact.advance_to(t,
                       [&](const Eigen::VectorXd& u) { peak = std::max(peak, norm(density(u))); });
      solver.advance_to(t * time);
      const double error =
          norm(solver.density().coefficients() / amplitude - density(exact.state()));
      if (error == 0) continue;
      result.of_largest = std::max(result.of_largest, error / peak);
      // The reference has no digits left of a solution that has fallen much further.
      const double relative = error / std::max(norm(density(exact.state())), 1e-5 * peak);
      result.of_present = std::max(result.of_present, relative);
      if (relative < 1e-3 || options.tolerance ||
          error > error_in_space({plain.mesh, density(exact.state())}, t))
        result.above_space = std::max(result.above_space, relative);
    }
    result.steps = static_cast<double>(solver.steps());
    return result;
  }

  Waveform waveform;
  double length, time, amplitude;
  mm::Problem plain;
  bool is_declared = false;
};

std::vector<double> random_times(Random& random) {
  if (random.chance(0.5)) return {1};
  return {random.log_uniform(1e-3, 0.3), random.uniform(0.3, 0.9), 1};
}

mm::Scheme any_strategy(Random& random, int order) {
  return pick<mm::Scheme>(random, {{order, fully_implicit},
                                   {order, fully_implicit},
                                   {order, strategy3},
                                   {order, strategy3},
                                   {order, strategy1},
                                   {order, strategy2},
                                   {order, strategy3, {imex_rk, std::min(order, 3)}}});
}

}  // namespace

TEST_CASE("The default step is accurate in any units, with pulses and ramps and switches",
          "[accuracy]") {
  Random random(50);
  for (const int order : {3, 4, 5}) {
    double worst = 0;
    double worst_of_largest = 0;
    int by_space = 0;
    for (int trial = 0; trial < (order == 3 ? trials(200, 500) : trials(25, 50)); ++trial) {
      const Rescaled posed(random);
      const mm::Scheme scheme = any_strategy(random, order);
      const auto errors = posed.errors(scheme, {}, random_times(random));
      CAPTURE(trial, scheme.name(), posed.plain.epsilon, errors.steps, errors.of_largest);
      CHECK(errors.of_largest < 1e-3);
      CHECK(errors.above_space < 1e-3);
      worst = std::max(worst, errors.above_space);
      worst_of_largest = std::max(worst_of_largest, errors.of_largest);
      by_space += errors.of_present > errors.above_space ? 1 : 0;
    }
    SUCCEED("order " << order << ": worst error " << worst_of_largest << " of the largest size and "
                     << worst << " of the present, with " << by_space
                     << " under the error in space");
  }
}

TEST_CASE("A tolerance is met in any units and at every order, with pulses and ramps and switches",
          "[accuracy]") {
  Random random(51);
  for (const int order : {1, 2, 3, 4, 5}) {
    double worst = 0;
    double steps = 0;
    for (int trial = 0; trial < trials(40, 100); ++trial) {
      const Rescaled posed(random);
      const mm::Scheme scheme = any_strategy(random, order);
      const double tolerance =
          random.log_uniform(std::max(1e-8, std::pow(1e-3, scheme.time.order())), 1e-2);
      // A thin slab can empty by hundreds of decades, each of which would be resolved.
      const bool present = random.chance(0.3) && posed.plain.epsilon > 0.03;
      const auto errors =
          posed.errors(scheme,
                       {.tolerance = tolerance,
                        .error_scale = present ? mm::ErrorScale::present : mm::ErrorScale::largest},
                       random_times(random));
      const double excess = (present ? errors.of_present : errors.of_largest) / tolerance;
      CAPTURE(trial, scheme.name(), posed.plain.epsilon, tolerance, present, errors.steps);
      CHECK(excess < 10);
      worst = std::max(worst, excess);
      steps += errors.steps / 100;
    }
    SUCCEED("order " << order << ": worst error over tolerance " << worst << ", mean steps "
                     << steps);
  }
}

TEST_CASE("Resolved smooth problems keep the usual steps", "[accuracy]") {
  for (const mm::Scheme& scheme :
       schemes({1, 2, 3, 4, 5}, {strategy1, strategy3, fully_implicit})) {
    if (scheme.strategy == strategy1 && scheme.order > 3) continue;  // its steps are many
    for (const double epsilon : {0.5, 1e-2, 1e-6}) {
      const support::Exponential exact(mm::double_gauss(4), epsilon);
      const std::vector<mm::Problem> problems{
          support::varying_scattering(40, epsilon), support::smooth(10, epsilon),
          support::smooth(20, epsilon), support::gaussian_pulse(80, epsilon, 4),
          exact.problem(mm::Mesh::uniform(0, 2, 8))};
      for (const mm::Problem& problem : problems) {
        mm::Solver usual = mm::make_solver(scheme, problem);
        mm::Solver given = mm::make_solver(scheme, problem, {.time_step = usual.time_step()});
        for (const double t : {1.0, 1.3}) {
          usual.advance_to(t);
          given.advance_to(t);
        }
        CAPTURE(scheme.name(), epsilon, problem.mesh.cells(), problem.mesh.length());
        CHECK(usual.steps() == given.steps());
      }
    }
  }
}
