#pragma once

#include <array>
#include <complex>
#include <map>

#include "micromacro/model/detector.hpp"

namespace micromacro {
namespace detail {
struct Jacobian;
struct Levels;
}  // namespace detail

/// The currents on both walls at one time.
struct WallRecord {
  double time;
  WallCurrents left, right;
  /// Those of the two outgoing currents.
  std::array<Parts, 2> parts{};
};

inline WallRecord walls_of(const Solution& now) {
  return {now.time(), now.wall_currents(Side::left), now.wall_currents(Side::right),
          data_of(now).parts};
}

/// integral of R(t) exp(-2 pi i frequency t) dt
///
/// The response to a unit impulse of the light, with its specular and direct parts.
struct Harmonic {
  double frequency;
  std::complex<double> reflectance, transmittance;
  /// The real and the imaginary part of the same for rho; none if there are no profiles.
  std::vector<Field> density = {};
};

/// What a run gave at its output times. To save memory, all frames but one may be left out.
struct Outputs {
  std::vector<Frame> frames;
  std::vector<WallRecord> walls;
  std::optional<Solution> last;
  /// The results that a model has of its own, at the last time.
  std::vector<double> quantities;
  /// The further profiles of a physics, by output time: the temperature and the energy of matter.
  /// They may be left out with their frames.
  std::map<double, std::vector<Field>> fields;
  /// At each of the goal's frequencies. The other members are then of the steady state.
  std::vector<Harmonic> harmonics;
  /// What add() is to read, and for each output time what they have read.
  std::vector<Detector> detectors;
  std::vector<std::vector<Reading>> readings;
  /// For the library's own use: what derivatives() compares between its levels.
  std::shared_ptr<const detail::Jacobian> jacobian;

  Outputs() = default;
  Outputs(const Solution& only) { add(only); }

  void add(const Solution& now) {
    if (now.has_profiles() || !detectors.empty())
      frames.push_back({now.time(), now.density(), now.current()});
    walls.push_back(walls_of(now));
    std::vector<Field> further = metadata_of(now).physics->fields(data_of(now).state);
    if (!further.empty()) fields[now.time()] = std::move(further);
    last = now;
    if (!detectors.empty())
      add_readings(frames.back(), metadata_of(now).physics->records(data_of(now).state));
  }

  /// Those of an output that was stored, with the further fields that its time series has. `last`
  /// must be a solution of the same solve.
  void add_readings(const Frame& frame, const std::vector<Field>& further) {
    std::vector<Reading> row;
    row.reserve(detectors.size());
    for (const Detector& detector : detectors)
      row.push_back(detail::reading_of(detector, {last.value(), frame, further}));
    readings.push_back(std::move(row));
  }

  /// Null if that frame has been left out, or is not of an output time.
  [[nodiscard]] const Frame* frame_at(double time) const {
    const auto found = std::ranges::lower_bound(frames, time, {}, &Frame::time);
    return found != frames.end() && found->time == time ? &*found : nullptr;
  }
};

/// value +- error
struct Estimate {
  double value = 0;
  double error = 0;

  /// Whether the value is below its error, so that not even its sign is known.
  [[nodiscard]] bool is_noise() const { return std::abs(value) < error; }
};

/// The whole currents through one of the goal's depths.
struct DepthFlows {
  double x;
  Estimate rightward, leftward;
};

/// A Harmonic's two results, and for each the radius of its error in the complex plane.
struct FrequencyResponse {
  double frequency;
  std::complex<double> reflectance, transmittance;
  double reflectance_error, transmittance_error;
};

/// The results of a run, each with its estimated error.
struct Answer {
  /// These four are those of the Tally at the last time.
  std::optional<Estimate> reflectance, transmittance;
  std::array<Estimate, 2> outgoing;
  std::vector<Estimate> absorbed;

  Outputs outputs;
  /// The largest error in the outgoing current of each wall, over the output times.
  std::array<double, 2> current_errors{};
  /// That of rho in the L1 norm, as a share of its largest size.
  double density_error = 0;

  /// The largest of all those errors, in the measure of Goal::accuracy.
  double error = 0;
  /// The largest error in Solution::leaving() at the cosines of the goal, at the last time.
  double leaving_error = 0;
  /// Why the accuracy is not met; empty if it is.
  std::string shortfall;
  std::vector<Warning> warnings;
  /// k or alpha, if one was asked for.
  std::optional<Estimate> eigenvalue;
  /// Those of Outputs::quantities.
  std::vector<Estimate> quantities;
  /// The outgoing current of each wall, at each output time.
  std::array<std::vector<Estimate>, 2> currents;
  /// For the library's own use: the runs that estimate_of(), curve_of() and error_of() compare.
  std::shared_ptr<const detail::Levels> levels;
  /// At each of the goal's depths, at the last time; and at each of its frequencies.
  std::vector<DepthFlows> flows;
  std::vector<FrequencyResponse> responses;
  /// For each of the goal's detectors, at each output time.
  std::vector<std::vector<Estimate>> readings;

  [[nodiscard]] bool is_accurate() const { return shortfall.empty(); }
  /// At the last time.
  [[nodiscard]] Solution solution() const { return outputs.last.value(); }
};

}  // namespace micromacro
