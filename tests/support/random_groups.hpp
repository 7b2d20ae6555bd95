#pragma once

#include "support/exact_groups.hpp"
#include "support/groups.hpp"
#include "support/random.hpp"

/// Seeded slabs in groups that the references can solve, in units that span many decades.
class RandomGroups {
 public:
  struct Transient {
    groups::Stack stack;
    std::vector<double> times;
    bool is_uniform;
  };

  explicit RandomGroups(int seed)
      : random_(static_cast<std::uint64_t>(seed)),
        length_(random_.log_uniform(1e-4, 1e4)),
        speed_(random_.log_uniform(1e-3, 1e9)),
        strength_(random_.log_uniform(1e-10, 1e10)) {}

  groups::Stack stack(Find find) {
    choose_groups(4);
    // A thinner layer would put alpha nearer to the continuous spectrum than the reference can go.
    const double thinnest = find == Find::alpha ? 2 : 0.05;
    const bool has_fission = find == Find::k || random_.chance(0.7);
    groups::Stack made = has_fission && random_.chance(0.15)
                             ? two_cores()
                             : layers(random_.integer(1, 4), thinnest, has_fission);
    if (find == Find::steady_state) add_supply(made);
    if (!has_fission) return made;
    scale_to(made, find == Find::steady_state ? 1 - random_.log_uniform(3e-3, 0.9)
                   : random_.chance(0.5)      ? random_.uniform(0.99, 1.01)
                                              : random_.uniform(0.3, 1.6));
    return made;
  }

  /// It grows or decays by up to e^15. A quarter are finite slabs, with a wall that is open.
  Transient transient() {
    const bool is_uniform = random_.chance(0.75);
    const bool starts_critical = random_.chance(0.35);
    // The reference for a finite slab costs the cube of its groups, which such a start doubles.
    choose_groups(is_uniform ? 4 : starts_critical ? 1 : 2);
    groups::Stack made = layers(is_uniform ? 1 : random_.integer(1, 2), 2, true);
    made.right = is_uniform ? mm::reflective() : mm::vacuum();
    if (is_uniform) made.left = mm::reflective();
    double excess = random_.log_uniform(1e-3, 0.5) * (random_.chance(0.5) ? 1 : -1);
    const double exponent = random_.uniform(1, 15);
    const double earliest = is_uniform ? 0 : 100 * longest_flight(made);
    double end = 0;
    for (excess *= 2; end <= 3 * earliest;) {
      scale_to(made, 1 + (excess /= 2));
      end = exponent / std::abs(reference::rough_eigenvalue(made, Find::alpha));
    }
    if (starts_critical) {
      made.reactivity = excess / (1 + excess);
      made.fission_scale *= random_.uniform(0.5, 2);
    } else {
      add_start(made, is_uniform, end);
    }
    return {made, times(std::max(earliest, 1e-4 * end), end, is_uniform), is_uniform};
  }

 private:
  void choose_groups(int most) {
    speeds_.resize(std::size_t(random_.integer(1, most)));
    double speed = speed_;
    for (double& each : speeds_) each = std::exchange(speed, speed / random_.log_uniform(1, 30));
    families_ = random_.chance(0.5) ? random_.integer(1, 3) : 0;
    has_p1_ = random_.chance(0.4);
    has_upscatter_ = random_.chance(0.6);
  }

  groups::Spectrum spectrum() {
    groups::Spectrum shares(speeds_.size());
    for (double& share : shares) share = random_.log_uniform(1e-3, 1);
    return shares;
  }

  /// At least `absorbing` of the collisions in each group are absorptions.
  groups::Material material(bool is_fuel, double absorbing) {
    const std::size_t count = speeds_.size();
    const double density = random_.log_uniform(0.2, 5) / length_;
    groups::Material made{.speeds = speeds_};
    made.transfer.assign(has_p1_ ? 2 : 1, std::vector(count, std::vector<double>(count)));
    for (std::size_t from = 0; from < count; ++from) {
      const double total = made.total.emplace_back(density * random_.log_uniform(1, 3));
      std::vector<double> shares(count);
      for (std::size_t to = has_upscatter_ ? 0 : from; to < count; ++to)
        shares[to] = to == from ? 1 : random_.log_uniform(3e-3, to < from ? 0.1 : 0.4);
      const double scattering = total * (1 - random_.log_uniform(absorbing, 0.5));
      for (std::size_t to = 0; to < count; ++to) {
        made.transfer[0][from][to] = scattering * reference::share_of(shares, to);
        if (has_p1_)
          made.transfer[1][from][to] = random_.uniform(-0.1, 0.33) * made.transfer[0][from][to];
      }
    }
    if (is_fuel) add_fission(made);
    return made;
  }

  void add_fission(groups::Material& fuel) {
    std::vector<double> nu_fission;
    for (std::size_t e = 0; e < speeds_.size(); ++e)
      nu_fission.push_back(random_.uniform(0.2, 2) * reference::absorption_of(fuel, e));
    fuel.yields = {{nu_fission, spectrum()}};
    for (int n = 0; n < families_; ++n) {
      groups::Yield delayed{nu_fission, spectrum()};
      delayed.decay = random_.log_uniform(1e-7, 1e-3) * speeds_.back() / length_;
      const double fraction = random_.log_uniform(1e-3, 1e-2);
      for (double& part : delayed.nu_fission) part *= fraction;
      fuel.yields.push_back(delayed);
    }
  }

  groups::Layer layer(const groups::Material& made, double thinnest, double thickest) {
    return {random_.log_uniform(thinnest, thickest) / std::ranges::min(made.total), made};
  }

  groups::Stack layers(int count, double thinnest, bool has_fission) {
    groups::Stack made;
    const int core = random_.integer(0, count - 1);
    for (int n = 0; n < count; ++n) {
      const bool is_fuel = has_fission && (n == core || random_.chance(0.3));
      made.layers.push_back(layer(material(is_fuel, 2e-3), thinnest, 30));
    }
    if (random_.chance(0.4)) made.left = mm::reflective();
    if (random_.chance(0.3)) made.right = mm::reflective();
    return made;
  }

  /// They are alike or nearly so, and little passes the absorber between them.
  groups::Stack two_cores() {
    const groups::Layer core = layer(material(true, 2e-2), 2, 10);
    groups::Stack made{{core, layer(material(false, 0.1), 4, 20), core}};
    if (random_.chance(0.7)) made.layers[2].thickness *= 1 + random_.log_uniform(1e-4, 1e-1);
    return made;
  }

  static void scale_to(groups::Stack& made, double k) {
    made.fission_scale *= k / reference::rough_eigenvalue(made, Find::k);
  }

  groups::Layer& any_layer(groups::Stack& made) {
    return made.layers[std::size_t(random_.integer(0, int(made.layers.size()) - 1))];
  }

  void add_supply(groups::Stack& made) {
    const bool is_lit = random_.chance(0.65);
    if (is_lit) {
      const bool on_left = random_.chance(0.7);
      (on_left ? made.left : made.right) = mm::inflow_current(strength_);
      (on_left ? made.left_spectrum : made.right_spectrum) = spectrum();
    }
    if (is_lit && random_.chance(0.8)) return;
    groups::Layer& lit = any_layer(made);
    lit.source = strength_ / lit.thickness;
    lit.spectrum = spectrum();
  }

  void add_start(groups::Stack& made, bool is_uniform, double end) {
    groups::Layer& lit = any_layer(made);
    lit.spectrum = spectrum();
    const bool has_source = random_.chance(0.5);
    if (!has_source || random_.chance(0.4)) lit.initial = strength_;
    if (!has_source) return;
    lit.source = random_.log_uniform(0.1, 10) * strength_ / (speeds_.back() * end);
    if (is_uniform && random_.chance(0.5)) lit.source_on.until = end * random_.uniform(0.01, 0.9);
  }

  static double longest_flight(const groups::Stack& made) {
    double longest = 0;
    for (const groups::Layer& each : made.layers) {
      for (std::size_t e = 0; e < each.material.total.size(); ++e)
        longest = std::max(longest, 1 / (each.material.total[e] * each.material.speeds[e]));
    }
    return longest;
  }

  /// A few at random, or an even curve of many.
  std::vector<double> times(double earliest, double end, bool may_be_many) {
    const bool is_curve = may_be_many && random_.chance(0.15);
    const int count = is_curve ? 20 : random_.integer(1, may_be_many ? 5 : 3);
    std::vector<double> chosen{end};
    for (int n = 1; n < count; ++n)
      chosen.push_back(is_curve ? end * n / count : random_.log_uniform(earliest, end));
    std::ranges::sort(chosen);
    return chosen;
  }

  support::Random random_;
  double length_, speed_, strength_;
  std::vector<double> speeds_;
  int families_ = 0;
  bool has_p1_ = false;
  bool has_upscatter_ = false;
};
