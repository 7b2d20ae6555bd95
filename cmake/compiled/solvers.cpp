// The time loop, the automatic solves, beams and thermal radiation: all else that needs only Eigen.
#include <micromacro/automatic/features.hpp>
#include <micromacro/automatic/one_group_impl.hpp>
#include <micromacro/automatic/refinement_impl.hpp>
#include <micromacro/diagnostics/roughness.hpp>
#include <micromacro/io/run_state.hpp>
#include <micromacro/solver/solver_impl.hpp>
#include <micromacro/solver/time_step_impl.hpp>
#include <micromacro/stepping/steady.hpp>
#include <micromacro/thermal/thermal_impl.hpp>
#include <micromacro/uncollided/beams.hpp>

namespace micromacro::detail {
template std::unique_ptr<Uncollided> make_beams<void>(const Discretisation&, bool);
}
