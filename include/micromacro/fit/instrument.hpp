#pragma once

#include "micromacro/automatic/exact_layers.hpp"
#include "micromacro/fit/measurement.hpp"

namespace micromacro::detail {

/// What a stack would give for one measurement, at a unit scale.
struct Prediction {
  Eigen::VectorXd values;
  /// The columns of a Jacobian for the layers, and last that of the shift.
  Eigen::MatrixXd derivatives;
  /// Whether the effort would pay for the next level.
  bool may_refine = true;
};

/// R_measured = R * response, or |H| and -arg H at a frequency
///
/// One measurement, as a solve of exact layers. The response becomes the shape of the light, so the
/// inversion makes the convolution, and it is exact.
class Instrument {
 public:
  /// `name` is for messages.
  Instrument(const Measurement& measurement, const Stack& stack, std::string name)
      : data_(measurement), name_(std::move(name)) {
    require_coherent();
    require_numbers();
    const LayeredSlab slab(stack, {});
    lit_ = slab.drives.empty() ? 0 : static_cast<int>(slab.drives[0].place);
    if (!slab.has_free_signal && !slab.is_lit_from_one_side()) {
      refuse({"a fit is not allowed unless light falls on one wall alone, with no source and no ",
              "initial data: it is of a reflectance or a transmittance"});
    }
    wall_ = is_reflected() ? lit_ : 1 - lit_;
    if (!slab.is_open(wall_))
      refuse({name_, ": a transmittance is not allowed, since the far wall lets nothing out"});
    light_ = slab.wall(lit_);
    on_ = lit_ == 0 ? stack.left_on : stack.right_on;
    if (data_.response) shape_light(*data_.response);
    if (!data_.times.empty() && data_.times.back() <= data_.shift + start_) {
      refuse({name_, ": times that end at ", data_.times.back(), " are not allowed: the light ",
              "begins only at ", data_.shift + start_});
    }
  }

  /// A shift that changes the prediction by about its own size.
  [[nodiscard]] double shift_unit() const {
    if (data_.times.empty())
      return 1 / (2 * std::numbers::pi * std::ranges::max(data_.frequencies));
    return (data_.times.back() - data_.shift - start_) / 20;
  }

  /// At one level of a LayerSequence, with the derivatives for the `varied` layers. None if it was
  /// stopped.
  [[nodiscard]] std::optional<Prediction> predict(Stack stack, double shift,
                                                  const std::vector<bool>& varied, int level,
                                                  double effort,
                                                  const std::function<bool()>& should_stop) const {
    (lit_ == 0 ? stack.left : stack.right) = light_;
    (lit_ == 0 ? stack.left_on : stack.right_on) = on_;
    // With these, the rays of a level do not change with the unknowns, and its start is so thin
    // that a change in the number of doublings does not show.
    Goal goal{
        .accuracy = 1e-6, .relative = data_.times.empty(), .effort = effort, .profiles = false};
    goal.frequencies = data_.frequencies;
    for (const double t : data_.times) {
      if (t - shift - start_ > 0) goal.times.push_back(t - shift - start_);
    }
    const Index count = std::ssize(data_.values);
    const Index columns = Jacobian::column(stack.layers.size(), {});
    Prediction found{Eigen::VectorXd::Zero(count), Eigen::MatrixXd::Zero(count, columns + 1)};
    if (goal.times.empty() && !data_.times.empty()) return found;
    const auto method = exact_layers(stack, goal, "", {{wall_ == 0, wall_ == 1}, varied});
    const std::optional<Outputs> run = method->solve(level, should_stop);
    if (!run) return {};
    const auto [work, memory] = method->spare_effort(level + 1, {});
    found.may_refine = work >= 1 && memory >= 1;
    data_.times.empty() ? read_steady(*run, shift, found) : read_curve(*run, found);
    return found;
  }

 private:
  [[nodiscard]] bool is_lag() const { return data_.observable >= Observable::reflectance_lag; }
  [[nodiscard]] bool is_reflected() const {
    return data_.observable == Observable::reflectance ||
           data_.observable == Observable::reflectance_lag;
  }

  void require_coherent() const {
    const bool is_curve = !data_.times.empty();
    const std::array<std::pair<bool, const char*>, 9> faults{{
        {is_curve && !data_.frequencies.empty(), "frequencies are not allowed beside times"},
        {is_lag() && std::ranges::count(data_.frequencies, 0) == std::ssize(data_.frequencies),
         "a lag is not allowed without a frequency above 0"},
        {data_.response && !is_curve, "a response is not allowed without times"},
        {(data_.free_shift || data_.shift != 0) && !is_curve && !is_lag(),
         "a shift is not allowed, except for a curve in time or a lag"},
        {is_lag() && (data_.free_scale || data_.scale != 1 || data_.are_counts),
         "a scale or counts are not allowed for a lag"},
        {data_.free_scale && data_.scale != 1, "a scale is not allowed beside free_scale"},
        {data_.are_counts && !data_.errors.empty(), "errors are not allowed beside counts"},
        {!data_.are_counts && data_.errors.empty(),
         "values with no errors are not allowed: give their standard deviations, or say that they "
         "are counts"},
        {!data_.has_specular && !is_reflected(),
         "only a reflectance has a specular part to leave out"},
    }};
    for (const auto& [is_there, fault] : faults) {
      if (is_there) refuse({name_, ": ", fault});
    }
  }

  void require_numbers() const {
    const auto named = [&](const char* member, std::size_t n) {
      return text({name_, ".", member, "[", n, "]"});
    };
    const std::size_t count = data_.values.size();
    const std::size_t points = data_.times.size() + data_.frequencies.size();
    require_between(text({name_, ": the number of values"}).c_str(), std::ssize(data_.values), 1,
                    limits::rows);
    if ((points > 0 && points != count) ||
        (data_.errors.size() > 1 && data_.errors.size() != count)) {
      refuse({name_, ": ", count, " values are not allowed with ", points,
              " times or frequencies and ", data_.errors.size(),
              " errors: each value must have its own, or all share one error"});
    }
    for (std::size_t n = 0; n < count; ++n) {
      require_between(named("values", n).c_str(), data_.values[n], data_.are_counts ? 0 : -1e100,
                      1e100);
      if (n < data_.errors.size())
        require_between(named("errors", n).c_str(), data_.errors[n], 1e-100, 1e100);
      if (data_.times.empty()) continue;
      require_between(named("times", n).c_str(), data_.times[n], -1e300, 1e300);
      if (n > 0 && data_.times[n] <= data_.times[n - 1]) {
        refuse({named("times", n), " = ", data_.times[n], " is not allowed: it must be later than ",
                data_.times[n - 1]});
      }
    }
    require_positive((name_ + ".scale").c_str(), data_.scale);
    require_between((name_ + ".shift").c_str(), data_.shift, -1e300, 1e300);
  }

  /// The light follows the response, which is moved to begin at t = 0 and given a unit area.
  void shape_light(const Tabulated& response) {
    if (!on_.is_always() || light_.beam.current.depends_on_time() || !light_.data.is_constant()) {
      refuse({name_,
              ": a response is not allowed beside light that is switched, or is a table or a ",
              "function: leave it on at a constant strength, and the response gives its shape"});
    }
    std::vector<double> times = response.times();
    start_ = times[0];
    for (double& t : times) t -= start_;
    on_.until = times.back();
    const double area = Schedule(on_, Tabulated(times, response.values())).integral(on_.until);
    require_positive((name_ + ": the area under the response").c_str(), area);
    const auto scaled = [&](double strength) {
      std::vector<double> values = response.values();
      for (double& value : values) value *= strength / area;
      return Tabulated(times, values);
    };
    if (!light_.beam.current.is_zero()) light_.beam.current = scaled(light_.beam.current(0));
    if (light_.data(0, 0) != 0) light_.data = scaled(light_.data(0, 0));
  }

  /// The first values may be from before the light.
  void read_curve(const Outputs& run, Prediction& found) const {
    const Index columns = found.derivatives.cols() - 1;
    const double left_out = data_.has_specular ? 0 : 1;
    for (Index k = 0, n = found.values.size() - std::ssize(run.walls);
         const WallRecord& now : run.walls) {
      const Jacobian::Block<double>& row = run.jacobian->currents[k++];
      const Parts& parts = now.parts.begin()[wall_];
      found.values[n] = (1 - left_out) * parts.specular + parts.direct + parts.diffuse;
      for (Index i = 0; i < columns; ++i) found.derivatives(n, i) = row[i][wall_];
      found.derivatives(n++, columns) = left_out * row[columns + 1][wall_] - row[columns][wall_];
    }
  }

  /// The steady state is the frequency 0.
  void read_steady(const Outputs& run, double shift, Prediction& found) const {
    const Tally& tally = data_of(*run.last).tally;
    const double incoming = tally.incoming.begin()[lit_];
    const double left_out = data_.has_specular ? 0 : tally.parts.begin()[wall_].specular / incoming;
    const Index columns = found.derivatives.cols() - 1;
    for (Index n = 0; n < found.values.size(); ++n) {
      const Harmonic* at = run.harmonics.empty() ? nullptr : &run.harmonics.begin()[n];
      const ComplexNumber h = (at == nullptr    ? tally.outgoing.begin()[wall_] / incoming
                               : is_reflected() ? at->reflectance
                                                : at->transmittance) -
                              left_out;
      const ComplexNumber turn = std::polar(1 / incoming, -std::arg(h));
      for (Index i = 0; i < columns; ++i) {
        const ComplexNumber change = turn * (at == nullptr ? run.jacobian->tally[i][wall_]
                                                           : run.jacobian->harmonics[n][i][wall_]);
        found.derivatives(n, i) = is_lag() ? -change.imag() / std::abs(h) : change.real();
      }
      found.values[n] = std::abs(h);
      if (!is_lag()) continue;
      // A lag is known only up to whole turns.
      const double rate = found.derivatives(n, columns) = 2 * std::numbers::pi * at->frequency;
      const double measured = data_.values.begin()[n];
      found.values[n] =
          measured + std::remainder(rate * shift - std::arg(h) - measured, 2 * std::numbers::pi);
    }
  }

  const Measurement& data_;
  std::string name_;
  int lit_ = 0, wall_ = 0;
  Boundary light_;
  Window on_;
  double start_ = 0;  // of the response
};

}  // namespace micromacro::detail
