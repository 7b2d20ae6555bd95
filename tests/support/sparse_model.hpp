#pragma once

#include <functional>
#include <micromacro/stepping/discretise.hpp>
#include <vector>

#include "support/sparse_space.hpp"

namespace reference {

/// The solver's own choice of faces, which other tests check.
inline std::vector<Index> upwind_faces(int order, const mm::Problem& problem, mm::Options options) {
  options.mirrored_fluxes = false;
  const mm::detail::Discretisation slab = mm::detail::discretise(problem, {order}, options);
  std::vector<Index> faces;
  for (Index j = 0; j < problem.mesh.cells(); ++j) {
    if (slab.is_upwind(j)) faces.push_back(j);
  }
  return faces;
}

/// M u' = F u + G u + explicit data + implicit data
///
/// Block 0 of u is rho, and block q + 1 is g_q.
class Model {
 public:
  Model(int order, const mm::Partition& implicit, const mm::Problem& problem,
        const mm::Options& options)
      : problem_(problem),
        space_{problem.mesh, order, problem.left.kind == mm::Boundary::Kind::periodic,
               upwind_faces(order, problem, options)},
        v_(problem.velocities.nodes().cast<Real>()),
        w_(problem.velocities.weights().cast<Real>()),
        eps_(problem.epsilon),
        streaming_(implicit.streaming),
        current_(implicit.current),
        penalised_(options.mirrored_fluxes ? 0 : 1) {
    const bool gradient = implicit.gradient;
    const bool absorption = implicit.absorption || options.implicit_absorption;
    const Index points = options.nodal_cross_sections ? order : 10;
    const Sparse minus = space_.derivative(true);
    const Sparse plus = space_.derivative(false);
    const Sparse unit = space_.mass([](double) { return 1.0; });
    const Sparse sigma_s = space_.mass(problem.scattering, points);
    const Sparse sigma_a = space_.mass(problem.absorption, points);
    Entries masses;
    for (Index block = 0; block <= v_.size(); ++block) {
      add_block(masses, block, block, 1, unit);
      add(absorption, block, block, -1, sigma_a);
    }
    for (Index q = 0; q < v_.size(); ++q) {
      add(current_, 0, q + 1, -w_[q] * v_[q], options.mirrored_fluxes ? minus : plus);
      add(gradient, q + 1, 0, -v_[q] / (eps_ * eps_), options.mirrored_fluxes ? plus : minus);
      add(true, q + 1, q + 1, -1 / (eps_ * eps_), sigma_s);
      add_micro(q, q + 1, -v_[q] / eps_, v_[q] >= 0 ? minus : plus);
    }
    for (int s = 0; s < 2 && !space_.periodic; ++s) add_wall(s, gradient);
    for (const Index face : space_.upwind) add_upwind_face(face);
    mass = assemble(size(), masses);
    explicit_part = assemble(size(), explicit_);
    implicit_part = assemble(size(), implicit_);
  }

  [[nodiscard]] Index size() const { return space_.size * (v_.size() + 1); }

  /// Splits f(x, v) into the loads on rho and g.
  [[nodiscard]] Vector load(const std::function<double(double, double)>& f) const {
    Vector result = Vector::Zero(size());
    for (Index q = 0; q < v_.size(); ++q) {
      const Vector one =
          space_.load([&](double x) { return f(x, problem_.velocities.nodes()[q]); });
      result.head(space_.size) += w_[q] * one;
      add_micro(result, q, one / eps_);
    }
    return result;
  }

  [[nodiscard]] Vector data(bool implicit, Real t) const {
    const auto time = static_cast<double>(t);
    Vector result = Vector::Zero(size());
    if (implicit) result = load([&](double x, double v) { return problem_.source(x, v, time); });
    for (const Inflow& inflow : inflows_) {
      if (inflow.implicit == implicit)
        result += inflow.load * boundary(inflow.side).data(inflow.v, time);
    }
    return result;
  }

  Sparse mass, explicit_part, implicit_part;

 private:
  struct Inflow {
    bool implicit;
    int side;
    double v;
    Vector load;
  };
  /// A value on a wall: factors on the traces of the blocks, and then on the inflows f(v_q).
  using Form = Vector;

  [[nodiscard]] const mm::Boundary& boundary(int s) const {
    return s == 0 ? problem_.left : problem_.right;
  }
  [[nodiscard]] Form trace(Index block) const { return Form::Unit(2 * v_.size() + 1, block); }
  [[nodiscard]] Form given(Index q) const { return trace(v_.size() + 1 + q); }

  void add(bool implicit, Index row, Index column, Real factor, const Sparse& block) {
    add_block(implicit ? implicit_ : explicit_, row, column, factor, block);
  }
  /// Adds a term of ordinate q's equation to the g equations, less its mean.
  void add_micro(Index q, Index column, Real factor, const Sparse& block) {
    for (Index p = 0; p < v_.size(); ++p)
      add(streaming_, p + 1, column, ((p == q ? 1 : 0) - w_[q]) * factor, block);
  }
  void add_micro(Vector& result, Index q, const Vector& term) const {
    for (Index p = 0; p < v_.size(); ++p) {
      result.segment((p + 1) * space_.size, space_.size) += ((p == q ? 1 : 0) - w_[q]) * term;
    }
  }

  /// Adds form times the test function's value on wall s to the equation of a block.
  void add_form(bool implicit, int s, Index row, const Form& form) {
    const Sparse face = space_.outer(space_.wall(s), space_.wall(s));
    for (Index block = 0; block <= v_.size(); ++block) add(implicit, row, block, form[block], face);
    for (Index q = 0; q < v_.size(); ++q) {
      if (form[v_.size() + 1 + q] == 0) continue;
      Vector load = Vector::Zero(size());
      load.segment(row * space_.size, space_.size) = form[v_.size() + 1 + q] * space_.wall(s);
      inflows_.push_back({implicit, s, problem_.velocities.nodes()[q], load});
    }
  }

  void add_wall(int s, bool gradient) {
    const Real inward = 1 - 2 * s;
    const bool mirror = boundary(s).kind == mm::Boundary::Kind::reflective;
    const bool close_loop = !mirror && boundary(s).wall == mm::Wall::close_loop;
    const auto f = [&](Index q) -> Form { return trace(0) + eps_ * trace(q + 1); };
    Form on_wall = close_loop ? Form(0 * trace(0)) : trace(0);  // rho as D- takes it
    for (Index q = 0; q < v_.size() && close_loop; ++q)
      on_wall += w_[q] * (inward * v_[q] > 0 ? given(q) : f(q));

    std::vector<Form> terms;  // m d
    Form mean = 0 * on_wall;
    for (Index q = 0; q < v_.size(); ++q) {
      Index opposite = 0;
      while (v_[opposite] != -v_[q]) ++opposite;
      const Form d = (mirror ? f(opposite) : given(q)) - on_wall - eps_ * trace(q + 1);
      terms.emplace_back(std::max<Real>(inward * v_[q], 0) * d);
      mean += w_[q] * terms.back();
    }
    for (Index q = 0; q < v_.size(); ++q)
      add_form(streaming_, s, q + 1, (terms.begin()[q] - mean) / (eps_ * eps_));

    if (!close_loop) {
      Form micro = 0 * mean;
      micro.segment(1, v_.size()) = mean.segment(1, v_.size());
      add_form(true, s, 0, (mean - micro) / eps_);
      add_form(current_, s, 0, micro / eps_);
      return;
    }
    for (Index q = 0; q < v_.size(); ++q) {
      add_form(gradient, s, q + 1, -inward * v_[q] / (eps_ * eps_) * trace(0));
      add_form(streaming_, s, q + 1, inward * v_[q] / (eps_ * eps_) * on_wall);
    }
    if (s != penalised_) return;
    add_form(true, s, 0, -trace(0));
    add_form(streaming_, s, 0, on_wall);
  }

  /// Each side gets the two terms of an upwind wall, with d = f(other side) - f(own side).
  void add_upwind_face(Index face) {
    const Index cells = problem_.mesh.cells();
    const Vector before = space_.trace((face + cells - 1) % cells, 1);
    const Vector after = space_.trace(face, -1);
    for (Index q = 0; q < v_.size(); ++q) {
      const Sparse term = v_[q] * space_.outer(v_[q] > 0 ? after : before, before - after);  // m d
      add(true, 0, 0, w_[q] / eps_, term);
      add(current_, 0, q + 1, w_[q], term);
      add_micro(q, 0, 1 / (eps_ * eps_), term);
      add_micro(q, q + 1, 1 / eps_, term);
    }
  }

  mm::Problem problem_;
  Space space_;
  Vector v_, w_;
  Real eps_;
  bool streaming_, current_;
  int penalised_;
  Entries explicit_, implicit_;
  std::vector<Inflow> inflows_;
};

}  // namespace reference
