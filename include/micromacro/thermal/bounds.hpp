#pragma once

#include "micromacro/space/lobatto.hpp"
#include "micromacro/space/range.hpp"
#include "micromacro/thermal/matter.hpp"

namespace micromacro::detail {

/// e(coldest) <= e <= e(hottest), with the same integral
///
/// Brings the nodes that have left the range of the data back into it, with energy from the others
/// of their cell, and then from the nearest in their layer. It acts on results alone. In each step
/// it would push a front ahead, and its kinks would defeat the control of errors.
class Bounds {
 public:
  Bounds(const Buffer<Matter>& matter, const Lobatto& rule, const Mesh& mesh, const Range& data)
      : matter_(matter), rule_(rule), mesh_(mesh), data_(data.widened()) {}

  void limit_energy(Buffer<CellModes>& e) const {
    for (Index j = 0; j < e.count() && data_.most < unbounded; ++j)
      share_out(e, j, j + 1, data_.most, -1);
    for (const Index reach : {0, 1, 2}) {  // in cells; not critical
      for (Index j = 0; j < e.count(); ++j) {
        if (!is_short(e, j)) continue;
        const auto is_alike = [&](Index k) { return &at(k, 0).layer() == &at(j, 0).layer(); };
        Index first = std::max<Index>(j - reach, 0);
        Index last = std::min(j + reach, e.count() - 1);
        while (!is_alike(first)) ++first;
        while (!is_alike(last)) --last;
        share_out(e, first, last + 1, data_.least, 1);
      }
    }
  }

  void limit_temperature(Buffer<CellModes>& temperature) const {
    Buffer<CellModes> e(temperature.count());
    for_each_node(0, e.count(), [&](Index j, int n, const Matter& here) {
      const double bound = std::clamp(temperature[j][n], data_.least, data_.most);
      const double excess = here.energy(temperature[j][n]) - here.energy(bound);
      // Where the radiation holds the energy it has set T too, so the matter lacks only its share.
      const double whole = excess + here.emission(temperature[j][n]) - here.emission(bound);
      e[j][n] = here.energy(bound) + (whole == 0 ? 0 : excess * (excess / whole));
    });
    const Buffer<CellModes> before = e;
    limit_energy(e);
    for_each_node(0, e.count(), [&](Index j, int n, const Matter& here) {
      if (e[j][n] != before[j][n])
        temperature[j][n] = here.temperature(e[j][n], 0, temperature[j][n]);
      temperature[j][n] = std::clamp(temperature[j][n], data_.least, data_.most);
    });
  }

  /// The upper bound in a slab with a source: the highest temperature that data may have.
  static constexpr double unbounded = 1e50;

 private:
  [[nodiscard]] const Matter& at(Index j, int n) const { return matter_[j * rule_.count + n]; }

  void for_each_node(Index first, Index end,
                     std::invocable<Index, int, const Matter&> auto&& visit) const {
    for (Index j = first; j < end; ++j) {
      for (int n = 0; n < rule_.count && !at(j, n).is_void(); ++n) visit(j, n, at(j, n));
    }
  }

  [[nodiscard]] bool is_short(const Buffer<CellModes>& e, Index cell) const {
    bool found = false;
    for_each_node(cell, cell + 1, [&](Index j, int n, const Matter& here) {
      found |= e[j][n] < here.energy(data_.least);
    });
    return found;
  }

  /// The nodes that are within a bound give to those beyond it, in proportion to what they can
  /// spare. `sign` is 1 for a lower bound.
  void share_out(Buffer<CellModes>& e, Index first, Index end, double bound, double sign) const {
    double lack = 0;
    double spare = 0;
    for_each_node(first, end, [&](Index j, int n, const Matter& here) {
      const double room = sign * (e[j][n] - here.energy(bound));
      (room < 0 ? lack : spare) += mesh_.width(j) * rule_.weights[n] * std::abs(room);
    });
    if (lack == 0 || spare == 0) return;
    for_each_node(first, end, [&](Index j, int n, const Matter& here) {
      const double room = e[j][n] - here.energy(bound);
      const double used = sign * room < 0 ? spare / lack : lack / spare;
      e[j][n] = here.energy(bound) + room * std::max(0.0, 1 - used);
    });
  }

  const Buffer<Matter>& matter_;
  const Lobatto& rule_;
  const Mesh& mesh_;
  Range data_;
};

}  // namespace micromacro::detail
