#include <numbers>
#include <valarray>

#include "support/thermal.hpp"

namespace {

double ripple(double x) { return 1 + 0.2 * std::sin(2 * std::numbers::pi * x); }

/// A ring with the opacity depth / T^3. Its speed gives heat about the same pace at any depth.
thermal::Problem ring(Index cells, double depth) {
  return on_cells(
      {.layers = {{1, thermal::power_law(depth, -3), thermal::heat_capacity(1), ripple}},
       .left = mm::periodic(),
       .right = mm::periodic(),
       .speed = 1 + depth / 10},
      cells);
}

constexpr double ring_time = 0.25;

/// (T + T^4)_t = (2 / 105) (T^7)_xx, the ring's limit of equilibrium diffusion, by Fourier
/// collocation and the classical Runge-Kutta scheme. It shares no code with the library.
class EquilibriumDiffusion {
 public:
  EquilibriumDiffusion() {
    constexpr double pi = std::numbers::pi;
    for (std::size_t i = 0; i < points; ++i) {
      heat_[i] = ripple(place(i));
      for (int k = 1; k <= waves; ++k)
        second_[i] -= 8 * pi * pi * k * k * std::cos(2 * pi * k * place(i)) / points;
    }
    constexpr int steps = 250;
    constexpr double dt = ring_time / steps;
    for (int n = 0; n < steps; ++n) {
      const Values a = rate(heat_);
      const Values b = rate(heat_ + dt / 2 * a);
      const Values c = rate(heat_ + dt / 2 * b);
      heat_ += dt / 6 * (a + 2.0 * (b + c) + rate(heat_ + dt * c));
    }
  }

  /// The mean distance of a field from it.
  [[nodiscard]] double error(const mm::Field& field) const {
    double total = 0;
    for (std::size_t i = 0; i < points; ++i) total += std::abs(field(place(i)) - heat_[i]);
    return total / points;
  }

 private:
  using Values = std::valarray<double>;
  static constexpr int waves = 20;
  static constexpr std::size_t points = 2 * waves + 1;
  static double place(std::size_t i) { return static_cast<double>(i) / points; }

  [[nodiscard]] Values rate(const Values& heat) const {
    const Values seventh = std::pow(heat, 7.0);
    Values curvature(points);
    for (std::size_t i = 0; i < points; ++i)
      curvature[i] = (second_ * seventh.cshift(static_cast<int>(i))).sum();
    return 2.0 / 105 * curvature / (1.0 + 4.0 * heat * heat * heat);
  }

  Values heat_ = Values(points);
  Values second_ = Values(points);  // the weights of the second derivative
};

double gap(const mm::Field& a, const mm::Field& b) { return mm::detail::l1_distance(a, b); }

}  // namespace

TEST_CASE("Thermal radiation has its order in space, thin or thick", "[accuracy]") {
  for (const double depth : {0.1, 10.0, 1e4, 1e10}) {
    for (int order = 2; order <= 5; ++order) {
      // A graded start would differ from mesh to mesh.
      const auto heat = [&](Index cells) {
        return heat_of(run_to(ring_time, thermal::scheme(order), ring(cells, depth),
                              {.time_step = ring_time / 16, .start = mm::Start::runge_kutta}))
            .temperature();
      };
      const mm::Field middle = heat(32);
      CAPTURE(depth, order);
      CHECK(std::log2(gap(heat(16), middle) / gap(middle, heat(64))) > order - 0.2);
    }
  }
}

TEST_CASE("Thermal radiation has its order in time, thin or thick", "[accuracy]") {
  for (const double depth : {0.1, 10.0, 1e4, 1e10}) {
    for (int order = 1; order <= 3; ++order) {
      const auto heat = [&](int steps) {
        return heat_of(run_to(ring_time, {3, fully_implicit, {sdirk, order}}, ring(8, depth),
                              {.time_step = ring_time / steps}))
            .temperature();
      };
      const mm::Field middle = heat(64);
      CAPTURE(depth, order);
      CHECK(std::log2(gap(heat(32), middle) / gap(middle, heat(128))) > order - 0.2);
    }
  }
}

TEST_CASE("A thick slab meets equilibrium diffusion at its order", "[accuracy]") {
  const EquilibriumDiffusion limit;
  for (int order = 2; order <= 5; ++order) {
    const auto error = [&](Index cells) {
      return limit.error(heat_of(run_to(ring_time, thermal::scheme(order), ring(cells, 1e10),
                                        {.time_step = ring_time / 256}))
                             .temperature());
    };
    CAPTURE(order);
    CHECK(std::log2(error(8) / error(32)) / 2 > order - 0.2);
  }
}

TEST_CASE("The error in time of a thermal run is within its tolerance", "[accuracy]") {
  for (const double depth : {1.0, 1e6}) {
    const auto emission = [&](int order, double tolerance) {
      const mm::Solver solver = run_to(4 * ring_time, {3, fully_implicit, {sdirk, order}},
                                       ring(8, depth), {.tolerance = tolerance});
      return std::pair(solver.density(), heat_of(solver).temperature());
    };
    const auto [rho, heat] = emission(3, 1e-8);
    for (const int order : {2, 3}) {
      for (const double tolerance : {1e-3, 1e-5}) {
        const auto [our_rho, our_heat] = emission(order, tolerance);
        CAPTURE(depth, order, tolerance);
        CHECK(std::max(gap(our_rho, rho), 4 * gap(our_heat, heat)) < tolerance);
      }
    }
  }
}
