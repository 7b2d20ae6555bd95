// All else that needs only Eigen: the paper's stage and its Schur complement at every order, the
// time loop, beams, fans and thermal radiation.
#include <micromacro/diagnostics/roughness.hpp>
#include <micromacro/imex/imex_stage.hpp>
#include <micromacro/imex/schur_complement_impl.hpp>
#include <micromacro/io/run_state.hpp>
#include <micromacro/solver/solver_impl.hpp>
#include <micromacro/solver/time_step_impl.hpp>
#include <micromacro/stepping/steady.hpp>
#include <micromacro/thermal/thermal_impl.hpp>
#include <micromacro/uncollided/beams.hpp>
#include <micromacro/uncollided/fans.hpp>

namespace micromacro::detail {
template std::unique_ptr<Uncollided> make_beams<void>(const Discretisation&, bool);
template std::unique_ptr<Uncollided> make_fans<void>(const Discretisation&, bool);
template std::unique_ptr<Stage> make_imex_stage<1>(const Discretisation&);
template std::unique_ptr<Stage> make_imex_stage<2>(const Discretisation&);
template std::unique_ptr<Stage> make_imex_stage<3>(const Discretisation&);
template std::unique_ptr<Stage> make_imex_stage<4>(const Discretisation&);
template std::unique_ptr<Stage> make_imex_stage<5>(const Discretisation&);
template SchurSolve factor_schur<1>(const Problem&, double);
template SchurSolve factor_schur<2>(const Problem&, double);
template SchurSolve factor_schur<3>(const Problem&, double);
template SchurSolve factor_schur<4>(const Problem&, double);
template SchurSolve factor_schur<5>(const Problem&, double);
}  // namespace micromacro::detail
