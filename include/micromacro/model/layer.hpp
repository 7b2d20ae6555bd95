#pragma once

#include <span>
#include <tuple>

#include "micromacro/model/changes.hpp"
#include "micromacro/model/surface.hpp"

namespace micromacro {

/// A uniform layer. With only a thickness it is a void.
struct Layer {
  double thickness = 0;
  double scattering = 0;
  double absorption = 0;
  double source = 0;
  /// f at t = 0.
  double initial = 0;
  Window source_on = {};
  std::string name = {};
  Phase phase = {};
  /// Its refractive index. If any layer has one, the stack's speed is that in a vacuum.
  double index = 1;
  /// Multiplies the source.
  std::optional<Tabulated> source_shape = {};
  /// Of its material, in order.
  std::vector<Change> changes = {};
};

/// What a derivative is taken with respect to, or a fit varies. The anisotropy is g, and the
/// reduced scattering is (1 - g) Sigma_s.
enum class Property : std::uint8_t {
  absorption,
  scattering,
  anisotropy,
  thickness,
  reduced_scattering,
};

namespace detail {

/// Sigma_s and Sigma_a.
inline std::pair<double, double> snapped_cross_sections(const Layer& layer) {
  const double scattering = snap_cross_section(layer.scattering, layer.absorption, layer.thickness);
  return {scattering, snap_cross_section(layer.absorption, scattering, layer.thickness)};
}

inline Layer snapped(Layer layer) {
  std::tie(layer.scattering, layer.absorption) = snapped_cross_sections(layer);
  return layer;
}

/// The material of a layer after so many of its changes.
inline Layer changed(const Layer& layer, std::size_t count) {
  Layer now{layer.thickness, layer.scattering, layer.absorption};
  now.phase = layer.phase;
  for (const Change& change : std::span(layer.changes).first(count)) {
    now.scattering = change.scattering.value_or(now.scattering);
    now.absorption = change.absorption.value_or(now.absorption);
    now.phase = change.phase.value_or(now.phase);
  }
  return snapped(now);
}

inline Layer material_at(const Layer& layer, double t) {
  const auto [done, share] = progress_of(layer.changes, t);
  Layer now = changed(layer, done);
  if (share == 0) return now;
  const Layer next = changed(layer, done + 1);
  now.absorption = std::lerp(now.absorption, next.absorption, share);
  now.scattering = std::lerp(now.scattering, next.scattering, share);
  if (now.scattering > 0)
    now.phase =
        blended(now.phase, next.phase, std::min(share * next.scattering / now.scattering, 1.0));
  return now;
}

/// The largest cross sections that a layer ever has, and the phase function with the most moments.
inline Layer largest_material(const Layer& layer) {
  Layer most = changed(layer, 0);
  for (std::size_t count = 1; count <= layer.changes.size(); ++count) {
    const Layer next = changed(layer, count);
    most.scattering = std::max(most.scattering, next.scattering);
    most.absorption = std::max(most.absorption, next.absorption);
    if (next.phase.size() > most.phase.size()) most.phase = next.phase;
  }
  return most;
}

inline Media media_of(const std::vector<double>& interfaces, const std::vector<Layer>& layers,
                      const std::function<Layer(const Layer&)>& material_of) {
  std::vector<double> scattering;
  std::vector<double> absorption;
  std::vector<Phase> phases;
  for (const Layer& layer : layers) {
    Layer material = material_of(layer);
    scattering.push_back(material.scattering);
    absorption.push_back(material.absorption);
    phases.push_back(std::move(material.phase));
  }
  return {
      Piecewise(interfaces, scattering), Piecewise(interfaces, absorption), {interfaces, phases}};
}

inline Changes changes_of(const std::vector<double>& interfaces, const std::vector<Layer>& layers) {
  Changes all;
  for (const Layer& layer : layers) {
    for (const Change& change : layer.changes)
      all.spans.push_back({change.at, change.until.value_or(change.at)});
  }
  if (!all) return all;
  all.media = [interfaces, layers](double t) {
    return media_of(interfaces, layers, [t](const Layer& layer) { return material_at(layer, t); });
  };
  return all;
}

inline void require_valid(const Layer& layer, std::size_t place) {
  const auto require = [&](const char* member, double value, double least, double most = 1e300) {
    if (!is_between(value, least, most))
      require_between(text({"layers[", place, "].", member}).c_str(), value, least, most);
  };
  const auto [scattering, absorption] = snapped_cross_sections(layer);
  require("thickness", layer.thickness, -1e300);
  require("scattering", scattering, 0);
  require("absorption", absorption, 0);
  require("source", layer.source, -1e300);
  require("initial", layer.initial, -1e300);
  require("index", layer.index, least_index, most_index);
  if (layer.source_shape && layer.source == 0) {
    refuse({"layers[", place, "].source_shape is not allowed with source = 0, which it would ",
            "multiply: give source = 1 for the table as it is"});
  }
  for (std::size_t n = 0; n < layer.changes.size(); ++n) {
    if (n == 0) require_in_order(layer.changes, text({"layers[", place, "]."}));
    const Layer next = changed(layer, n + 1);
    require(text({"changes[", n, "].scattering"}).c_str(), next.scattering, 0);
    require(text({"changes[", n, "].absorption"}).c_str(), next.absorption, 0);
  }
}

}  // namespace detail
}  // namespace micromacro
