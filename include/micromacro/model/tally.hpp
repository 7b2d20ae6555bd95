#pragma once

#include <array>
#include <numeric>

#include "micromacro/space/mesh.hpp"

namespace micromacro {

/// outgoing = specular + direct + diffuse
struct Parts {
  /// What the surface has mirrored from outside, and so has never entered.
  double specular = 0;
  /// What is left of a beam that has crossed the slab without a collision.
  double direct = 0;
  double diffuse = 0;
};

/// incoming + emitted + produced + initial = outgoing + absorbed + content
///
/// The particles since the start, or those of a steady state in unit time. They are counted as the
/// current <v f> counts them, which is the physical number: epsilon times that of a Balance.
struct Tally {
  /// By the left and the right wall. Nothing passes a mirror or a periodic end.
  std::array<double, 2> incoming{}, outgoing{};
  double emitted = 0;
  /// In the slab at the start and now; 0 for a steady state.
  double initial = 0;
  double content = 0;
  /// In each layer, from left to right, and where those meet. One with no thickness has 0.
  std::vector<double> absorbed = {};
  std::vector<double> interfaces = {};
  /// Those of `outgoing`.
  std::array<Parts, 2> parts{};
  /// By fission.
  double produced = 0;

  /// What leaves by the lit wall, and by the other, over what enters. There is none unless light
  /// falls on one wall alone, and nothing else brings particles.
  [[nodiscard]] std::optional<double> reflectance() const { return share(incoming[0] == 0); }
  [[nodiscard]] std::optional<double> transmittance() const { return share(incoming[0] != 0); }

  /// The same in other units.
  [[nodiscard]] Tally times(double factor) const {
    Tally product = *this;
    for (double* value : {&product.emitted, &product.initial, &product.content, &product.produced})
      *value *= factor;
    for (double& value : product.absorbed) value *= factor;
    for (std::size_t side = 0; side < 2; ++side) {
      auto& [specular, direct, diffuse] = product.parts.at(side);
      for (double* value :
           {&product.incoming.at(side), &product.outgoing.at(side), &specular, &direct, &diffuse})
        *value *= factor;
    }
    return product;
  }

 private:
  [[nodiscard]] std::optional<double> share(bool by_right) const {
    const double light = incoming[0] + incoming[1];
    const bool is_one_sided = (incoming[0] == 0) != (incoming[1] == 0);
    if (!is_one_sided || detail::is_nan(light) || emitted != 0 || initial != 0) return {};
    return (by_right ? outgoing[1] : outgoing[0]) / light;
  }
};

namespace detail {

/// Sums a tally of the cells over layers.
inline Tally by_layers(const Tally& by_cell, const Mesh& mesh,
                       const std::vector<double>& interfaces) {
  Tally tally = by_cell;
  tally.interfaces = interfaces;
  tally.absorbed.clear();
  const auto cells = by_cell.absorbed.begin();
  Index first = 0;
  for (const double x : interfaces) {
    const Index next = mesh.edge_at(x);
    if (next < first) {
      refuse({"tally: the interface ", x, " is not allowed: it must be an edge of the mesh ",
              "from ", mesh.edge(first), " on. mesh.fitted_to({...}) makes it one"});
    }
    tally.absorbed.push_back(std::accumulate(cells + first, cells + next, 0.0));
    first = next;
  }
  tally.absorbed.push_back(std::accumulate(cells + first, cells + mesh.cells(), 0.0));
  return tally;
}

}  // namespace detail
}  // namespace micromacro
