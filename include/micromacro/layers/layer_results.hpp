#pragma once

#include "micromacro/layers/beam_routes.hpp"
#include "micromacro/layers/inversion.hpp"
#include "micromacro/model/answer.hpp"

namespace micromacro::detail {

/// Between the Readings of exact layers and what the user sees.
class LayerResults {
 public:
  /// What a beam or an inflow of unit strength brings, and what its wall mirrors of that.
  struct Light {
    int side;
    double incoming, specular;
    const Schedule* schedule;
  };

  /// A steady state has no `horizon` in time.
  LayerResults(const RaySlab& slab, std::optional<double> horizon)
      : slab_(slab),
        layered_(slab.slab),
        at_(slab.readings),
        mesh_(slab.subdivision.edges),
        is_steady_(!horizon) {
    std::vector<BeamRoutes> beams;
    for (const Drive& drive : layered_.drives) {
      if (drive.kind == Drive::Kind::beam) beams.emplace_back(slab, drive, horizon);
      if (drive.is_light()) add_light(drive);
    }
    beams_ = std::make_shared<const std::vector<BeamRoutes>>(std::move(beams));
  }

  /// The drives of a steady state, with their strengths.
  static std::vector<Drive> steady_drives(const LayeredSlab& slab) {
    std::vector<Drive> drives;
    for (Drive drive : slab.drives) {
      drive.strength *= drive.schedule(0);
      if (drive.kind != Drive::Kind::initial) drives.push_back(std::move(drive));
    }
    return drives;
  }

  [[nodiscard]] Outputs steady(const Buffer<double>& values) const {
    WallRecord record = walls_at(0, &values[at_.leaving]);
    const Tally tally = tally_of(0, values, record);
    // The brighter wall's net current comes from the balance, since it may be a small difference.
    const double absorbed = std::accumulate(tally.absorbed.begin(), tally.absorbed.end(), 0.0);
    const bool is_left_brighter = std::abs(tally.incoming[0]) >= std::abs(tally.incoming[1]);
    WallCurrents& bright = is_left_brighter ? record.left : record.right;
    const double net = (absorbed - tally.emitted) / layered_.epsilon -
                       (is_left_brighter ? record.right : record.left).net;
    const double supply =
        std::abs(tally.incoming[0]) + std::abs(tally.incoming[1]) + emitted(0, true);
    if (!(std::abs(net - bright.net) * layered_.epsilon <= 1e-6 * supply)) {
      refuse(
          {"a steady state is not allowed here, since there is none: the surfaces trap for ever "
           "some of what a source emits. Give some absorption or scattering, or output times"});
    }
    if (tally.incoming[0] != 0 || tally.incoming[1] != 0) bright.net = net;
    return outputs_of({record}, {}, values, tally);
  }

  [[nodiscard]] Outputs transient(const std::vector<double>& times,
                                  const ReadingsInTime& history) const {
    std::vector<WallRecord> walls;
    std::vector<Frame> frames;
    const std::array arrivals{layered_.first_arrival(0), layered_.first_arrival(1)};
    for (Index n = 0; const double t : times) {
      const Buffer<double>& curve = history.curves[n++];
      // Ahead of the first front, an inversion has only its noise.
      const std::array leaving{t > arrivals[0] ? curve[0] : 0, t > arrivals[1] ? curve[1] : 0};
      walls.push_back(walls_at(t, leaving.data()));
      if (!has_profiles() || t == times.back()) continue;
      const auto [density, current] = beam_modes(*beams_, mesh_.cells(), t, layered_.epsilon);
      frames.push_back({t, plus(density_of(curve, -at_.leaving), density),
                        plus(current_of(curve, -at_.leaving), current)});
    }
    Tally tally = tally_of(times.back(), history.integrals,
                           walls_at(times.back(), &history.integrals[at_.leaving], true));
    for (Index k = 0; k < slab_.sublayers(); ++k)
      tally.content += layered_.sublayers[k].slowness * history.last[Readings::content + k];
    return outputs_of(std::move(walls), std::move(frames), history.last, tally);
  }

  /// From the Readings of the steady drives at that frequency.
  [[nodiscard]] Harmonic harmonic(double frequency, const Buffer<ComplexNumber>& values) const {
    const int lit = lights_[0].side;
    const FixedArray<double, 2> dark{};
    const WallRecord prompt = walls_at(0, &dark[0], false, false);
    const WallCurrents& wall = lit == 0 ? prompt.left : prompt.right;
    const auto leaving = [&](int side) {
      const ComplexNumber sum = values[at_.leaving + side] + values[at_.beams_leaving + side];
      return layered_.is_open(side) ? sum / wall.incoming : 0;
    };
    Harmonic result{frequency, leaving(lit) + wall.outgoing / wall.incoming, leaving(1 - lit)};
    if (!has_profiles()) return result;
    const auto part = [&](ComplexNumber turn) {
      return Field(mesh_, slab_.subdivision.modes([&](Index p) {
        return (turn * (values[at_.density + p] + values[at_.beam_density + p])).real() /
               wall.incoming;
      }));
    };
    result.density = {part(1), part({0, -1})};
    return result;
  }

  [[nodiscard]] const Buffer<Light>& lights() const { return lights_; }
  /// In the order of their drives.
  [[nodiscard]] const std::vector<BeamRoutes>& beams() const { return *beams_; }

 private:
  [[nodiscard]] bool has_profiles() const { return slab_.subdivision.points > 0; }

  void add_light(const Drive& drive) {
    Light light{static_cast<int>(drive.place), 0, 0, &drive.schedule};
    const double albedo = layered_.surfaces[light.side].albedo;
    for (Index j = 0; const double current : slab_.falling(drive)) {
      light.incoming += current;
      light.specular +=
          current * std::max(0.0, 1 - albedo - slab_.passing(drive.place * slab_.sublayers(), j++));
    }
    lights_.push_back(light);
  }

  /// From what the rays take to each wall; or the same for the integrals since the start.
  [[nodiscard]] WallRecord walls_at(double t, const double* leaving, bool is_integral = false,
                                    bool with_beams = true) const {
    WallRecord record{t, {}, {}};
    for (int side = 0; side < 2; ++side) {
      WallCurrents& wall = side == 0 ? record.left : record.right;
      Parts& parts = record.parts.at(static_cast<std::size_t>(side));
      const bool is_open = layered_.is_open(side);
      parts.diffuse = leaving[side];
      for (const Light& light : lights_) {
        if (light.side != side) continue;
        const double strength = is_integral ? light.schedule->integral(t) : (*light.schedule)(t);
        wall.incoming += strength * light.incoming;
        parts.specular += strength * light.specular;
        parts.diffuse += strength * light.incoming * layered_.surfaces[side].albedo;
      }
      for (const BeamRoutes& beam : std::span(*beams_).first(with_beams ? beams_->size() : 0)) {
        const BeamRoutes::Shares shares =
            is_open ? beam.leaving(side, t, is_integral)
                    : beam.current(1 - side, mesh_.edge(side * mesh_.cells()), t);
        const double direct = is_open ? shares[BeamRoutes::direct] : 0;
        parts.direct += direct;
        parts.diffuse += shares[BeamRoutes::carried] - direct;
      }
      wall.outgoing = parts.specular + parts.direct + parts.diffuse;
      if (!is_open) wall.incoming = wall.outgoing;
      wall.net = (wall.incoming - wall.outgoing) / layered_.epsilon;
    }
    return record;
  }

  /// By the sources until t, or in unit time. `in_size` counts a sink as a source.
  [[nodiscard]] double emitted(double t, bool in_size = false) const {
    double total = 0;
    for (const Drive& drive : layered_.drives) {
      if (drive.kind != Drive::Kind::source && drive.kind != Drive::Kind::plane) continue;
      const double width =
          drive.kind == Drive::Kind::plane ? 1 : layered_.sublayers[drive.place].thickness;
      const double part =
          drive.strength * width * (is_steady_ ? drive.schedule(0) : drive.schedule.integral(t));
      total += in_size ? std::abs(part) : part;
    }
    return total;
  }

  [[nodiscard]] Tally tally_of(double t, const Buffer<double>& values,
                               const WallRecord& walls) const {
    Tally tally{.emitted = emitted(t)};
    for (std::size_t side = 0; side < 2; ++side) {
      if (!layered_.is_open(static_cast<int>(side))) continue;
      tally.incoming.at(side) = (side == 0 ? walls.left : walls.right).incoming;
      tally.outgoing.at(side) = (side == 0 ? walls.left : walls.right).outgoing;
      tally.parts.at(side) = walls.parts.at(side);
    }
    for (const Drive& drive : layered_.drives) {
      if (drive.kind == Drive::Kind::initial && !is_steady_)
        tally.initial += drive.strength * layered_.sublayers[drive.place].thickness;
    }
    tally.absorbed.resize(static_cast<std::size_t>(mesh_.cells()));
    for (Index k = 0; k < slab_.sublayers(); ++k)
      tally.absorbed.begin()[slab_.subdivision.first_cells[k]] =
          layered_.sublayers[k].absorption * values[Readings::content + k];
    return tally;
  }

  /// `values` begin so far into the Readings, if `shift` is negative.
  [[nodiscard]] Field density_of(const Buffer<double>& values, Index shift = 0) const {
    return {mesh_,
            slab_.subdivision.modes([&](Index p) { return values[at_.density + shift + p]; })};
  }
  [[nodiscard]] Field current_of(const Buffer<double>& values, Index shift = 0) const {
    return {mesh_, slab_.subdivision.modes([&](Index p) {
              return (values[at_.flows[0] + shift + p] - values[at_.flows[1] + shift + p]) /
                     layered_.epsilon;
            })};
  }

  static std::pair<Eigen::MatrixXd, Eigen::MatrixXd> beam_modes(
      const std::vector<BeamRoutes>& beams, Index cells, double t, double epsilon) {
    Eigen::MatrixXd density = Eigen::MatrixXd::Zero(limits::order, beams.empty() ? 0 : cells);
    Eigen::MatrixXd current = density;
    for (const BeamRoutes& beam : beams) beam.add_modes(t, density, current);
    for (Index i = 0; i < current.size(); ++i) current(i) /= epsilon;
    return {std::move(density), std::move(current)};
  }

  [[nodiscard]] std::shared_ptr<const Metadata> metadata() const {
    const std::vector<double>& x = layered_.edges;
    Metadata metadata{{layered_.stack.left.kind, layered_.stack.right.kind},
                      {},
                      {},
                      {x.begin() + 1, x.end() - 1},
                      is_steady_,
                      {layered_.surfaces[0], layered_.surfaces[1]}};
    metadata.physics = std::make_shared<const Physics>();
    std::vector<double> layers;
    std::vector<double> interfaces;
    std::vector<double> scattering;
    std::vector<double> absorption;
    for (const Sublayer& part : layered_.sublayers) {
      layers.insert(layers.end(), {part.to, part.scattering, part.absorption, part.index});
      if (!scattering.empty()) interfaces.push_back(part.from);
      scattering.push_back(part.scattering * layered_.epsilon);
      absorption.push_back(part.absorption / layered_.epsilon);
    }
    metadata.add("exact_layers", std::move(layers));
    metadata.media = {Piecewise(interfaces, scattering), Piecewise(interfaces, absorption), {}};
    if (!beams_->empty()) {
      metadata.uncollided = [beams = beams_](int from, double place, double t) {
        BeamRoutes::Shares sum{};
        for (const BeamRoutes& beam : *beams) sum = sum + beam.current(from, place, t);
        return Flow{sum[BeamRoutes::direct], sum[BeamRoutes::carried] - sum[BeamRoutes::direct]};
      };
    }
    return std::make_shared<const Metadata>(std::move(metadata));
  }

  [[nodiscard]] ExactData exact_data(const Buffer<double>& values) const {
    ExactData exact;
    const Rays& rays = slab_.rays;
    const Subdivision& subdivision = slab_.subdivision;
    for (int way = 0; way < 2; ++way) {
      Buffer<double>& flows = exact.on_edges[way];
      for (Index k = 0; k < slab_.sublayers(); ++k) {
        flows.push_back(values[at_.faces + 2 * k + way]);
        for (Index j = 1; j < subdivision.first_cells[k + 1] - subdivision.first_cells[k]; ++j)
          flows.push_back(values[at_.flows[way] + subdivision.parts[k].first_point + 4 * j]);
      }
      flows.push_back(values[at_.faces + 2 * slab_.sublayers() + way]);
      if (has_profiles())
        exact.flows.emplace_back(
            mesh_, subdivision.modes([&](Index p) { return values[at_.flows[way] + p]; }));
    }
    for (int side = 0; side < 2; ++side) {
      const Medium& medium = slab_.beside(side);
      for (Index j = 0; j < rays.first_beam; ++j) {
        if (medium.secant[j] == 0) continue;
        const double f = values[at_.arriving + side * rays.count() + j] * rays.radiance(medium, j);
        exact.arrivals[side].push_back(
            {rays.rays[j].cosine_in(medium.index), f, j >= rays.weighted});
      }
      std::ranges::sort(exact.arrivals[side], {}, &Arrival::speed);
    }
    exact.beam_density = [beams = beams_, cells = mesh_.cells()](double t) {
      return beam_modes(*beams, cells, t, 1).first;
    };
    return exact;
  }

  /// g on the ordinates of the fullest medium, to which the others are interpolated.
  void add_micro(const Buffer<double>& values, SolutionData& data) const {
    const Rays& rays = slab_.rays;
    const Subdivision& subdivision = slab_.subdivision;
    Buffer<double> f(subdivision.points);
    for (Index q = 0; q < data.velocities.size(); ++q) {
      const double v = data.velocities.nodes()[q];
      Buffer<std::pair<Index, double>> weights;
      for (Index k = 0; k < slab_.sublayers(); ++k) {
        if (k == 0 || &rays.medium(k) != &rays.medium(k - 1))
          weights = rays.interpolation(rays.medium(k), std::abs(v));
        for (Index p = subdivision.parts[k].first_point; p <= subdivision.parts[k].last_point;
             ++p) {
          f[p] = -values[at_.density + p];
          for (const auto& [j, weight] : weights)
            f[p] += weight * values[at_.rays_at + (2 * p + (v > 0 ? 0 : 1)) * rays.count() + j];
        }
      }
      data.micro.push_back(subdivision.modes([&](Index p) { return f[p] / data.epsilon; }));
    }
  }

  [[nodiscard]] Outputs outputs_of(std::vector<WallRecord> walls, std::vector<Frame> frames,
                                   const Buffer<double>& values, const Tally& tally) const {
    const WallRecord& now = walls.back();
    const auto profile = [&](auto of) {
      return has_profiles() ? (this->*of)(values, 0)
                            : Field(mesh_, Eigen::MatrixXd::Zero(1, mesh_.cells()));
    };
    SolutionData data{now.time,
                      layered_.epsilon,
                      slab_.rays.velocities(),
                      profile(&LayerResults::density_of),
                      profile(&LayerResults::current_of),
                      {},
                      {now.left, now.right},
                      {},
                      metadata(),
                      {},
                      tally,
                      now.parts};
    data.sampled = now.time;
    data.exact = std::make_shared<const ExactData>(exact_data(values));
    if (has_profiles()) {
      add_micro(values, data);
      std::tie(data.uncollided.beams, data.uncollided.current) =
          beam_modes(*beams_, mesh_.cells(), now.time, layered_.epsilon);
    }
    Outputs outputs;
    outputs.last = Solution(std::move(data));
    if (has_profiles())
      frames.push_back({now.time, outputs.last->density(), outputs.last->current()});
    outputs.frames = std::move(frames);
    outputs.walls = std::move(walls);
    return outputs;
  }

  const RaySlab& slab_;
  const LayeredSlab& layered_;
  const Readings& at_;
  Mesh mesh_;
  bool is_steady_;
  Buffer<Light> lights_;
  std::shared_ptr<const std::vector<BeamRoutes>> beams_;
};

}  // namespace micromacro::detail
