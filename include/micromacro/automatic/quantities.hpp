#pragma once

#include "micromacro/model/answer.hpp"

// How far apart two runs of one problem are, result by result.
namespace micromacro::detail {

/// A number for each quantity of interest of a run. From `first_layer` on they are what the layers
/// absorb, and then come those of the model's own.
struct Quantities : Buffer<double> {
  enum Place : int {
    density,
    left_current,
    right_current,
    leaving,
    reflectance,
    transmittance,
    eigenvalue,
    left_outgoing,
    right_outgoing,
    first_layer
  };

  /// The results that converge alike.
  enum Kind : int { profile, currents, tallies, kinds };
  static int kind(Index i) { return i == density ? profile : i <= leaving ? currents : tallies; }
};

/// The largest value of each kind, over its scale. One that is not known does not count.
inline FixedArray<double, Quantities::kinds> worst_shares(const Quantities& values,
                                                          const Quantities& scales) {
  FixedArray<double, Quantities::kinds> worst{};
  for (Index i = 0; i < values.count(); ++i) {
    double& most = worst[Quantities::kind(i)];
    if (values[i] > 0) most = std::fmax(most, values[i] / scales[i]);
  }
  return worst;
}

/// The integral of |a - factor b|, on the cells that the two meshes cut each other into.
inline double l1_distance(const Field& a, const Field& b, double factor = 1) {
  static const auto rule = gauss_rule(limits::order + 1);
  const auto value = [](const Field& u, Index j, double x, double offset) {
    return u.in_cell(j, 2 * (x - u.mesh().edge(j) + offset) / u.mesh().width(j) - 1);
  };
  double total = 0;
  for (Index i = 0, j = 0; i < a.mesh().cells() && j < b.mesh().cells();) {
    const double from = std::max(a.mesh().edge(i), b.mesh().edge(j));
    const double width = std::min(a.mesh().edge(i + 1), b.mesh().edge(j + 1)) - from;
    for (const auto& [y, weight] : rule) {
      const double offset = width * (1 + y) / 2;
      total +=
          width * weight * std::abs(value(a, i, from, offset) - factor * value(b, j, from, offset));
    }
    ++(a.mesh().edge(i + 1) < b.mesh().edge(j + 1) ? i : j);
  }
  return total;
}

inline Quantities quantities_of(const Outputs& run, const Tally& tally) {
  const std::optional<Eigenvalue>& eigenvalue = data_of(*run.last).eigenvalue;
  Quantities values;
  values.assign({0, 0, 0, 0, tally.reflectance().value_or(0), tally.transmittance().value_or(0),
                 eigenvalue ? eigenvalue->value : 0, tally.outgoing[0], tally.outgoing[1]});
  values.insert(values.end(), tally.absorbed.begin(), tally.absorbed.end());
  values.insert(values.end(), run.quantities.begin(), run.quantities.end());
  return values;
}

/// The speeds of the ordinates that only observe.
inline std::vector<double> observed_speeds(const Quadrature& velocities) {
  std::vector<double> speeds;
  for (Index q = 0; q < velocities.size(); ++q) {
    if (velocities.weights()[q] == 0 && velocities.nodes()[q] > 0)
      speeds.push_back(velocities.nodes()[q]);
  }
  return speeds;
}

/// The differences of `run` from `other`, which has all of its times. For those that depend on time
/// they are the largest, and with `factor` = 0 they are the sizes of the results themselves.
inline Quantities differences(const Outputs& run, const Outputs& other, double factor = 1) {
  const Tally tally = run.last->tally();
  Quantities result = quantities_of(run, tally);
  const Quantities theirs = quantities_of(other, other.last->tally(tally.interfaces));
  for (Index i = 0; i < result.count(); ++i) result[i] = std::abs(result[i] - factor * theirs[i]);
  const auto raise = [&](Index i, double difference) {
    result[i] = std::max(result[i], std::abs(difference));
  };
  for (std::size_t n = 0; n < run.walls.size(); ++n) {
    const WallRecord& ours = run.walls[n];
    // The specular part is exact, and may outshine the rest.
    for (std::size_t side = 0; side < 2; ++side) {
      const auto rest = [&](const WallRecord& record) {
        return (side == 0 ? record.left : record.right).outgoing - record.parts.at(side).specular;
      };
      raise(side == 0 ? Quantities::left_current : Quantities::right_current,
            rest(ours) - factor * rest(other.walls[n]));
    }
  }
  for (const double speed : observed_speeds(run.last->velocities())) {
    for (const Side side : {Side::left, Side::right}) {
      const double cosine = refracted(
          metadata_of(*run.last).surfaces.at(static_cast<std::size_t>(side)).index, speed);
      if (cosine == 0) continue;
      raise(Quantities::leaving,
            run.last->leaving(side, cosine) - factor * other.last->leaving(side, cosine));
    }
  }
  for (const Frame& frame : run.frames) {
    const auto same = std::ranges::lower_bound(other.frames, frame.time, {}, &Frame::time);
    if (same != other.frames.end() && same->time == frame.time)
      raise(Quantities::density, l1_distance(frame.density, same->density, factor));
  }
  const std::vector<Field> profiles = data_of(*run.last).profiles();
  const std::vector<Field> others = data_of(*other.last).profiles();
  double apart = 0;
  for (std::size_t n = 0; n < profiles.size(); ++n)
    apart += l1_distance(profiles[n], others.at(n), factor);
  raise(Quantities::density, apart);
  return result;
}

/// What the errors of a run are judged against.
struct Scales {
  Quantities sizes;   // of each result
  Quantities shared;  // of its kind
  Quantities noise;   // what rounding leaves of it
  bool has_headline;  // a reflectance or an eigenvalue, beside which rho matters less
};

/// A current is judged against the largest, and against the mean supply, so that a late output
/// alone does not ask for the digits of a remnant. For rho, that supply fills one `mean_free_path`.
inline Scales scales_of(const Outputs& run, double duration, double mean_free_path,
                        bool counts_initial) {
  const Tally tally = run.last->tally();
  const Quantities sizes = differences(run, run, 0);
  double supply = std::abs(tally.emitted) + (counts_initial ? std::abs(tally.initial) : 0);
  for (const double light : tally.incoming) supply += is_nan(light) ? 0 : std::abs(light);
  const Index first_own = sizes.count() - std::ssize(run.quantities);
  for (Index i = Quantities::left_outgoing; i < first_own; ++i)
    supply = std::fmax(supply, sizes[i]);
  const double rate = duration > 0 ? supply / duration : 0;

  FixedArray<double, 2> brightest{};
  double felt = 0;  // a flash that has only just begun is no measure of what will leave
  for (const WallRecord& record : run.walls) {
    if (run.walls.size() == 1 || record.time > run.last->time() - duration)
      felt = std::max({felt, std::abs(record.left.incoming), std::abs(record.right.incoming)});
    brightest[0] = std::max(brightest[0], std::abs(record.left.incoming));
    brightest[1] = std::max(brightest[1], std::abs(record.right.incoming));
  }
  const std::optional<Eigenvalue>& eigenvalue = data_of(*run.last).eigenvalue;
  Scales scales{sizes, sizes, sizes, tally.reflectance() || eigenvalue};
  // A model's own quantities have units of their own, so each is its own scale.
  std::fill_n(scales.shared.begin(), first_own, supply);
  scales.shared[Quantities::reflectance] = scales.shared[Quantities::transmittance] = 1;
  if (eigenvalue) scales.shared[Quantities::eigenvalue] = eigenvalue->scale;
  scales.shared[Quantities::left_current] = scales.shared[Quantities::right_current] =
      std::max({rate, sizes[Quantities::left_current], sizes[Quantities::right_current], felt});
  // An isotropic f is four times its current.
  scales.shared[Quantities::leaving] =
      std::max(sizes[Quantities::leaving], 4 * scales.shared[Quantities::left_current]);
  scales.shared[Quantities::density] =
      std::max(sizes[Quantities::density], run.last->is_steady() ? 0 : rate * mean_free_path);

  // What leaves by a lit wall is found as a difference from what enters.
  Quantities& noise = scales.noise;
  if (tally.reflectance()) noise[Quantities::reflectance] = 1;
  if (eigenvalue) noise[Quantities::eigenvalue] = eigenvalue->scale;
  for (const int side : {0, 1}) {
    noise[Quantities::left_current + side] += brightest[side];
    noise[Quantities::left_outgoing + side] += std::abs(tally.incoming.begin()[side]);
  }
  // A solve keeps about 12 digits, and nothing below 1e-280 of its data.
  for (Index i = 0; i < noise.count(); ++i) noise[i] = 1e-12 * noise[i] + 1e-280 * scales.shared[i];
  return scales;
}

}  // namespace micromacro::detail
