#pragma once

#include "micromacro/fit/instrument.hpp"
#include "micromacro/fit/least_squares.hpp"
#include "micromacro/fit/variables.hpp"

namespace micromacro::detail {

/// r = (scale prediction(u) - value) / error
///
/// The residuals of all the measurements, one after another. The variables are the unknowns and
/// then the free shifts. A free scale is linear, so at each u it takes its best value, as in Golub
/// and Pereyra's variable projection. The arguments must outlive it.
class Objective {
 public:
  /// The model at one point, before any weights.
  struct Point {
    Eigen::VectorXd u, values;
    Eigen::MatrixXd derivatives;
    bool may_refine = true;
  };

  Objective(const Stack& stack, const std::vector<Unknown>& unknowns,
            const std::vector<Measurement>& measurements)
      : stack_(stack), unknowns_(unknowns), data_(measurements), varied_(stack.layers.size()) {
    require_between("the number of measurements", std::ssize(data_), 1, limits::rows);
    for (std::size_t m = 0; m < data_.size(); ++m) {
      instruments_.emplace_back(data_[m], stack, text({"measurements[", m, "]"}));
      starts.push_back(starts.back() + std::ssize(data_[m].values));
    }
    for (const Unknown& unknown : unknowns) add_variable(unknown);
    values.resize(starts.back());
    errors.resize(starts.back());
    for (std::size_t m = 0; m < data_.size(); ++m) {
      const Measurement& one = data_[m];
      for (std::size_t n = 0; n < one.values.size(); ++n) {
        const Index row = starts[m] + static_cast<Index>(n);
        values[row] = one.values[n];
        errors[row] =
            one.are_counts ? error_of_count(one.values[n]) : one.errors[n % one.errors.size()];
      }
      shifts.push_back(one.free_shift ? std::optional(std::ssize(variables)) : std::nullopt);
      if (!one.free_shift) continue;
      variables.push_back({text({"measurements[", m, "].shift"}),
                           one.shift,
                           -infinity,
                           infinity,
                           {},
                           instruments_[m].shift_unit()});
    }
  }

  [[nodiscard]] Stack stack_at(const Eigen::VectorXd& u) const {
    Stack stack = stack_;
    // A reduced scattering needs the new g.
    for (const bool is_anisotropy : {true, false}) {
      for (Index i = 0; i < std::ssize(unknowns_); ++i) {
        const Property property = unknowns_.begin()[i].property;
        if ((property == Property::anisotropy) != is_anisotropy) continue;
        Layer& layer = stack.layers.begin()[unknowns_.begin()[i].layer];
        const double value = variables.begin()[i].value(u[i]);
        if (is_anisotropy) layer.phase = henyey_greenstein(value);
        if (property == Property::absorption) layer.absorption = value;
        if (property == Property::thickness) layer.thickness = value;
        if (property == Property::scattering) layer.scattering = value;
        if (property == Property::reduced_scattering)
          layer.scattering = value / (1 - layer.phase.moment(1));
      }
    }
    return stack;
  }

  /// None if it was stopped.
  [[nodiscard]] std::optional<Point> at(const Eigen::VectorXd& u, int level, double effort,
                                        const std::function<bool()>& should_stop) const {
    const Stack stack = stack_at(u);
    Point point{u, values, Eigen::MatrixXd::Zero(values.size(), u.size())};
    for (std::size_t m = 0; m < data_.size(); ++m) {
      const std::optional<Index> place = shifts[m];
      const double shift = place ? variables.begin()[*place].value(u[*place]) : data_[m].shift;
      const std::optional<Prediction> found =
          instruments_[m].predict(stack, shift, varied_, level, effort, should_stop);
      if (!found) return {};
      point.may_refine &= found->may_refine;
      rows(point.values, m) = found->values;
      for (Index i = 0; i < std::ssize(unknowns_); ++i)
        rows(point.derivatives, m).col(i) = derivative(*found, unknowns_.begin()[i], stack);
      if (place) rows(point.derivatives, m).col(*place) = found->derivatives.rightCols(1);
    }
    for (Index i = 0; i < u.size(); ++i)
      point.derivatives.col(i) *= variables.begin()[i].slope(u[i]);
    return point;
  }

  [[nodiscard]] double scale(const Point& point, std::size_t m) const {
    if (!data_[m].free_scale) return data_[m].scale;
    const Eigen::VectorXd model = weighted(point.values, m);
    const double size = model.stableNorm();
    return size > 0 ? (model / size).dot(weighted(values, m)) / size : 0;
  }

  /// With the scales applied.
  [[nodiscard]] Eigen::VectorXd predictions(const Point& point) const {
    Eigen::VectorXd all = point.values;
    for (std::size_t m = 0; m < data_.size(); ++m) rows(all, m) *= scale(point, m);
    return all;
  }

  /// Unless the scales `follow` u, its Jacobian is that with them held.
  [[nodiscard]] Linearisation linearised(const Point& point, bool follow = true) const {
    Linearisation found{point.u, (predictions(point) - values).cwiseQuotient(errors),
                        point.derivatives};
    for (std::size_t m = 0; m < data_.size(); ++m) {
      const double factor = scale(point, m);
      const Eigen::VectorXd model = factor * weighted(point.values, m);
      for (Index i = 0; i < point.u.size(); ++i) {
        Eigen::VectorXd column = factor * weighted(point.derivatives.col(i), m);
        if (follow && data_[m].free_scale && model.squaredNorm() > 0)
          column -= column.dot(2 * model - weighted(values, m)) / model.squaredNorm() * model;
        rows(found.jacobian, m).col(i) = column;
      }
    }
    return found;
  }

  /// With each free shift moved so that its curve reaches half its peak when the data do.
  [[nodiscard]] Eigen::VectorXd aligned(const Point& point) const {
    Eigen::VectorXd u = point.u;
    for (std::size_t m = 0; m < data_.size(); ++m) {
      if (!shifts[m] || data_[m].times.empty()) continue;
      const auto rise_of = [&](const Eigen::VectorXd& all) {
        const std::span curve(all.data() + starts[m], all.data() + starts[m + 1]);
        const double half = std::ranges::max(curve) / 2;
        const auto risen = std::ranges::find_if(curve, [&](double value) { return value >= half; });
        return risen == curve.end() ? data_[m].times[0]
                                    : data_[m].times.begin()[risen - curve.begin()];
      };
      u[*shifts[m]] +=
          (rise_of(values) - rise_of(point.values)) / variables.begin()[*shifts[m]].unit;
    }
    return u;
  }

  /// Takes the errors of counts from the model. Repeated, that makes Poisson's likelihood the
  /// largest, while errors from the counts themselves would pull a curve down by one count.
  void reweigh(const Point& point) {
    const Eigen::VectorXd model = predictions(point);
    for (std::size_t m = 0; m < data_.size(); ++m) {
      for (Index n = starts[m]; n < starts[m + 1] && data_[m].are_counts; ++n)
        errors[n] = error_of_count(model[n]);
    }
  }

  /// Those of measurement m.
  template <class Matrix>
    requires requires(Matrix& matrix) { matrix.middleRows(0, 0); }
  [[nodiscard]] auto rows(Matrix& all, std::size_t m) const -> decltype(all.middleRows(0, 0)) {
    return all.middleRows(starts[m], starts[m + 1] - starts[m]);
  }

  std::vector<Variable> variables;
  /// The first row of each measurement, and the place of its shift among the variables.
  std::vector<Index> starts{0};
  std::vector<std::optional<Index>> shifts;
  Eigen::VectorXd values, errors;

 private:
  /// An empty channel would otherwise have no error.
  static double error_of_count(double count) { return std::sqrt(std::max(count, 1.0)); }

  [[nodiscard]] Eigen::VectorXd weighted(const Eigen::VectorXd& all, std::size_t m) const {
    return rows(all, m).cwiseQuotient(rows(errors, m));
  }

  [[nodiscard]] bool varies(Index layer, Property property, std::size_t among) const {
    return std::ranges::any_of(std::span(unknowns_).first(among), [&](const Unknown& other) {
      return other.layer == layer && other.property == property;
    });
  }

  void add_variable(const Unknown& unknown) {
    const std::size_t place = variables.size();
    const std::string name = variables.emplace_back(variable_of(unknown, stack_, place)).name;
    if (varies(unknown.layer, unknown.property, place))
      refuse({name, " is among the unknowns twice"});
    if (varies(unknown.layer, Property::scattering, place + 1) &&
        varies(unknown.layer, Property::reduced_scattering, place + 1))
      refuse({name,
              " is not allowed: fit either the scattering of a layer or its reduced scattering"});
    varied_.begin()[unknown.layer] = true;
  }

  [[nodiscard]] Eigen::VectorXd derivative(const Prediction& found, const Unknown& unknown,
                                           const Stack& stack) const {
    const auto place = static_cast<std::size_t>(unknown.layer);
    const auto by = [&](Property property) -> Eigen::VectorXd {
      return found.derivatives.col(Jacobian::column(place, property));
    };
    const double transport = 1 - stack.layers[place].phase.moment(1);
    if (unknown.property == Property::reduced_scattering)
      return by(Property::scattering) / transport;
    if (unknown.property == Property::anisotropy &&
        varies(unknown.layer, Property::reduced_scattering, unknowns_.size()))
      return by(Property::anisotropy) +
             stack.layers[place].scattering / transport * by(Property::scattering);
    return by(unknown.property);
  }

  const Stack& stack_;
  const std::vector<Unknown>& unknowns_;
  const std::vector<Measurement>& data_;
  std::vector<bool> varied_;  // of each layer
  std::vector<Instrument> instruments_;
};

}  // namespace micromacro::detail
