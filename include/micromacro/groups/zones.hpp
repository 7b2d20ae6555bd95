#pragma once

#include "micromacro/groups/split_material.hpp"
#include "micromacro/groups/stack.hpp"
#include "micromacro/velocity/collision.hpp"

namespace micromacro::detail {

/// A layer on its cells.
struct Zone : SplitMaterial {
  Index first_cell, cells;
  Buffer<double> spectrum;
  std::string name;
  std::size_t layer;  // in the stack, whose layers with no width have no zone
  std::vector<double> imbalance;
  bool has_fission_data;

  /// For each group; none if the material has no data for it.
  [[nodiscard]] std::vector<double> scored(Score score) const {
    if (score == Score::temperature ||
        (score == Score::fission && !has_fission_data && sum_of(production) > 0))
      return {};
    if (score >= Score::absorption)
      return score == Score::absorption ? absorption
             : score == Score::fission  ? fission
                                        : production;
    if (score == Score::flux) return std::vector<double>(total.size(), 1);
    Buffer<double> sigma = total;
    if (score == Score::scattering) add_multiple(sigma, -1, absorption);
    return sigma;
  }
};

/// The layers of a problem, and what follows from them for the whole slab.
class Zones : public Buffer<Zone> {
 public:
  /// `summed` has the data of the problem, summed over the groups. The materials are those of
  /// `time`.
  Zones(const groups::Problem& problem, const Problem& summed, bool is_closed, double time = 0)
      : groups(problem.stack.groups()),
        wall_spectra{shares_of(problem.stack.left_spectrum, groups),
                     shares_of(problem.stack.right_spectrum, groups)},
        is_active(groups),
        layers(problem.stack.layers.size()) {
    const groups::Stack stack = at_time(problem.stack, time);
    const Mesh& mesh = problem.mesh;
    const Index carried = moments_carried(problem.velocities);
    const std::vector<double> x = summed_data(stack).edges();
    const Buffer<double> held = is_closed ? added_removal(stack, x) : Buffer<double>(groups);
    for (std::size_t i = 0; i < stack.layers.size(); ++i) {
      const groups::Layer& layer = stack.layers[i];
      if (x[i] == x[i + 1]) continue;
      const Index first = mesh.edge_at(x[i]);
      const Index end = required_edge(mesh, x[i + 1], "a problem in groups", first + 1);
      push_back({SplitMaterial(layer.material, groups, carried, stack.fission_scale, held,
                               !layer.changes.empty()),
                 first, end - first, shares_of(layer.spectrum, groups),
                 layer.name.empty() ? text({"layers[", i, "]"}) : layer.name, i,
                 layer.material.imbalance, !layer.material.fission.empty()});
      if (back().wanted_moments <= carried) continue;
      warn(Warning::Kind::ordinates, mesh, back(),
           text({"the ordinates carry ", carried, " of the ", back().wanted_moments, " moments of ",
                 back().name, ": use more ordinates"}));
    }
    for (const PlaneSource& plane : stack.planes) feed(spectrum_at(mesh, plane.position));
    find_active(problem, summed);
    for (const Zone& zone : *this) warn_of_gaps(mesh, zone);
  }

  /// Gives each group of each zone a speed.
  void take_speeds(const groups::Problem& problem) {
    const groups::Stack stack = at_time(problem.stack, 0);
    for (const Zone& zone : *this) {
      require_decay_rates(stack.layers[zone.layer].material, zone.name);
      warn_of_other_speeds(problem.mesh, zone, stack.layers[zone.layer]);
    }
    const auto speed = [](const groups::Layer& layer, Index e) {
      return layer.material.speeds.empty() ? 0 : layer.material.speeds.begin()[e];
    };
    for (Index e = 0; e < groups; ++e) {
      const auto known = std::ranges::find_if(
          stack.layers, [&](const groups::Layer& layer) { return speed(layer, e) > 0; });
      if (known == stack.layers.end() && is_active[e] != 0) {
        refuse({"no material gives the speed of ", named(e),
                ", which a transient or alpha needs: give speeds"});
      }
      for (Index i = 0; i < count() && is_active[e] != 0; ++i) {
        const double own = speed(stack.layers[(*this)[i].layer], e);
        (*this)[i].slowness[e] = 1 / std::max(own > 0 ? own : speed(*known, e), 1e-100);
      }
    }
  }

  [[nodiscard]] const Zone& of_cell(Index j) const {
    return std::ranges::upper_bound(*this, j, {}, &Zone::first_cell)[-1];
  }

  /// The fastest group that takes from itself or from a slower one, and so must be iterated.
  [[nodiscard]] Index first_lagging(bool with_fission) const {
    for (Index e = 0; e < groups; ++e) {
      for (const Zone& zone : *this) {
        const auto lags = [&](const Buffer<SplitMaterial::Band>& bands) {
          return bands[e].end() > e;
        };
        const auto feeds = [&](const SplitMaterial::Family& family) {
          return family.spectrum[e] > 0;
        };
        if (is_active[e] != 0 && (std::ranges::any_of(zone.inflows, lags) ||
                                  (with_fission && std::ranges::any_of(zone.families, feeds))))
          return e;
      }
    }
    return groups;
  }

  [[nodiscard]] Index most(std::invocable<const Zone&> auto&& count_in) const {
    Index result = 0;
    for (const Zone& zone : *this) result = std::max(result, count_in(zone));
    return result;
  }

  /// Messages serve C++, which counts from 0, and case files, which count from 1.
  [[nodiscard]] std::string named(Index e) const {
    return text({"group ", e + 1, " of 1 to ", groups});
  }

  void warn(Warning::Kind kind, const Mesh& mesh, const Zone& zone, const std::string& message) {
    warnings.push_back(
        {kind, mesh.edge(zone.first_cell), mesh.edge(zone.first_cell + zone.cells), 1, message});
  }

  Index groups;
  FixedArray<Buffer<double>, 2> wall_spectra;
  /// A group that is empty in every material, and that nothing feeds, is left out.
  Buffer<std::uint8_t> is_active;
  std::size_t layers;  // in the stack
  std::vector<Warning> warnings;

 private:
  /// In a closed slab, the direct solve of a group that removes nothing would be singular. So it
  /// gets a removal, which the passes give back. The size of that affects only the cost.
  [[nodiscard]] Buffer<double> added_removal(const groups::Stack& stack,
                                             const std::vector<double>& x) const {
    Buffer<double> held(groups);
    for (std::size_t e = 0; e < held.size(); ++e) {
      const auto removes = [&](const groups::Layer& layer) {
        const groups::Material& data = layer.material;
        const auto i = static_cast<std::size_t>(&layer - stack.layers.data());
        return x[i] < x[i + 1] && !data.total.empty() && data.total[e] > 0 &&
               (data.transfer.empty() || data.total[e] > data.transfer[0][e][e]);
      };
      if (std::ranges::none_of(stack.layers, removes))
        held.data()[e] = 0.1 / (x.back() - x.front());
    }
    return held;
  }

  [[nodiscard]] const Buffer<double>& spectrum_at(const Mesh& mesh, double x) const {
    const Zone* zone = &of_cell(std::max(mesh.edge_at(x), mesh.locate(x)));
    if (zone != data() && mesh.edge_at(x) == zone->first_cell &&
        zone->spectrum != zone[-1].spectrum) {
      refuse({"a plane source at position = ", x,
              " is not allowed between layers with different spectra: give both the plane's"});
    }
    return zone->spectrum;
  }

  void feed(const std::vector<double>& amounts) {
    for (Index e = 0; e < std::ssize(amounts); ++e) {
      if (amounts.begin()[e] != 0) is_active[e] = 1;
    }
  }

  void find_active(const groups::Problem& problem, const Problem& summed) {
    for (int s = 0; s < 2; ++s) {
      const Inflow& data = wall_of(summed, s).data;
      if (!data.is_constant() || data(0, 0) != 0) feed(wall_spectra[s]);
    }
    if (problem.initial) {
      Buffer<double> sizes;
      for (const Field& flux : data_of(*problem.initial).profiles())
        sizes.push_back(flux.squared_norm());
      if (sizes.count() == groups) feed(sizes);
    }
    for (Index i = 0; i < count(); ++i) {
      const Zone& zone = (*this)[i];
      const groups::Layer& layer = problem.stack.layers[zone.layer];
      if (layer.source != 0 || layer.initial != 0) feed(zone.spectrum);
      for (const SplitMaterial::Family& family : zone.families) feed(family.spectrum);
      for (const groups::Material* material : materials_of(layer)) {
        feed(material->total);
        if (material->transfer.empty()) continue;
        for (std::size_t from = 0; std::vector<double> row : material->transfer[0]) {
          row[from++] = 0;
          feed(row);
        }
      }
    }
  }

  /// Particles keep their speeds when the material changes. 1% is a round figure.
  void warn_of_other_speeds(const Mesh& mesh, const Zone& zone, const groups::Layer& layer) {
    const auto is_near = [](double a, double b) {
      return a == 0 || b == 0 || std::abs(a - b) <= 0.01 * a;
    };
    for (const groups::Change& change : layer.changes) {
      const std::vector<double>& theirs = change.material.speeds;
      if (theirs.empty() || std::ranges::equal(layer.material.speeds, theirs, is_near)) continue;
      return warn(
          Warning::Kind::data, mesh, zone,
          text({zone.name, " keeps its first speeds, though the material that it has from t = ",
                change.at, " on has others"}));
    }
  }

  /// A tally leaves a group empty if no particle came there. In another slab, some may.
  void warn_of_gaps(const Mesh& mesh, const Zone& zone) {
    Buffer<Index> gaps;
    for (Index e = 0; e < groups; ++e) {
      if (zone.total[e] == 0 && is_active[e] != 0) gaps.push_back(e);
    }
    if (gaps.empty() || sum_of(zone.total) == 0) return;
    warn(Warning::Kind::data, mesh, zone,
         text({zone.name, " has no cross sections in ", named(gaps[0]),
               gaps.count() > 1 ? text({" and in ", gaps.count() - 1, " more"}) : "",
               ", so particles there cross it as a void"}));
  }
};

}  // namespace micromacro::detail
