#pragma once

#include "micromacro/layers/schedule.hpp"
#include "micromacro/model/stack.hpp"

namespace micromacro::detail {

/// A uniform part of a layer, with its cross sections per length.
struct Sublayer {
  double from, to, thickness;
  double scattering, absorption;
  double index;
  double slowness;  // 1 / c in it
  const Phase* phase;
  std::size_t layer;  // its place in the stack
  /// No ray with n sin(theta) above this is ever in it. It is less than the index in a clear layer
  /// that nothing feeds with trapped light, such as a slide.
  double reach = 0;
  bool begins_at_plane = false;

  [[nodiscard]] double transport() const {
    return absorption + (1 - phase->moment(1)) * scattering;
  }
};

/// One thing that brings particles, and when it does.
struct Drive {
  enum class Kind : std::uint8_t { beam, inflow, source, initial, plane };
  Kind kind;
  Index place;  // a side, a sublayer, or the sublayer that begins at a plane
  double strength;
  Schedule schedule;

  [[nodiscard]] bool is_light() const { return kind == Kind::beam || kind == Kind::inflow; }
};

/// A stack as exact layers see it: cut at its plane sources and wherever results are wanted, in
/// physical units, and with an index outside each wall. The stack must outlive it.
struct LayeredSlab {
  LayeredSlab(const Stack& given, std::vector<double> cuts)
      : stack(given), edges(given.edges()), epsilon(scaled_epsilon(given)) {
    require_valid_walls(stack);
    std::erase_if(cuts, is_nan);
    for (const PlaneSource& plane : stack.planes) {
      require_inside(plane, span());
      cuts.push_back(plane.position);
    }
    std::ranges::sort(cuts);
    add_sublayers(cuts);
    if (!unlike_index(stack, edges)) epsilon = beside(0).slowness;
    for (int side = 0; side < 2; ++side) {
      const Surface& surface = wall(side).surface;
      const double inside = beside(side).index;
      outside[side] = !is_open(side)       ? inside
                      : surface.index == 1 ? surface.outside_index
                                           : inside / surface.index;
      surfaces[side] = is_open(side)
                           ? Surface{surface.albedo, surface.specular, inside / outside[side]}
                           : Surface{.specular = 1};
      if (surface.index != 1) surfaces[side].index = surface.index;
      add_light(side);
    }
    for (const PlaneSource& plane : stack.planes) {
      const auto after = std::ranges::find_if(sublayers, [&](const Sublayer& part) {
        return std::midpoint(part.from, part.to) > plane.position;
      });
      after->begins_at_plane = true;
      add_signal(Drive::Kind::plane, after - sublayers.begin(), plane.strength, stack.epsilon);
    }
    clear_the_dark();
    find_reach();
  }

  [[nodiscard]] const Boundary& wall(int side) const {
    return side == 0 ? stack.left : stack.right;
  }
  [[nodiscard]] bool is_open(int side) const { return wall(side).kind == Boundary::Kind::open; }
  [[nodiscard]] const Sublayer& beside(int side) const {
    return sublayers[side == 0 ? 0 : sublayers.count() - 1];
  }
  [[nodiscard]] Mesh span() const { return Mesh({edges.front(), edges.back()}); }

  [[nodiscard]] bool has_beam(int side) const {
    return std::ranges::any_of(drives, [&](const Drive& drive) {
      return drive.kind == Drive::Kind::beam && drive.place == side;
    });
  }

  /// Whether light falls on one wall, and nothing else brings particles.
  [[nodiscard]] bool is_lit_from_one_side() const {
    return !drives.empty() && std::ranges::all_of(drives, [&](const Drive& drive) {
      return drive.is_light() && drive.place == drives[0].place && !drive.schedule.boxes.empty();
    });
  }

  [[nodiscard]] bool loses_particles() const {
    const auto leaks = [](const Surface& surface) { return surface.albedo + surface.specular < 1; };
    return leaks(surfaces[0]) || leaks(surfaces[1]) ||
           std::ranges::any_of(sublayers, [](const Sublayer& part) { return part.absorption > 0; });
  }

  /// The time of a straight flight from one wall to the other.
  [[nodiscard]] double crossing() const {
    double time = 0;
    for (const Sublayer& part : sublayers) time += part.slowness * part.thickness;
    return time;
  }

  /// The soonest that a particle can come to a wall from inside.
  [[nodiscard]] double first_arrival(int side) const {
    Buffer<double> flights(1);  // from the left wall to each face
    for (const Sublayer& part : sublayers)
      flights.push_back(flights.back() + part.slowness * part.thickness);
    double soonest = infinity;
    for (const Drive& drive : drives) {
      const double flight = flights[faces_of(drive)[side]];
      if (!drive.schedule.boxes.empty())
        soonest = std::min(
            soonest, drive.schedule.boxes[0].from + (side == 0 ? flight : flights.back() - flight));
    }
    return soonest;
  }

  /// The faces between which it brings its particles.
  [[nodiscard]] FixedArray<Index, 2> faces_of(const Drive& drive) const {
    const Index first = drive.is_light() ? drive.place * sublayers.count() : drive.place;
    return {first, drive.is_light() || drive.kind == Drive::Kind::plane ? first : first + 1};
  }

  const Stack& stack;
  std::vector<double> edges;  // of the stack's layers
  double epsilon;             // that of the solutions: 1 / c, in a vacuum if the indices differ
  Buffer<Sublayer> sublayers;
  std::vector<Drive> drives;
  /// The index beyond each wall, and the surface with the ratio of the two.
  FixedArray<double, 2> outside{};
  FixedArray<Surface, 2> surfaces;
  /// A function of t that is neither a Piecewise nor a table has no drive.
  bool has_free_signal = false;

 private:
  void add_sublayers(const std::vector<double>& cuts) {
    const double least = least_thickness(edges.front(), edges.back());
    auto cut = cuts.begin();
    for (std::size_t i = 0; i < stack.layers.size(); ++i) {
      const Layer& layer = stack.layers[i];
      const auto [scattering, absorption] = snapped_cross_sections(layer);
      for (double from = edges[i]; from < edges[i + 1];) {
        while (cut != cuts.end() && *cut <= from + least / 8) ++cut;
        const double to =
            cut != cuts.end() && *cut < edges[i + 1] - least / 8 ? *cut : edges[i + 1];
        // A whole layer keeps the digits of its thickness that its edges have lost.
        const bool is_whole = from == edges[i] && to == edges[i + 1];
        if (layer.source != 0) {
          require_valid(layer.source_on, text({"layers[", i, "].source_on"}));
          drives.push_back({Drive::Kind::source, sublayers.count(), layer.source * stack.epsilon,
                            Schedule(layer.source_on, layer.source_shape)});
        }
        if (layer.initial != 0) {
          drives.push_back({Drive::Kind::initial, sublayers.count(),
                            layer.initial * epsilon * layer.index, Schedule()});
        }
        sublayers.push_back({from, to, is_whole ? layer.thickness : to - from,
                             scattering / stack.epsilon, absorption * stack.epsilon, layer.index,
                             epsilon * layer.index, &layer.phase, i});
        from = to;
      }
    }
  }

  void add_signal(Drive::Kind kind, Index place, const Signal& signal, double strength) {
    if (signal.is_zero()) return;
    const bool is_known = is_stepwise(signal) || table_of(signal);
    has_free_signal |= !is_known;
    if (is_known) drives.push_back({kind, place, strength, Schedule(signal)});
  }

  void add_light(int side) {
    const Boundary& lit = wall(side);
    const Window& on = side == 0 ? stack.left_on : stack.right_on;
    add_signal(Drive::Kind::beam, side, lit.beam.current.during(on), 1);
    has_free_signal |= lit.data.depends_on_time() && !table_of(lit.data);
    if (is_open(side) && (!lit.data.is_constant() || lit.data(0, 0) != 0))
      drives.push_back({Drive::Kind::inflow, side, 1, Schedule(on, table_of(lit.data))});
  }

  /// Behind 700 absorption lengths nothing is left that a solve keeps, so the scattering there, as
  /// at the bottom of an absorption line, needs no doubling.
  void clear_the_dark() {
    Buffer<double> shade(sublayers.count() + 1, infinity);  // on each face
    for (const Drive& drive : drives) shade[faces_of(drive)[0]] = shade[faces_of(drive)[1]] = 0;
    const auto depth = [&](Index k) { return sublayers[k].absorption * sublayers[k].thickness; };
    for (Index k = 0; k < sublayers.count(); ++k)
      shade[k + 1] = std::min(shade[k + 1], shade[k] + depth(k));
    for (Index k = sublayers.count() - 1; k >= 0 && !drives.empty(); --k) {
      shade[k] = std::min(shade[k], shade[k + 1] + depth(k));
      if (std::min(shade[k], shade[k + 1]) > 700 && depth(k) > 0) sublayers[k].scattering = 0;
    }
  }

  /// Rays get everywhere from a layer that scatters or emits, from paint, and from outside, as far
  /// as no lower index turns them back.
  void find_reach() {
    for (Sublayer& part : sublayers) part.reach = part.scattering > 0 ? part.index : 0;
    for (const Drive& drive : drives) {
      if (drive.kind == Drive::Kind::source || drive.kind == Drive::Kind::initial)
        sublayers[drive.place].reach = sublayers[drive.place].index;
    }
    for (Sublayer& part : sublayers) {
      if (!stack.planes.empty()) part.reach = part.index;
    }
    for (int side = 0; side < 2; ++side) {
      double reach = surfaces[side].albedo > 0 ? infinity : is_open(side) ? outside[side] : 0;
      for (Index n = 0; n < sublayers.count(); ++n) {
        Sublayer& part = sublayers[side == 0 ? n : sublayers.count() - 1 - n];
        reach = part.reach = std::max(part.reach, std::min(reach, part.index));
      }
    }
  }
};

}  // namespace micromacro::detail
