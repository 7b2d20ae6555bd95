#include "support/common.hpp"

namespace {

double mean_power(const mm::Quadrature& set, Index power) {
  return set.weights().dot(set.nodes().cwiseAbs().array().pow(static_cast<double>(power)).matrix());
}

}  // namespace

TEST_CASE("The Gauss rules are exact to their degree", "[unit]") {
  for (const Index n : {2, 3, 16, 65, 512}) {
    const mm::Quadrature whole = mm::gauss_legendre(n);
    const mm::Quadrature halves = mm::double_gauss(2 * n);
    for (const Index power : {Index{0}, Index{2}, 2 * n - 2}) {
      CHECK_THAT(mean_power(whole, power), WithinRel(1 / static_cast<double>(power + 1), 1e-11));
      CHECK_THAT(mean_power(halves, power + 1),
                 WithinRel(1 / static_cast<double>(power + 2), 1e-11));
    }
    CHECK(largest(whole.nodes() + whole.nodes().reverse()) == 0);
  }
  CHECK(mm::telegraph().second_moment() == 1);
  // The outermost weight is the most sensitive; this value was found with 40 digits.
  CHECK_THAT(2 * mm::gauss_legendre(10).weights()[0], WithinRel(0.0666713443086881376, 1e-14));
}

TEST_CASE("An ordinate of zero weight observes f and changes nothing else", "[unit]") {
  mm::Problem problem{.mesh = mm::Mesh::uniform(0, 1, 40),
                      .velocities = mm::double_gauss(4),
                      .scattering = 0.0,
                      .absorption = 1.0,
                      .left = mm::inflow(1.0),
                      .right = mm::vacuum()};
  const mm::Solution plain = mm::steady_state<3>(problem);
  problem.velocities = problem.velocities.observing({0.5});
  const mm::Solution seen = mm::steady_state<3>(problem);
  CHECK(largest(seen.density().coefficients() - plain.density().coefficients()) < 1e-14);
  CHECK_THAT(seen.distribution(5)(1), WithinRel(std::exp(-2.0), 1e-9));
}

TEST_CASE("The half-space weights tend to Chandrasekhar's", "[unit]") {
  const mm::Quadrature set = mm::double_gauss(64);
  const Eigen::VectorXd weights = mm::half_space_weights(set);
  CHECK_THAT(weights.sum(), WithinRel(1.0, 1e-14));
  CHECK_THAT(weights.dot(set.nodes()), WithinAbs(support::published::hopf_constant, 5e-7));
}

TEST_CASE("A bad velocity set is refused by its value", "[unit]") {
  const auto why = [](const std::vector<double>& nodes, const std::vector<double>& weights) {
    return refusal([&] { return mm::Quadrature(nodes, weights); });
  };
  CHECK_THAT(why({-1, 1}, {1, 1}), mentions("add up to 2"));
  CHECK_THAT(why({-1, 0.5}, {0.5, 0.5}), mentions("symmetric"));
  CHECK_THAT(why({-1, 1}, {0.25, 0.75}), mentions("symmetric"));
  CHECK_THAT(why({-2, 2}, {0.5, 0.5}), mentions("node -2") && mentions("from -1 to 1"));
  CHECK_THAT(why({-1, 0, 1}, {1, -1, 1}), mentions("weight -1"));
  CHECK_THAT(why({-1, NAN}, {0.5, 0.5}), mentions("node nan"));
  CHECK_THAT(why({-1, 1}, {1}), mentions("2 nodes but 1 weights"));
  CHECK_THAT(why({-1, 0, 1}, {0, 1, 0}), mentions("<v^2> = 0"));
  CHECK_THAT(refusal([] { return mm::double_gauss(5); }), mentions("= 5") && mentions("even"));
  CHECK_THAT(refusal([] { return mm::gauss_legendre(1); }), mentions("from 2 to 4096"));
}
