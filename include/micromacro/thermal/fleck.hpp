#pragma once

#include <numeric>

#include "micromacro/discrete/stage.hpp"
#include "micromacro/thermal/physics.hpp"

namespace micromacro::detail {

/// Integrals of |e| and of |a T^4|, or of their changes. Each is judged by its own size, since
/// either of matter and radiation may hold nearly all the energy.
using Energies = FixedArray<double, 2>;

/// e = e* + r (rho - B),    e = e0 + C (B - B0),    r = gamma c Sigma_a(T0)
///
/// The matter of one cell in a stage of length gamma, linearised about T0 at each node. It absorbs
/// the share C / (r + C) of what it takes from the radiation, and scatters the rest, as in Fleck
/// and Cummings (J. Comput. Phys. 8, 1971). The constants that steer the iteration are set by hand.
/// They change how soon it converges, and not the root.
class FleckCell {
 public:
  /// The linear medium, in the scaled form of a Problem.
  struct LinearMedium {
    CellModes scattering{}, absorption{}, source{};
  };

  /// Of an iterate: its size, and how far it is from the last level and from T0.
  struct Progress {
    Energies size{}, change{}, miss{};
    double radiation = 0;   // the integral of |rho|
    double undershoot = 0;  // by how much more e is below 0 than it was

    void add(const Progress& part) {
      *this = {size + part.size, change + part.change, miss + part.miss, radiation + part.radiation,
               undershoot + part.undershoot};
    }
  };

  FleckCell(const ThermalPhysics& physics, Index j, const StageTask& task, const Range& data)
      : physics_(&physics),
        j_(j),
        count_(physics.rule.count),
        width_(physics.problem.mesh.width(j)),
        gamma_(task.c),
        flight_(task.c * physics.stack.speed),
        data_(data) {
    const Buffer<Lanes>& last = task.terms.back().level->state;
    for (const Term& term : task.terms)
      old_ = old_ + term.alpha * physics.read(term.level->state, j, ThermalPhysics::energy);
    e_ = last_e_ = physics.read(last, j, ThermalPhysics::energy);
    temperature_ = last_temperature_ = physics.read(last, j, ThermalPhysics::temperature);
    result_ = old_ + gamma_ * physics.read(last, j, ThermalPhysics::heating);
  }

  /// Guesses that the heating goes on as it was, but changes e by a factor of 2 at most.
  void predict() {
    for (int n = 0; n < count_ && !is_void(); ++n) {
      const double guess = std::clamp(result_[n], last_e_[n] - std::abs(last_e_[n]) / 2,
                                      last_e_[n] + std::abs(last_e_[n]));
      if (guess == last_e_[n]) continue;
      e_[n] = guess;
      temperature_[n] = matter(n).temperature(guess, 0, temperature_[n]);
    }
  }

  [[nodiscard]] LinearMedium linearise() {
    ++rounds_;
    if (!is_steered_) opacity_temperature_ = plain_opacity_temperatures();
    take_opacities();
    double weakest = infinity;
    for (int n = 0; n < count_; ++n) {
      capacity_[n] = is_void() ? 1 : matter(n).capacity(temperature_[n]);
      weakest = std::min({weakest, r(n), capacity_[n]});
    }
    LinearMedium medium;
    for (int n = 0; n < count_; ++n) {
      // Any C leads to the same root. A cold node's own would magnify the rounding of a hot
      // neighbour's rho, and spoil the balance.
      if (const double most = 1e3 * (1 + weakest); r(n) > most)
        capacity_[n] = std::min(capacity_[n], most);
      medium.scattering[n] =
          (scattering_[n] + reemitted(n) * absorption_[n]) / physics_->stack.speed;
      medium.absorption[n] = reemitted(n) * capacity_[n] / gamma_;
      medium.source[n] = medium.absorption[n] * matter(n).emission(temperature_[n]) -
                         reemitted(n) * (e_[n] - old_[n]) / gamma_;
    }
    return medium;
  }

  /// The temperatures at which the opacities were last taken, and those that T0 now calls for.
  [[nodiscard]] const CellModes& opacity_temperatures() const { return opacity_temperature_; }
  [[nodiscard]] CellModes plain_opacity_temperatures() const {
    CellModes values{};
    for (int n = 0; n < count_; ++n) values[n] = clamped(temperature_[n]);
    return values;
  }

  /// Takes the next opacities at these temperatures instead, if they are within a factor of 2.
  void steer_opacities(const CellModes& wanted) {
    is_steered_ = true;
    const CellModes plain = plain_opacity_temperatures();
    for (int n = 0; n < count_; ++n)
      opacity_temperature_[n] = clamped(std::clamp(wanted[n], plain[n] / 2, 2 * plain[n]));
  }

  /// Takes exactly the energy that the radiation has lost, and chooses the next T0.
  Progress update(const CellModes& rho) {
    Progress progress;
    for (int n = 0; n < count_; ++n) {
      const double weight = width_ * physics_->rule.weights[n];
      if (!is_finite(rho[n])) throw StepTooLong(trouble("is not finite"));
      progress.radiation += weight * std::abs(rho[n]);
      if (is_void()) continue;
      const Matter& here = matter(n);
      const Energies before{e_[n], here.emission(temperature_[n])};
      const double excess = rho[n] - before[1];
      const double gained = e_[n] - old_[n];
      result_[n] = old_[n] + reemitted(n) * (capacity_[n] * excess + gained);
      update_t0(n, rho[n], before[1] + reemitted(n) * excess - gained / (r(n) + capacity_[n]));

      const double b = here.emission(temperature_[n]);
      const double stray = is_steered_ ? here.emission(opacity_temperature_[n]) -
                                             here.emission(clamped(temperature_[n]))
                                       : 0;
      const auto part = [&](double matter, double radiation) {
        return weight * Energies{std::abs(matter), std::abs(radiation)};
      };
      progress.add({part(e_[n], b),
                    part(e_[n] - last_e_[n], b - here.emission(last_temperature_[n])),
                    part(std::abs(e_[n] - before[0]) + std::abs(e_[n] - result_[n]),
                         std::max(std::abs(b - before[1]), std::abs(stray))),
                    0, weight * (std::min(last_e_[n], 0.0) - std::min(result_[n], 0.0))});
    }
    return progress;
  }

  void store(Buffer<Lanes>& state, double radiation) const {
    const CellModes& e = is_void() ? last_e_ : result_;
    physics_->store(state, j_, e, temperature_, radiation, data_);
    physics_->write(state, j_, ThermalPhysics::heating, (1 / gamma_) * (e - old_));
  }

  /// Whether a T lies more than `margin` outside all the temperatures that its node and the
  /// radiation there have had in this step. Matter only ever moves toward the radiation, so that is
  /// an error of the step.
  [[nodiscard]] bool overshoots(const StageTask& task, const CellModes& rho, double margin) const {
    const Place at = physics_->layout.place(j_);
    for (int n = 0; n < count_ && !is_void(); ++n) {
      const double t = temperature_[n];
      if (std::abs(t - last_temperature_[n]) <= margin) continue;
      const auto of_radiation = [&](const CellModes& values) {
        return std::copysign(temperature_of(std::abs(values[n]), physics_->stack), values[n]);
      };
      Range seen{of_radiation(rho), of_radiation(rho)};
      for (const Term& term : task.terms) {
        const double e = physics_->read(term.level->state, j_, ThermalPhysics::energy)[n];
        const CellModes modes = physics_->read(&term.level->density[at.row * count_], at.lane);
        seen = seen.with(matter(n).temperature(e, 0, t))
                   .with(of_radiation(physics_->rule.values(modes)));
      }
      if (t < seen.least - margin || t > seen.most + margin) return true;
    }
    return false;
  }

  /// Whether T0 is hardly different from the last level's.
  [[nodiscard]] bool is_near(double share) const {
    double apart = 0;
    double size = 0;
    for (int n = 0; n < count_; ++n) {
      apart = std::max(apart, std::abs(temperature_[n] - last_temperature_[n]));
      size = std::max(size, std::abs(last_temperature_[n]));
    }
    return apart <= share * size;
  }

  [[nodiscard]] std::string trouble(const char* what) const {
    const Mesh& mesh = physics_->problem.mesh;
    return text({"the temperature ", what, " in cell ", j_,
                 ", from x = ", FormatArg(mesh.edge(j_), 6), " to ",
                 FormatArg(mesh.edge(j_ + 1), 6), ", where it was about T = ",
                 FormatArg(std::max(physics_->rule.mean(last_temperature_), 0.0), 4)});
  }

 private:
  [[nodiscard]] const Matter& matter(int n) const { return physics_->matter(j_, n); }
  [[nodiscard]] bool is_void() const { return matter(0).is_void(); }
  [[nodiscard]] double r(int n) const { return flight_ * absorption_[n]; }
  /// One minus the Fleck factor.
  [[nodiscard]] double reemitted(int n) const { return r(n) / (r(n) + capacity_[n]); }
  /// The temperature at which the opacities are taken.
  [[nodiscard]] double clamped(double temperature) const {
    return std::clamp(std::abs(temperature), data_.least, data_.most);
  }

  void take_opacities() {
    double least = 1e50 / width_;
    for (int n = 0; n < count_; ++n) {
      const double temperature = opacity_temperature_[n];
      absorption_[n] = matter(n).absorption(temperature);
      scattering_[n] = matter(n).scattering(temperature);
      least = std::min(least, absorption_[n] + scattering_[n]);
    }
    // A node that is far more opaque would change nothing, but round the others away. This cap does
    // enter the result. At 1e7 it leaves them about half of their 16 digits.
    most_opacity_ = 1e7 * (least + 1 / width_);
    for (int n = 0; n < count_; ++n) {
      absorption_[n] = std::min(absorption_[n], most_opacity_);
      scattering_[n] = std::min(scattering_[n], most_opacity_);
    }
  }

  /// e(T) - e* = share (outside - B(T)),    1 / share = 1 / r + 1 / reach
  ///
  /// Moves T0 to the root of this balance between the node and the radiation around it, whose
  /// capacity is roughly `reach`. Newton's method would overshoot a cold node in e, and creep in B.
  void update_t0(int n, double rho, double emission) {
    const Matter& here = matter(n);
    const double reach = 1 + flight_ / (width_ * (1 + width_ * (absorption_[n] + scattering_[n])));
    const auto share_of = [&](double rate) { return rate * (reach / (rate + reach)); };
    const double share = share_of(r(n));
    const double total = result_[n] + share * emission;
    double from = temperature_[n];
    double& to = temperature_[n] = here.temperature(total, share, from);
    e_[n] = here.energy(to);
    // At a latent heat, T does not tell e.
    const double rest = total - share * here.emission(to);
    if (std::abs(e_[n] - rest) > 1e-9 * std::abs(total)) e_[n] = rest;
    if (rounds_ < 3) return;

    // A steep opacity can make T swing about the root, so from here on it varies too.
    const double outside = rho + (result_[n] - old_[n]) / reach;
    const auto own_share = [&](double temperature) {
      return share_of(flight_ * std::min(here.absorption(clamped(temperature)), most_opacity_));
    };
    const auto is_past = [&, sign = to - from](double temperature) {
      const double gain = own_share(temperature) * (outside - here.emission(temperature));
      return sign * (here.energy(temperature) - old_[n] - gain) > 0;
    };
    if (std::abs(own_share(to) - share) < 1e-3 * share || !is_past(to)) return;
    for (int halving = 0; halving < 30; ++halving) {
      const double middle = std::midpoint(from, to);
      (is_past(middle) ? to : from) = middle;
    }
    e_[n] = here.energy(to);
  }

  const ThermalPhysics* physics_;
  Index j_;
  int count_;
  double width_, gamma_;
  double flight_;  // gamma c
  Range data_;
  CellModes last_e_{}, last_temperature_{};
  CellModes old_{};                // e*
  CellModes e_{}, temperature_{};  // e0 and T0
  CellModes absorption_{}, scattering_{}, capacity_{};
  CellModes opacity_temperature_{};
  CellModes result_{};
  double most_opacity_ = 0;
  int rounds_ = 0;
  bool is_steered_ = false;
};

}  // namespace micromacro::detail
