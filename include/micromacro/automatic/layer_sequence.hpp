#pragma once

#include "micromacro/automatic/fronts.hpp"
#include "micromacro/automatic/grading.hpp"
#include "micromacro/automatic/sequence_base.hpp"
#include "micromacro/layers/inversion.hpp"

namespace micromacro::detail {

/// nodes = first * ratio^level - 1
///
/// Ever finer resolutions of exact layers. Each level has more rays and flatter ones, a thinner
/// start for the doubling, more points in a profile and more frequencies in an inversion, so no
/// part of the error can hide from the difference between two. The figures were set by hand, and
/// the seeded families of docs/verification.md check them. Poor ones only take more levels, but
/// most_gain() enters the error bar.
class LayerSequence : public ExactMethod {
 public:
  static constexpr double ratio = 1.35;

  LayerSequence(const Stack& stack, const Goal& wanted, Varied varied)
      : ExactMethod(wanted, 0), slab_(stack, wanted.depths), varied_(std::move(varied)) {
    require_depths(slab_.span());
    if (is_transient()) spans_ = Inversion::spans(slab_, goal.times);
    if (goal.profiles || !goal.detectors.empty()) features_ = features();
    if (features_) fronts_.emplace(*features_, goal.times);
    // Fewer rays than those for 1e-4 would save little, and could agree by chance.
    const double digits = std::max(-std::log10(goal.accuracy), 4.0);
    first_ = is_transient()
                 ? (sees_fronts() ? 13 : 12)
                 : std::max(4.4, 6.8 * std::pow(1.48, digits - 4 + std::log10(scattered_share())));
    // A few layers have few results by which to check each other, and their rays cost little.
    if (slab_.sublayers.count() < 10) first_ = std::max(first_, 9.0);
    if (Rays::bands(slab_, {}).size() > 1) first_ = std::max(first_, 12.0);
    // Near a wall or a source, and for many digits, it is the grazing rays that count.
    const bool is_lit = std::ranges::all_of(slab_.drives, &Drive::is_light);
    crowding_ = !is_lit                      ? 1
                : is_transient()             ? 0
                : features_ || goal.relative ? 1
                                             : std::min(0.3 * (digits - 4), 0.9);
  }

  [[nodiscard]] Resolution resolution(int level) const override {
    const RaySlab slab(slab_, choices(level), goal.cosines);
    return {.mesh = Mesh(slab.subdivision.edges),
            .velocities = slab.rays.velocities(),
            .scheme = implicit_scheme,
            .options = goal.options,
            .level = level,
            .is_exact = true};
  }

  [[nodiscard]] double most_gain(const Quadrature& /*velocities*/) const override {
    return is_transient() ? 5 : 3;
  }
  [[nodiscard]] double rounding() const override { return 1e-12; }

  [[nodiscard]] Scales scales(const Measured& run) const override {
    double path = slab_.edges.back() - slab_.edges.front();
    for (const Sublayer& part : slab_.sublayers)
      path = std::min(path, quotient(1, part.scattering + part.absorption));
    Scales found(run, goal, {is_transient() ? goal.times.back() : 1, path, true, rounding(), {}});
    if (is_transient()) return found;
    // Levels may double from the same start, or all miss the grazing rays of a very thin layer.
    found.least_share = std::min(goal.accuracy, 1e-4) / 10;
    // What a near void absorbs moves the most only once the rays are flat enough to see it.
    found.rise_weight = 2;
    return found;
  }

  /// An inversion gets a round tenth of the effort if the time loop can take over.
  [[nodiscard]] Spare spare_effort(int level,
                                   std::optional<std::int64_t> /*steps*/) const override {
    if (level > most_levels) return {0, 1};
    const LayerResolution next = choices(level);
    auto rays = static_cast<double>(2 * goal.cosines.size() + 1);
    for (const auto& [index, count] : Rays::bands(slab_, next.rays))
      rays += static_cast<double>(count);
    const auto sublayers = static_cast<double>(slab_.sublayers.size());
    const double cells = next.profile ? 1.5 * static_cast<double>(next.profile->cells()) : 0;
    const auto times = static_cast<double>(goal.times.size());
    const auto frequencies = static_cast<double>(next.frequencies);
    // A complex solve is four real ones. The weights are those of a dozen doublings, measured.
    const double solves =
        1 + 4 * (static_cast<double>(goal.frequencies.size()) +
                 static_cast<double>(spans_ + (sees_fronts() ? early_share - 1 : 0)) * frequencies *
                     (goal.relative ? 2 : 1));
    const double work = solves * rays * rays * ((sublayers + 1) * (rays + 10) / 60 + cells / 100) +
                        times * frequencies * (0.3 + cells / 20);
    const double matrices = 3 * sublayers + 100 + (next.profile || varied_ ? 30 * sublayers : 0);
    const double bytes =
        8 * (rays * rays * matrices * (solves > 1 ? 8 : 1) + 80 * rays * cells +
             times * (45 * cells + 2 * frequencies + 100 + (varied_ ? 50 * sublayers : 0)));
    Spare spare = spare_of(work, bytes);
    if (is_transient() && necessity.empty()) spare.work *= 0.1;
    if (2 * rays > limits::ordinates) spare.work = 0;
    return spare;
  }

 protected:
  [[nodiscard]] bool is_transient() const { return !goal.times.empty(); }

  [[nodiscard]] LayerResolution choices(int level) const {
    require_between("the level of refinement", level, 0, most_levels);
    const double q = std::pow(ratio, level);
    LayerResolution chosen{
        {std::lround(first_ * q) - 1, 2 + level, 1 - std::ldexp(1 - crowding_, -level)},
        start_tolerance(level)};
    if (is_transient()) {
      chosen.frequencies = 4 * std::lround(5 * q + level);
      const auto is_far = [&](const Drive& one) {
        return one.is_light() && !varied_.walls.entries[one.place];
      };
      if (varied_ && std::ranges::all_of(slab_.drives, is_far)) chosen.crossing = slab_.crossing();
      chosen.table_points = std::min(6 + 2 * level, 16);
      chosen.early_frequencies = early_share * chosen.frequencies;
      chosen.early = fronts_ ? 1.01 * fronts_->longest_life() : 0;
      // Below 1e-10 rounding would show. Neighbouring levels still differ there.
      chosen.aliasing = std::max(1e-2 * std::min(goal.accuracy, 1e-3) / std::pow(3.0, level),
                                 1e-10 * (1 + level % 2));
    }
    if (features_) chosen.profile = profile(q);
    chosen.varied = varied_;
    return chosen;
  }

  /// How far the light has come since its last switch, at the output that is soonest after one.
  [[nodiscard]] double least_flight() const {
    return is_transient() && features_ ? shortest_flight(*features_, goal.times) : infinity;
  }

  LayeredSlab slab_;
  Varied varied_;

 private:
  /// An inversion would amplify the jumps in that error from one frequency to the next.
  [[nodiscard]] double start_tolerance(int level) const {
    if (is_transient()) return 1e-12;
    return std::max(0.1 * std::min(goal.accuracy, 1e-4) / std::pow(5.0, level), 1e-13);
  }

  /// About how much of a beam is not absorbed at its first collision. Only that needs the rays.
  [[nodiscard]] double scattered_share() const {
    if (goal.relative || slab_.drives.size() != 1 || slab_.drives[0].kind != Drive::Kind::beam)
      return 1;
    double share = 1;
    for (Index n = 0, last = slab_.sublayers.count() - 1; n <= last; ++n) {
      const Sublayer& part = slab_.sublayers[slab_.drives[0].place == 0 ? last - n : n];
      const double total = part.scattering + part.absorption;
      if (total > 0)
        share = std::lerp(part.scattering / total, share, std::exp(-total * part.thickness));
    }
    return std::max(share, goal.accuracy);
  }

  /// What the points of a profile must resolve. A frequency shortens the waves in it.
  [[nodiscard]] Features features() const {
    Features found{{}, slab_.stack.left, slab_.stack.right, infinity};
    double turning = 0;
    for (const double frequency : goal.frequencies)
      turning = std::fmax(turning, 2 * std::numbers::pi * frequency);
    for (const Sublayer& part : slab_.sublayers) {
      const double loss = part.absorption + turning * part.slowness;
      const double transport = part.transport() + turning * part.slowness;
      const double total = loss + part.scattering;
      found.layers.push_back(
          {part.from, part.to, total, std::min(total, std::sqrt(3 * loss * transport))});
      found.layers.back().transport = transport;
      found.speed = std::min(found.speed, 1 / part.slowness);
    }
    for (const Drive& drive : slab_.drives) {
      for (const Schedule::Box& box : drive.schedule.boxes) {
        add_once(found.switches, box.from);
        if (is_finite(box.until)) add_once(found.switches, box.until);
        for (const double t : {box.from, box.until}) add_fronts(drive, t, found.fronts);
      }
      if (!drive.is_light()) found.layers.begin()[drive.place].has_source = true;
      if (drive.kind == Drive::Kind::plane) found.layers.begin()[drive.place - 1].has_source = true;
    }
    return found;
  }

  void add_fronts(const Drive& drive, double t, std::vector<Front>& fronts) const {
    const auto side = static_cast<int>(drive.place);
    const double cosine = drive.kind == Drive::Kind::beam
                              ? slab_.surfaces[side].inner_cosine(slab_.wall(side).beam.cosine)
                              : 1;
    for (const Index face : slab_.faces_of(drive).entries) {
      const double x = face == 0 ? slab_.edges.front() : slab_.sublayers[face - 1].to;
      if (cosine > 0) fronts.insert(fronts.end(), {{x, t, -cosine}, {x, t, cosine}});
    }
  }

  /// Graded as a mesh is. Its points need no more than to be interpolated.
  [[nodiscard]] Mesh profile(double q) const {
    const Mesh span = slab_.span();
    const double accuracy = std::min(goal.density_accuracy.value_or(goal.accuracy), 1e-4);
    const double fineness = q * std::pow(1e-4 / accuracy, 0.07);
    const Mesh graded(
        Grading(*features_, span.rounding())
            .edges({.growth = 1.2 / fineness,
                    .depth =
                        0.2 * std::min(1.0, 4 * flattest_extra(slab_, {})) / std::pow(fineness, 3),
                    .finest = 0.3 * std::min(span.length(), 3 * least_flight()) / fineness,
                    .widest = (is_transient() ? 0.3 : 1) * span.length() / fineness,
                    .decay = 2.5 / fineness,
                    .cutoff = goal.relative ? 650.0 : 70.0}));
    return fronts_->added_to(graded, 0.02 / fineness, 1e-4 * span.length());
  }

  [[nodiscard]] bool sees_fronts() const { return fronts_ && fronts_->longest_life() > 0; }

  /// Light that has hardly been turned still runs as a steep front, and takes so many times the
  /// frequencies. It was measured on tissue, at two transport mean free paths.
  static constexpr Index early_share = 6;

  std::optional<Features> features_;  // these two are there if there are profiles
  std::optional<StandingFronts> fronts_;
  Index spans_ = 0;
  double first_ = 1, crowding_ = 0;
};

}  // namespace micromacro::detail
