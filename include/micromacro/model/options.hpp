#pragma once

#include "micromacro/model/signal.hpp"

namespace micromacro {

/// The flux on the faces between cells; see docs/method.md.
enum class Flux : std::uint8_t {
  /// The paper's where the medium is smooth, and the kinetic upwind flux on f where it is not.
  /// Under a beam it is the same as kinetic.
  automatic,
  /// The paper's on every face. A thick absorber then acts as a mirror from one side.
  alternating,
  /// As automatic, and upwind in every cell that is not diffusive even if the medium is smooth. An
  /// unresolved front then sends nothing backward.
  kinetic,
};

/// How the first steps are taken, at t = 0 and again after each breakpoint.
enum class Start : std::uint8_t {
  /// The graded start, with only as many levels as the data need.
  automatic,
  /// The paper's first approach: whole steps of the Runge-Kutta scheme of one order less.
  runge_kutta,
  runge_kutta_same_order,
  /// The paper's second approach: adaptive steps of BDF1, BDF2, ..., and then a ramp.
  bdf_ramp,
  /// Steps that double from a tiny one, which keeps the order through an initial layer.
  graded,
};

/// Whether, and when, the oscillation-eliminating limiter acts on rho in each step.
enum class Limiter : std::uint8_t {
  none,
  after_step,
  /// Before g is solved for. That differs from after_step with Strategies 2 and 3 only.
  before_micro,
};

/// What a tolerance is relative to.
enum class ErrorScale : std::uint8_t {
  /// The largest size that the solution has had, or will surely have within the call.
  largest,
  /// Its present size, so that a solution that dies away keeps its digits.
  present,
  /// The largest, but at most 30 times the present, so that a tail keeps its first digits.
  blended,
};

/// true or false. Only a program that gives one compiles the code that it asks for.
class ExactUncollided {
 public:
  ExactUncollided() = default;
  template <std::same_as<bool> Flag, class Unused = void>
  ExactUncollided(Flag is_wanted)
      : factory_(is_wanted ? &detail::make_fans<Unused> : nullptr), is_given_(true) {}

  explicit operator bool() const { return factory_ != nullptr; }
  /// If not, a solver takes it as false, and a goal chooses.
  [[nodiscard]] bool is_given() const { return is_given_; }
  /// For the library's own use.
  friend detail::UncollidedFactory fan_factory(ExactUncollided choice) { return choice.factory_; }

 private:
  detail::UncollidedFactory factory_ = nullptr;
  bool is_given_ = false;
};

struct Options {
  /// Replaces the automatic step, even above the stability limit. With a tolerance, caps the step.
  std::optional<double> time_step = {};
  Start start = Start::automatic;
  /// Chooses the steps so that the error in time, relative and in the L1 norm, is about this.
  std::optional<double> tolerance = {};
  Limiter limiter = Limiter::none;
  /// Interpolates sigma u at the Gauss points, instead of projecting it.
  bool nodal_cross_sections = false;
  /// Makes absorption implicit where the strategy leaves it explicit, as Strategies 1 and 2 do.
  bool implicit_absorption = false;
  /// Takes rho on a face from the right and <v g> from the left.
  bool mirrored_fluxes = false;
  /// The most threads. Small problems, and builds without OpenMP, use one.
  int threads = 1;
  /// The most steps that one call may take.
  std::int64_t step_budget = 100'000'000;
  /// For Start::bdf_ramp: the ratio nu of successive steps, and the error allowed in the first
  /// ones. That is by default the paper's, 1e-4 (10 / cells)^order.
  double ramp_ratio = 2;
  std::optional<double> ramp_tolerance = {};
  Flux flux = Flux::automatic;
  ErrorScale error_scale = ErrorScale::largest;
  /// The shortest undeclared pulse in the data that the steps must see; by default 1/1024 of each
  /// call's span. Infinity saves the search.
  std::optional<double> shortest_feature = {};
  /// No step exceeds this share of time_step. Under a tolerance, none grows beyond
  /// step_share t / 2 either, where t is the time since the last start.
  std::optional<double> step_share = {};
  /// For RadauIIA under a tolerance, when only the output times matter. The first steps toward each
  /// are this share of its time since the last start, and do not resolve what is over by then.
  std::optional<double> first_step_share = {};
  /// Follows the particles of inflows, sources and initial data exactly until they first collide,
  /// as those of a beam always are. The data must be constant in layers, and between their
  /// switches.
  ExactUncollided exact_uncollided = {};
};

/// A step, and what sets it.
struct StepLimit {
  double step = detail::infinity;
  /// The cell that sets it, or -1 if none does.
  Index cell = -1;
  /// In words, such as "stability in cell 3, from x = 0.15 to 0.2".
  std::string reason = "nothing";
};

}  // namespace micromacro
