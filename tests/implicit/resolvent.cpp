#include <micromacro/implicit/resolvent.hpp>
#include <micromacro/stepping/discretise.hpp>

#include "support/random_problem.hpp"
#include "support/sparse_reference.hpp"

namespace {

using Resolvent = mm::detail::Resolvent<2, std::complex<double>>;

/// Each column of b and w has the modes of one cell: of rho, or of epsilon g of one ordinate.
struct ResolventRow {
  using Vector = Resolvent::Vector;

  [[nodiscard]] Vector micro(Index k) const {
    return load(slab.ordinate(k) + 1, slab.problem.epsilon);
  }
  [[nodiscard]] Vector density() const { return load(0, 1); }
  void take_micro(Index k, const Vector& g) const {
    take(slab.ordinate(k) + 1, slab.problem.epsilon, g);
  }
  void take_density(const Vector& rho) const { take(0, 1, rho); }

  [[nodiscard]] Vector load(Index block, double scale) const {
    Vector u{};
    slab.layout.for_each_lane(0, row, [&](Index j, int lane) {
      for (int i = 0; i < 2; ++i) {
        const double mass = slab.problem.mesh.width(j) / (2 * i + 1);
        set(u[i], lane, scale * mass * b(i, block * slab.layout.cells() + j));
      }
    });
    return u;
  }
  void take(Index block, double scale, const Vector& u) const {
    slab.layout.for_each_lane(0, row, [&](Index j, int lane) {
      for (int i = 0; i < 2; ++i) w(i, block * slab.layout.cells() + j) = scale * get(u[i], lane);
    });
  }

  const mm::detail::Discretisation& slab;
  Index row;
  const Eigen::MatrixXcd& b;
  Eigen::MatrixXcd& w;
};

mm::Problem lit_layers(double epsilon, const mm::CrossSection& scattering, Index refinement = 1) {
  return {.mesh = mm::Mesh::regions(0, {{1, 11}, {2, 20}, {3, 6, 4}}).refined(refinement),
          .velocities = mm::double_gauss(4),
          .epsilon = epsilon,
          .scattering = scattering,
          .left = mm::inflow(1.0),
          .right = mm::inflow(3.0)};
}

}  // namespace

TEST_CASE("The resolvent inverts z - L for any complex load, as the cross sections change",
          "[unit]") {
  Random random(21);
  Resolvent resolvent;
  // The same runs of equal cells twice, then none, and then other ones.
  for (const mm::CrossSection& scattering : std::vector<mm::CrossSection>{
           1.0, 30.0, [](double x) { return 1 + x * x; }, mm::Piecewise({1.5}, {0, 5})}) {
    mm::Problem problem = lit_layers(0.1, scattering);
    problem.left = mm::reflective();
    problem.right = mm::vacuum();
    problem.absorption = 0.3;
    problem.initial = noise(random, problem);
    const reference::SemiDiscrete model = reference::semi_discrete(2, problem);
    const mm::detail::Discretisation slab =
        mm::detail::discretise(problem, {2, fully_implicit}, {});
    const std::complex<double> z(random.log_uniform(1e-2, 1e2), random.uniform(-50, 50));
    const Eigen::MatrixXcd b = std::complex(0.6, 0.8) * model.initial.reshaped(2, Eigen::AutoSize);
    Eigen::MatrixXcd w = b;
    resolvent.factor(slab, z);
    resolvent.solve(
        slab,
        [&](Index row) {
          return ResolventRow{slab, row, b, w};
        },
        [](Index) { return std::complex<double>(); });

    double worst = 0;
    for (Index i = 0; i < b.size(); ++i) {
      std::complex<double> miss = z * w(i) - b(i);
      for (Index k = 0; k < b.size(); ++k) miss -= model.rate(i, k) * w(k);
      worst += std::abs(miss);
    }
    CHECK(worst < 1e-13 * largest(model.rate) * w.cwiseAbs().sum());
  }
}

TEST_CASE("The current keeps every digit through voids at lit walls, at epsilon 1e-12", "[unit]") {
  for (const int order : {2, 3, 5}) {
    for (const bool mirrored : {false, true}) {
      for (const int threads : {1, 2}) {
        const mm::Solution steady =
            mm::steady_state(order, lit_layers(1e-12, mm::Piecewise({1, 2}, {0, 4, 0}), 64),
                             {.mirrored_fluxes = mirrored, .threads = threads});
        // Fick's law across the scatterer, whose boundary layers change it by 1e-12.
        CAPTURE(order, mirrored, threads);
        CHECK(std::abs(steady.wall_currents(mm::Side::right).net * 6 - 1) < 1e-11);
        CHECK(std::abs(steady.wall_currents(mm::Side::left).net * 6 + 1) < 1e-11);
      }
    }
  }
}

TEST_CASE("Steps far too long for particles at rest in a void get a warning", "[unit]") {
  mm::Problem problem = lit_layers(1e-3, mm::Piecewise({1, 2}, {1, 0, 1}));
  const auto warns = [](const mm::Solution& solution) {
    return std::ranges::any_of(solution.warnings(), [](const mm::Warning& warning) {
      return warning.message.find("at rest") != std::string::npos;
    });
  };
  const auto after_step = [&](double dt) {
    return solve({3, fully_implicit}, problem, dt, {.time_step = dt});
  };
  CHECK(!warns(after_step(1e4)));
  problem.velocities = mm::gauss_legendre(5);
  CHECK(warns(after_step(1e4)));
  // Nothing reaches them, so in the void they stay as they began.
  const mm::Solution quiet = after_step(1);
  CHECK(!warns(quiet));
  CHECK(std::abs(quiet.distribution(2)(1.52)) < 1e-6);
  problem.absorption = 1e-3;
  CHECK(warns(mm::steady_state(3, problem)));
}
