#pragma once

#include "micromacro/automatic/one_group.hpp"

// Derivatives of what leaves a stack, with respect to its layers; see docs/fitting.md.
namespace micromacro {

/// The derivatives of these members of an Answer, with respect to one property of one layer. Each
/// has an estimate of its own error.
struct Sensitivity {
  std::optional<Estimate> reflectance, transmittance;
  std::array<Estimate, 2> outgoing;
  std::array<std::vector<Estimate>, 2> currents;
  std::vector<FrequencyResponse> responses;
};

/// Each is taken with the other three fixed. The anisotropy is Henyey and Greenstein's g, or chi_1
/// alone of a table of moments. A clear layer that traps light, such as a slide, has NaN for its
/// scattering: the least amount would fill the trapped directions.
struct LayerDerivatives {
  Sensitivity absorption, scattering, anisotropy, thickness;
};

struct Derivatives {
  Answer answer;
  std::vector<LayerDerivatives> layers;
};

/// Solves a stack by exact layers, and differentiates that very solution. The goal applies to the
/// answer.
Derivatives derivatives(const Stack& stack, const Goal& goal = {.profiles = false},
                        const Monitor<>& monitor = {});

}  // namespace micromacro

#ifndef MICROMACRO_COMPILED
#include "micromacro/automatic/derivatives_impl.hpp"
#endif
