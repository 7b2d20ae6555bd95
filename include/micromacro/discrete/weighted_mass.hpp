#pragma once

#include "micromacro/model/problem.hpp"

namespace micromacro::detail {

/// The matrices (sigma e_j, e_i) of a cross section, and what it is like in each cell. All but the
/// blocks are in the mesh's own order.
struct WeightedMass {
  /// A cell in which sigma jumps, or is too steep for a polynomial.
  struct Cut {
    Index cell;
    double depth;  // the optical thickness of its departure from the cell's least value
    double peak;
    double from, to, peak_depth;  // the layer around that peak
  };

  Buffer<Lanes> blocks;  // [row][column][mode]; empty if sigma is zero everywhere
  Buffer<double> least, most, mean;
  Buffer<std::uint8_t> jumps;  // on a cell's left face
  Buffer<Cut> cuts;
  bool varies_in_cells = false;
  bool varies_in_time = false;
};

/// A cross section, and the factor that makes its integral an optical thickness.
struct Opacity {
  const char* name;
  const CrossSection& sigma;
  double to_depth;

  double operator()(double x) const { return cross_section(name, sigma, x); }
};

MICROMACRO_COLD WeightedMass::Cut cut_of(const Samples& samples, const Mesh& mesh, Index j,
                                         double to_depth) {
  const auto& points = samples.points;
  const double least = samples.least();
  const double scale = to_depth * mesh.width(j);
  const auto peak = std::max_element(points.begin(), points.end());
  const auto is_high = [&](auto point) { return 2 * point->value >= least + peak->value; };
  auto first = peak;
  while (first != points.begin() && is_high(first - 1)) --first;
  WeightedMass::Cut cut{j, scale * (samples.moments()[0] - least), peak->value, mesh.edge(j), 0, 0};
  for (auto point = points.begin(); point != first; ++point)
    cut.from += mesh.width(j) * point->weight;
  cut.to = cut.from;
  for (auto point = first; point != points.end() && is_high(point); ++point) {
    cut.to += mesh.width(j) * point->weight;
    cut.peak_depth += scale * point->weight * (point->value - least);
  }
  return cut;
}

/// Narrows a range of sigma to what polynomials feel of it, by Gershgorin's theorem. Otherwise a
/// sliver of void in a thick cell would set the time step.
inline void narrow_range(const CellMatrix& block, int order, double width, double& least,
                         double& most) {
  double lowest = infinity;
  double highest = 0;
  for (int i = 0; i < order; ++i) {
    double others = 0;
    for (int k = 0; k < order; ++k) {
      if (k != i) others += std::abs(block[k][i]) / std::sqrt(mode_mass(i) * mode_mass(k));
    }
    lowest = std::min(lowest, (block[i][i] / mode_mass(i) - others) / width);
    highest = std::max(highest, (block[i][i] / mode_mass(i) + others) / width);
  }
  least = std::max(least, lowest);
  most = std::min(most, highest);
}

inline void find_jumps(const Opacity& opacity, const Mesh& mesh, WeightedMass& material) {
  for (Index j = 0, before = mesh.cells() - 1; j < mesh.cells(); before = j++) {
    const double jump = opacity(mesh.point(j, -0.998)) - opacity(mesh.point(before, 0.998));
    material.jumps[j] = std::abs(jump) > 0.01 * std::max(material.most[j], material.most[before]);
  }
}

/// Integrates a cross section, and hands each cell's matrix to store(j, matrix). A `nodal` one is
/// taken at `order` Gauss points wherever it is smooth.
WeightedMass sample_material(const Opacity& opacity, const Mesh& mesh, int order, Sampling sampling,
                             bool nodal, std::invocable<Index, const CellMatrix&> auto&& store) {
  const Index cells = mesh.cells();
  const Buffer<double> zeros(cells);
  WeightedMass result{{}, zeros, zeros, zeros, Buffer<std::uint8_t>(cells), {}};
  Projector projector(sampling);
  Projector at_nodes(Sampling::gauss, nodal ? order : Projector::accurate);
  for (Index j = 0; j < cells; ++j) {
    const Samples& whole = projector(mesh, j, opacity, layers_of(opacity.sigma));
    // This threshold, and those for a jump and for a hidden layer, were set by hand.
    const bool is_cut = whole.roughness > 3e-4;
    const Samples& samples = nodal && !is_cut ? at_nodes(mesh, j, opacity) : whole;
    const CellMatrix block = samples.product(order, mesh.width(j));
    store(j, block);
    result.least[j] = samples.least();
    result.most[j] = samples.most();
    result.mean[j] = block[0][0] / mesh.width(j);
    result.varies_in_cells |= result.least[j] != result.most[j];
    if (samples.roughness > 0)
      narrow_range(block, order, mesh.width(j), result.least[j], result.most[j]);
    if (is_cut) result.cuts.push_back(cut_of(samples, mesh, j, opacity.to_depth));
  }
  if (!opacity.sigma.is_constant()) find_jumps(opacity, mesh, result);
  return result;
}

inline constexpr const char* fitting_advice =
    "Put edges on its interfaces with mesh.fitted_to({...}), or use smaller cells there";

/// Refuses a layer that matters optically and fills less than half of every cell that it touches.
/// f changes across it by a jump that no polynomial has, however well sigma is integrated.
MICROMACRO_COLD void require_layers_fit(const Opacity& opacity, const Mesh& mesh,
                                        const WeightedMass& material) {
  for (const WeightedMass::Cut& cut : material.cuts) {
    const Index j = cut.cell;
    const double around = std::max({material.mean[std::max<Index>(j - 1, 0)], material.mean[j],
                                    material.mean[std::min(j + 1, mesh.cells() - 1)]});
    const double background = opacity.to_depth * mesh.width(j) * material.mean[j] - cut.depth;
    if (cut.peak <= 2 * around || cut.peak_depth <= 0.05 * std::max(1.0, background)) continue;
    refuse({opacity.name, " = ", FormatArg(cut.peak, 6), " from x = ", FormatArg(cut.from, 8),
            " to ", FormatArg(cut.to, 8), " is a layer ", FormatArg(cut.peak_depth, 3),
            " mean free paths thick, which cell ", j, " of width ", FormatArg(mesh.width(j), 6),
            " cannot represent. ", fitting_advice});
  }
}

/// A material's matrices in one row.
template <int Order>
MICROMACRO_INLINE Block<Order> block_of(const WeightedMass& material, Index row) {
  if (material.blocks.empty()) return {};
  return load_block<Order>(&material.blocks[row * Order * Order]);
}

}  // namespace micromacro::detail
