#pragma once

// Included ahead of each of this project's programs: the time loop and the stages are in a
// library.
#include <micromacro/implicit/field_resolvent.hpp>
#include <micromacro/micromacro.hpp>

namespace micromacro::detail {
extern template class TimeLoop<Trajectory>;
extern template std::unique_ptr<Stage> make_imex_stage<1>(const Slab&);
extern template std::unique_ptr<Stage> make_imex_stage<2>(const Slab&);
extern template std::unique_ptr<Stage> make_imex_stage<3>(const Slab&);
extern template std::unique_ptr<Stage> make_imex_stage<4>(const Slab&);
extern template std::unique_ptr<Stage> make_imex_stage<5>(const Slab&);
extern template std::unique_ptr<Stage> make_implicit_stage<1>(const Slab&);
extern template std::unique_ptr<Stage> make_implicit_stage<2>(const Slab&);
extern template std::unique_ptr<Stage> make_implicit_stage<3>(const Slab&);
extern template std::unique_ptr<Stage> make_implicit_stage<4>(const Slab&);
extern template std::unique_ptr<Stage> make_implicit_stage<5>(const Slab&);
extern template std::unique_ptr<FieldResolvent> make_field_resolvent<1>(bool);
extern template std::unique_ptr<FieldResolvent> make_field_resolvent<2>(bool);
extern template std::unique_ptr<FieldResolvent> make_field_resolvent<3>(bool);
extern template std::unique_ptr<FieldResolvent> make_field_resolvent<4>(bool);
extern template std::unique_ptr<FieldResolvent> make_field_resolvent<5>(bool);
}  // namespace micromacro::detail
