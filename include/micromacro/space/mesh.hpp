#pragma once

#include "micromacro/core/errors.hpp"
#include "micromacro/core/limits.hpp"

namespace micromacro {

/// One region of a mesh: it ends at `end` and has `cells` cells. Their widths grow geometrically,
/// so that the last is `growth` times the first.
struct Region {
  double end;
  Index cells;
  double growth = 1;
};

/// x[0] < x[1] < ... < x[N], the edges of N cells. Copies share their storage.
class Mesh {
 public:
  explicit Mesh(const std::vector<double>& edges) {
    const Index count = std::ssize(edges) - 1;
    detail::require_between("mesh: the number of cells", count, 1, limits::cells);
    auto data = allocate(count);
    std::copy(edges.begin(), edges.end(), data->edges.data());
    for (Index j = 0; j < count; ++j) data->widths[j] = data->edges[j + 1] - data->edges[j];
    adopt(std::move(data));
  }

  static Mesh uniform(double left, double right, Index cells) {
    return regions(left, {{right, cells}});
  }

  /// Widths that grow geometrically, so that the last is `growth` times the first.
  static Mesh graded(double left, double right, Index cells, double growth) {
    return regions(left, {{right, cells, growth}});
  }

  /// Regions that follow one another from `left`.
  static Mesh regions(double left, const std::vector<Region>& regions) {
    Index count = 0;
    for (const Region& region : regions) {
      detail::require_between("mesh: cells", region.cells, 1, limits::cells);
      detail::require_positive("mesh: growth", region.growth);
      count += region.cells;
    }
    detail::require_between("mesh: the number of cells", count, 1, limits::cells);
    auto data = allocate(count);
    data->edges[0] = left;
    Index first = 0;
    for (const Region& region : regions) {
      fill(region, data->edges.data() + first, data->widths.data() + first);
      first += region.cells;
    }
    Mesh mesh;
    mesh.adopt(std::move(data));
    return mesh;
  }

  /// The mesh with each cell cut into equal parts.
  [[nodiscard]] Mesh refined(Index parts = 2) const {
    detail::require_between("mesh: parts", parts, 1, limits::cells / cells());
    std::vector<Region> pieces;
    for (Index j = 0; j < cells(); ++j) pieces.push_back({edge(j + 1), parts});
    return regions(left(), pieces);
  }

  /// The mesh with an edge on each of the interfaces that lie inside it. An edge within a third of
  /// a cell moves there, so as to leave no sliver; otherwise the cell is cut in two.
  [[nodiscard]] Mesh fitted_to(std::vector<double> interfaces) const {
    for (const double x : interfaces) {
      if (detail::is_nan(x)) detail::refuse({"mesh: an interface is nan; it must be a number"});
    }
    std::sort(interfaces.begin(), interfaces.end());
    std::vector<double> fitted{left()};
    auto next = std::upper_bound(interfaces.begin(), interfaces.end(), left());
    for (Index j = 1; j <= cells(); ++j) {
      const bool is_last = j == cells();
      const double from = is_last ? right() : edge(j) - width(j - 1) / 3;
      const double to = is_last ? right() - rounding() : edge(j) + width(j) / 3;
      for (; next != interfaces.end() && *next < to; ++next) {
        if (*next > fitted.back() + rounding()) fitted.push_back(*next);
      }
      if (fitted.back() < from) fitted.push_back(edge(j));
    }
    Mesh result(fitted);
    // Cells that are as they were keep their widths to the last bit.
    auto data = std::make_shared<Data>(*result.data_);
    for (Index k = 0; k < result.cells(); ++k) {
      const Index j = locate(result.centre(k));
      if (std::abs(width(j) - result.width(k)) <= rounding() / 2) data->widths[k] = width(j);
    }
    result.adopt(std::move(data));
    return result;
  }

  [[nodiscard]] Index cells() const { return data_->widths.size(); }
  [[nodiscard]] const Eigen::VectorXd& edges() const { return data_->edges; }
  [[nodiscard]] const Eigen::VectorXd& widths() const { return data_->widths; }
  [[nodiscard]] double edge(Index j) const { return data_->edges[j]; }
  [[nodiscard]] double width(Index j) const { return data_->widths[j]; }
  [[nodiscard]] double centre(Index j) const { return (edge(j) + edge(j + 1)) / 2; }
  [[nodiscard]] double left() const { return edge(0); }
  [[nodiscard]] double right() const { return edge(cells()); }
  [[nodiscard]] double length() const { return right() - left(); }

  /// The point of cell j at y in [-1, 1].
  [[nodiscard]] double point(Index j, double y) const { return centre(j) + y * width(j) / 2; }

  /// Two points this close are the same but for rounding.
  [[nodiscard]] double rounding() const {
    return 8 * detail::round_off * std::max(std::abs(left()), std::abs(right()));
  }

  /// Whether x is in the mesh, give or take rounding.
  [[nodiscard]] bool contains(double x) const {
    return x >= left() - rounding() && x <= right() + rounding();
  }

  /// The index of the edge at x, give or take rounding, or -1 if none is there.
  [[nodiscard]] Index edge_at(double x) const {
    if (!contains(x)) return -1;
    const Index j = locate(x);
    const Index nearest = x < centre(j) ? j : j + 1;
    return std::abs(edge(nearest) - x) <= rounding() ? nearest : -1;
  }

  /// The cell that holds x. An inner edge belongs to the cell on its right.
  [[nodiscard]] Index locate(double x) const {
    if (!contains(x)) {
      detail::refuse(
          {"x = ", x, " is outside the mesh: it must be from ", left(), " to ", right()});
    }
    const double* inner = edges().data() + 1;
    return std::upper_bound(inner, inner + cells() - 1, x) - inner;
  }

 private:
  // Widths are stored, not subtracted, so that equal cells are equal to the last bit.
  struct Data {
    Eigen::VectorXd edges, widths;
  };

  Mesh() = default;

  static std::shared_ptr<Data> allocate(Index cells) {
    return std::make_shared<Data>(Data{Eigen::VectorXd(cells + 1), Eigen::VectorXd(cells)});
  }

  static void fill(const Region& region, double* edges, double* widths) {
    const double length = region.end - edges[0];
    if (!(length > 0 && detail::is_finite(length))) {
      detail::refuse({"mesh: a region runs from ", edges[0], " to ", region.end,
                      "; its ends must be finite and increasing"});
    }
    const auto count = static_cast<double>(region.cells);
    const double rate = region.cells > 1 ? std::log(region.growth) / (count - 1) : 0;
    for (Index j = 1; j <= region.cells; ++j) {
      const auto k = static_cast<double>(j);
      const double share = rate == 0 ? k / count : std::expm1(rate * k) / std::expm1(rate * count);
      edges[j] = j == region.cells ? region.end : edges[0] + length * share;
      widths[j - 1] = rate == 0 ? length / count : edges[j] - edges[j - 1];
    }
  }

  void adopt(std::shared_ptr<const Data> data) {
    data_ = std::move(data);
    for (Index j = 0; j < cells(); ++j) {
      if (edge(j) < edge(j + 1) && detail::is_finite(width(j))) continue;
      detail::refuse({"mesh: cell ", j, " runs from ", edge(j), " to ", edge(j + 1),
                      "; edges must be finite and strictly increasing"});
    }
  }

  std::shared_ptr<const Data> data_;
};

namespace detail {

/// The index of the edge on the interface at x, which must be `least` or later.
inline Index required_edge(const Mesh& mesh, double x, const char* needed_by, Index least = 0) {
  if (const Index edge = mesh.edge_at(x); edge >= least) return edge;
  refuse({"the mesh has no edge at x = ", x, ", where the data change, and ", needed_by,
          " needs one: use mesh.fitted_to({...})"});
}

}  // namespace detail
}  // namespace micromacro
