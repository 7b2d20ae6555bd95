#pragma once

#include "micromacro/core/lagrange.hpp"
#include "micromacro/space/basis.hpp"

namespace micromacro::detail {

/// mean of u P_i over a cell = sum_p weight_p value_p P_i(y_p)
///
/// A function on one cell, as a rule with its values. The points ascend.
struct Samples {
  struct Point {
    double y, weight, value;
    CellModes basis;
    bool operator<(const Point& other) const { return value < other.value; }
  };

  Buffer<Point> points;
  /// How far a plain Gauss rule is off, relative to the mean of |u|; 0 if these are its points.
  double roughness = 0;

  void evaluate_basis() {
    for (Point& point : points) {
      Legendre polynomial(point.y);
      for (int i = 0; i < limits::order; ++i, polynomial.raise())
        point.basis[i] = polynomial.value();
    }
  }

  /// The L2 projection.
  [[nodiscard]] CellModes modes(int order) const {
    CellModes result{};
    const double base = offset();
    for (const Point& point : points) {
      const double sample = point.weight * (point.value - base);
      for (int i = 0; i < order; ++i) result[i] += (2 * i + 1) * sample * point.basis[i];
    }
    result[0] += base;
    return result;
  }

  /// (u P_k, P_i) on a cell of that width, exactly diagonal if u is constant.
  [[nodiscard]] CellMatrix product(int order, double width) const {
    CellMatrix matrix{};
    const double base = offset();
    for (int i = 0; i < order; ++i) matrix[i][i] = base * width * mode_mass(i);
    for (const Point& point : points) {
      if (point.value == base) continue;
      const double sample = (point.value - base) * point.weight * width;
      for (int k = 0; k < order; ++k) {
        for (int i = 0; i < order; ++i) matrix[k][i] += sample * (point.basis[i] * point.basis[k]);
      }
    }
    return matrix;
  }

  /// The means of u, of u y and of |u|.
  [[nodiscard]] FixedArray<double, 3> moments() const {
    FixedArray<double, 3> total{};
    for (const Point& point : points) {
      const double u = point.weight * point.value;
      total = total + FixedArray<double, 3>{u, u * point.y, std::abs(u)};
    }
    return total;
  }

  [[nodiscard]] double least() const {
    return std::min_element(points.begin(), points.end())->value;
  }
  [[nodiscard]] double most() const {
    return std::max_element(points.begin(), points.end())->value;
  }

 private:
  /// Taking out a sample makes a constant come out exact. That of a spike would cost digits.
  [[nodiscard]] double offset() const { return roughness == 0 ? points[0].value : 0; }
};

/// How hard a Projector looks at a function.
enum class Sampling : std::uint8_t {
  /// One Gauss rule in each cell.
  gauss,
  /// It also looks at the cell's ends, and bisects where the samples do not lie on a polynomial.
  checked,
  /// It first cuts the mesh into panels, so that it sees all that is wider than 1/2000 of it.
  searched,
};

/// Where a function that is constant in layers jumps; null for any other function.
using Interfaces = const std::vector<double>*;

template <class F>
  requires std::invocable<F, double> || std::invocable<F, double, double>
Interfaces interfaces_of(const F& u) {
  if constexpr (requires { layers_of(u); }) {
    return layers_of(u);
  } else {
    return nullptr;
  }
}

/// A call of u(x) through a pointer, so that the adaptive rule is compiled once.
class FunctionView {
 public:
  template <std::invocable<double> F>
  explicit FunctionView(F& u)
      : object_(&u),
        call_([](void* object, double x) -> double { return (*static_cast<F*>(object))(x); }) {}
  double operator()(double x) const { return call_(object_, x); }

 private:
  void* object_;
  double (*call_)(void*, double);
};

/// u[i] = (2i + 1) mean of u P_i
///
/// Samples a function on the cells of a mesh: exactly if it is constant in layers, and otherwise by
/// a Gauss rule on panels that are bisected until each holds a polynomial.
class Projector {
 public:
  /// Enough points that the rule's error is far below that of any order here.
  static constexpr int accurate = 10;

  explicit Projector(Sampling sampling = Sampling::searched, Index points = accurate)
      : sampling_(sampling) {
    static const Samples usual = gauss_samples(accurate);
    plain_ = points == accurate ? usual : gauss_samples(points);
    centre_.points.push_back({0, 1, 0, {}});
    for (Index p = 0; p < accurate; ++p)
      to_end_[p] =
          lagrange_weight<Index>(p, accurate, 1, [](Index n) { return usual.points[n].y; });
  }

  /// The result holds until the next call.
  const Samples& operator()(const Mesh& mesh, Index j, std::invocable<double> auto&& u,
                            Interfaces interfaces = nullptr) {
    auto call = [&](double x) -> double { return u(x); };
    const Cell cell{FunctionView(call), mesh.centre(j), mesh.width(j) / 2, mesh.rounding()};
    return sample(cell, mesh, interfaces);
  }

 private:
  struct Cell {
    FunctionView u;
    double centre, radius;
    double inset;  // a jump this close to an edge is on it
    [[nodiscard]] double x(double y) const { return centre + y * radius; }
    [[nodiscard]] double y(double x) const { return (x - centre) / radius; }
  };
  using Values = FixedArray<double, accurate>;

  static Samples gauss_samples(Index count) {
    Samples samples;
    for (const auto& [y, weight] : gauss_rule(count)) samples.points.push_back({y, weight, 0, {}});
    samples.evaluate_basis();
    return samples;
  }

  const Samples& sample(const Cell& cell, const Mesh& mesh, Interfaces interfaces) {
    const bool adapts = sampling_ != Sampling::gauss;
    fine_.points.clear();
    if (adapts && interfaces != nullptr && !add_layers(cell, *interfaces)) {
      centre_.points[0].value = cell.u(cell.centre);
      return centre_;
    }
    for (Samples::Point& point : plain_.points) point.value = cell.u(cell.x(point.y));
    if (!adapts || (interfaces == nullptr && !add_panels(cell, mesh))) return plain_;

    const FixedArray<double, 3> fine = fine_.moments();
    const FixedArray<double, 3> miss = fine - plain_.moments();
    const double largest_miss = std::max(std::abs(miss[0]), std::abs(miss[1]));
    if (largest_miss <= 1e-13 * fine[2]) return plain_;
    fine_.roughness = largest_miss / std::max(fine[2], largest_miss);
    fine_.evaluate_basis();
    return fine_;
  }

  /// Returns false if no interface cuts the cell.
  bool add_layers(const Cell& cell, const std::vector<double>& interfaces) {
    const auto first = std::ranges::upper_bound(interfaces, cell.x(-1) + cell.inset);
    const auto last = std::ranges::lower_bound(interfaces, cell.x(1) - cell.inset);
    if (first >= last) return false;
    for (auto end = first;; ++end) {
      const double from = end == first ? cell.x(-1) : end[-1];
      const double to = end == last ? cell.x(1) : *end;
      Values values;
      std::fill_n(&values[0], accurate, cell.u(from + (to - from) / 2));
      add(cell.y(from), (to - from) / (2 * cell.radius), values);
      if (end == last) return true;
    }
  }

  /// Returns false if the plain rule will do.
  bool add_panels(const Cell& cell, const Mesh& mesh) {
    const bool searches = sampling_ == Sampling::searched;
    const int count = searches ? static_cast<int>(std::ceil(600 * cell.radius / mesh.length())) : 1;
    // A jump takes about 50 bisections. Noise would take them without end.
    bisections_ = 200 + (searches ? 20000 : 2000) / mesh.cells();
    mass_ = plain_.moments()[2];
    if (count <= 1) {
      Values values;
      for (int p = 0; p < accurate; ++p) values[p] = plain_.points[p].value;
      if (is_polynomial(cell, -1, 1, values)) return false;
    }
    const int parts = std::max(count, 2);
    for (int n = 0; n < parts; ++n) refine(cell, -1 + 2.0 * n / parts, 1.0 / parts);
    return true;
  }

  /// Adds the panel that starts at y = `from` and is that share of the cell.
  void refine(const Cell& cell, double from, double share) {
    Values values;
    for (int p = 0; p < accurate; ++p)
      values[p] = cell.u(cell.x(from + share * (1 + plain_.points[p].y)));
    if (is_polynomial(cell, from, share, values) || --bisections_ < 0)
      return add(from, share, values);
    refine(cell, from, share / 2);
    refine(cell, from + share, share / 2);
  }

  /// Whether the polynomial through a panel's values also meets u at its ends. The rule's error is
  /// about the square of that miss.
  bool is_polynomial(const Cell& cell, double from, double share, const Values& values) {
    if (share * cell.radius <= 2 * cell.inset) return true;
    double left = -cell.u(cell.x(from) + cell.inset);
    double right = -cell.u(cell.x(from + 2 * share) - cell.inset);
    double size = 0;
    for (int p = 0; p < accurate; ++p) {
      left += to_end_[accurate - 1 - p] * values[p];
      right += to_end_[p] * values[p];
      size += plain_.points[p].weight * std::abs(values[p]);
    }
    mass_ = std::max(mass_, share * size);
    const double miss = std::max(std::abs(left), std::abs(right));
    return !(miss > 1e-6 * size && share * miss > 1e-14 * mass_ + 1e-300);
  }

  void add(double from, double share, const Values& values) {
    for (int p = 0; p < accurate; ++p) {
      const Samples::Point& point = plain_.points[p];
      fine_.points.push_back({from + share * (1 + point.y), share * point.weight, values[p], {}});
    }
  }

  Sampling sampling_;
  Samples plain_, fine_, centre_;
  Values to_end_{};  // extrapolates the Gauss points to y = 1
  Index bisections_ = 0;
  double mass_ = 0;  // about the mean of |u| over the cell
};

}  // namespace micromacro::detail
