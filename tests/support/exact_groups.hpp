#pragma once

#include <array>
#include <vector>

#include <micromacro/groups/groups.hpp>

// Exact results in groups. Of the library, only the data of a stack are read. They may have P0 and
// P1 scattering with a kernel that is nowhere negative, mirrors, and steady isotropic inflows.
namespace reference {

/// The true value is within `doubt` of this one.
struct Known {
  double value = 0;
  double doubt = 0;
};

/// The state at one output time.
struct GroupOutput {
  /// The integral of rho over the slab.
  Known density;
  /// What comes to each wall, whether that is open or a mirror.
  std::array<Known, 2> currents;
};

struct GroupResults {
  Known eigenvalue;
  /// As in a Tally.
  std::array<Known, 2> outgoing;
  std::vector<Known> absorbed;
  /// What the walls, the sources and the initial data bring, with the precursors.
  double supplied = 0;
  /// The share of the particles and precursors of a mode of alpha that is lost in unit time.
  double loss_rate = 0;
  std::vector<GroupOutput> outputs;
};

/// By doubling, which is exact in space, and a search for the root at which the slab is critical.
/// The doubt is the difference from a solve on fewer directions.
GroupResults exact_groups(const micromacro::groups::Stack& stack, micromacro::groups::Find find);

/// k or alpha to about three digits, and far sooner.
double rough_eigenvalue(const micromacro::groups::Stack& stack, micromacro::groups::Find find);

/// By inverting the Laplace transform, which is a steady state. The data must stay on, and each
/// time must be 100 mean times between collisions or more, so that no front is left.
GroupResults slab_kinetics(const micromacro::groups::Stack& stack,
                           const std::vector<double>& times);

/// One layer between mirrors, by the matrix exponential of its point equations. Its source may be
/// switched off.
GroupResults point_kinetics(const micromacro::groups::Stack& stack,
                            const std::vector<double>& times);

/// The share of a group in a spectrum.
inline double share_of(const micromacro::groups::Spectrum& spectrum, std::size_t group) {
  if (spectrum.empty()) return group == 0 ? 1 : 0;
  double whole = 0;
  for (const double share : spectrum) whole += share;
  return spectrum[group] / whole;
}

inline double absorption_of(const micromacro::groups::Material& material, std::size_t group) {
  double rest = material.total[group];
  for (const double scattering : material.transfer[0][group]) rest -= scattering;
  return rest;
}

}  // namespace reference
