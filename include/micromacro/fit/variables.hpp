#pragma once

#include "micromacro/fit/measurement.hpp"

namespace micromacro::detail {

/// value = pole + (start - pole) exp(u),    or start + unit u
///
/// A parameter as the search sees it. u starts at 0, and a change of 1 in it is a large one. The
/// results depend on products of powers of Sigma_a, Sigma_s, 1 - g and the thickness, so in the
/// logarithms of those the valleys of chi^2 are straight.
struct Variable {
  std::string name;
  double start, least, most;
  /// With no pole, it is linear.
  std::optional<double> pole = {};
  double unit = 1;

  [[nodiscard]] double value(double u) const {
    if (u <= lower() || u >= upper()) return (u <= lower()) == (slope(0) > 0) ? least : most;
    return pole ? start + (start - *pole) * std::expm1(u) : start + unit * u;
  }
  [[nodiscard]] double slope(double u) const { return pole ? (start - *pole) * std::exp(u) : unit; }
  [[nodiscard]] double lower() const { return std::min(u_of(least), u_of(most)); }
  [[nodiscard]] double upper() const { return std::max(u_of(least), u_of(most)); }

 private:
  [[nodiscard]] double u_of(double value) const {
    return pole ? std::log((value - *pole) / (start - *pole)) : (value - start) / unit;
  }
};

inline Variable variable_of(const Unknown& unknown, const Stack& stack, std::size_t place) {
  const std::string own = text({"unknowns[", place, "]."});
  require_between((own + "layer").c_str(), unknown.layer, 0, std::ssize(stack.layers) - 1);
  const Layer& layer = stack.layers.begin()[unknown.layer];
  const auto [scattering, absorption] = snapped_cross_sections(layer);
  const double g = layer.phase.moment(1);
  const std::array<std::pair<const char*, double>, 5> starts{
      {{"absorption", absorption},
       {"scattering", scattering},
       {"anisotropy", g},
       {"thickness", layer.thickness},
       {"reduced_scattering", (1 - g) * scattering}}};
  const auto [word, start] = starts.at(static_cast<std::size_t>(unknown.property));
  // Without bounds of its own, it may go a round million times either way.
  Variable variable{text({"layers[", unknown.layer, "].", word}), start, start / 1e6, start * 1e6,
                    0};
  if (unknown.property == Property::anisotropy) {
    if (layer.phase != henyey_greenstein(g))
      refuse(
          {variable.name, " is not allowed in a fit: that layer has a table of moments, and no g"});
    variable = {variable.name, g, std::min(g, -0.99), std::max(g, 0.999), 1};
  } else if (unknown.property == Property::absorption && layer.thickness > 0) {
    // It may be 0, so it is linear below a hundredth of its start, or of a thin layer's.
    const double size = start > 0 ? start : 0.1 / (layer.thickness * stack.epsilon);
    variable = {variable.name, start, 0, size * 1e6, -size / 100};
  } else if (!(start > 0) || layer.thickness <= 0) {
    refuse({variable.name, " = ", start,
            " is not allowed as the start of a fit: it must be above 0, ",
            "in a layer that has a thickness"});
  }
  if (is_nan(unknown.least) || is_nan(unknown.most) || unknown.least >= unknown.most)
    refuse({own, "least = ", unknown.least,
            " is not allowed: it must be below most = ", unknown.most});
  const double slack = 4 * round_off * std::abs(start);  // a reduced scattering is a product
  if (start + slack < unknown.least || start - slack > unknown.most) {
    refuse({variable.name, " = ", start,
            " is not allowed as the start of a fit: it must be within its ", "bounds, from ",
            unknown.least, " to ", unknown.most});
  }
  variable.least = std::max(variable.least, unknown.least);
  variable.most = std::min(variable.most, unknown.most);
  variable.start = std::clamp(start, variable.least, variable.most);
  return variable;
}

}  // namespace micromacro::detail
