#include "support/common.hpp"
#include "support/legendre.hpp"
#include "support/random.hpp"

namespace {

/// (I - K) / (1 - g), on the ordinates in ascending order.
Eigen::VectorXd collide(const mm::detail::Collision& collision, const Eigen::VectorXd& weights,
                        const Eigen::VectorXd& f) {
  Eigen::VectorXd result = collision.total * f;
  for (const auto& modes : collision.modes.entries) {
    for (const auto& mode : modes) {
      const double moment =
          Eigen::VectorXd::Map(mode.gather.data(), f.size()).dot(weights.cwiseProduct(f));
      result -= moment * Eigen::VectorXd::Map(mode.spread.data(), f.size());
    }
  }
  return result;
}

}  // namespace

TEST_CASE("On Gauss ordinates each Legendre polynomial decays by its own moment", "[unit]") {
  const mm::Quadrature velocities = mm::gauss_legendre(9);
  for (const mm::Phase& phase :
       {mm::henyey_greenstein(0.9), mm::henyey_greenstein(-0.5), mm::rayleigh()}) {
    const mm::detail::Collision collision(phase, velocities);
    for (int l = 1; l < 9; ++l) {
      const Eigen::VectorXd p =
          velocities.nodes().unaryExpr([l](double v) { return legendre(l, v); });
      const double rate = (1 - phase.moment(l)) / (1 - phase.moment(1));
      CHECK(largest(collide(collision, velocities.weights(), p) - rate * p) < 1e-13);
    }
  }
}

TEST_CASE("On any ordinates a collision conserves, takes 1 - g of the current and damps",
          "[unit]") {
  support::Random random(3);
  for (const mm::Quadrature& velocities :
       {mm::telegraph(), mm::gauss_legendre(3), mm::double_gauss(16), mm::double_gauss(32),
        mm::grazing_gauss(32), mm::split_gauss(24, 1.4, 2)}) {
    for (const double g : {0.999, 0.99, 0.5, -0.9, -0.99}) {
      CAPTURE(velocities.size(), g);
      const mm::detail::Collision collision(mm::henyey_greenstein(g), velocities);
      const Eigen::VectorXd& w = velocities.weights();
      const Eigen::VectorXd& v = velocities.nodes();
      Eigen::VectorXd f(v.size());
      for (double& value : f) value = random.uniform(-1, 1);
      f.array() -= w.dot(f);
      const Eigen::VectorXd loss = collide(collision, w, f);
      CHECK(std::abs(w.dot(loss)) < 1e-13);
      CHECK(std::abs(w.dot(v.cwiseProduct(loss - f))) < 1e-13);
      CHECK(collision.least > 0);
      CHECK(w.dot(f.cwiseProduct(loss)) > 0.999 * collision.least * w.dot(f.cwiseProduct(f)));
    }
  }
}

TEST_CASE("A split rule integrates what passes a Fresnel wall", "[unit]") {
  // The reflectance of glass for isotropic light from outside, by Walsh's closed form.
  constexpr double n = 1.5;
  const double walsh =
      0.5 + (n - 1) * (3 * n + 1) / (6 * (n + 1) * (n + 1)) +
      std::pow(n * (n * n - 1), 2) / std::pow(n * n + 1, 3) * std::log((n - 1) / (n + 1)) -
      2 * n * n * n * (n * n + 2 * n - 1) / ((n * n + 1) * (std::pow(n, 4) - 1)) +
      8 * std::pow(n, 4) * (std::pow(n, 4) + 1) / ((n * n + 1) * std::pow(std::pow(n, 4) - 1, 2)) *
          std::log(n);
  for (const double other : {n, 1.0, 0.8, 1.33, 3.0}) {
    const mm::Quadrature velocities = mm::split_gauss(96, other, n);
    CHECK_THAT(velocities.second_moment(), WithinAbs(1.0 / 3, 1e-15));
    const mm::Solution black =
        mm::steady_state(1, {.mesh = mm::Mesh::uniform(0, 1, 1),
                             .velocities = velocities,
                             .left = mm::vacuum(),
                             .right = mm::inflow(4.0).with(mm::Surface{.index = n})});
    CHECK_THAT(black.wall_currents(mm::Side::right).incoming, WithinAbs(1, 1e-14));
    CHECK_THAT(black.outgoing_parts(mm::Side::right).specular, WithinAbs(walsh, 1e-9));
  }
}
