// The resolvent, and the fully implicit stage on it, at every order.
#include <micromacro/implicit/field_resolvent_impl.hpp>
#include <micromacro/implicit/implicit_stage.hpp>

namespace micromacro::detail {
template std::unique_ptr<Stage> make_implicit_stage<1>(const Discretisation&);
template std::unique_ptr<Stage> make_implicit_stage<2>(const Discretisation&);
template std::unique_ptr<Stage> make_implicit_stage<3>(const Discretisation&);
template std::unique_ptr<Stage> make_implicit_stage<4>(const Discretisation&);
template std::unique_ptr<Stage> make_implicit_stage<5>(const Discretisation&);
template std::unique_ptr<FieldResolvent> make_field_resolvent<1>(bool);
template std::unique_ptr<FieldResolvent> make_field_resolvent<2>(bool);
template std::unique_ptr<FieldResolvent> make_field_resolvent<3>(bool);
template std::unique_ptr<FieldResolvent> make_field_resolvent<4>(bool);
template std::unique_ptr<FieldResolvent> make_field_resolvent<5>(bool);
}  // namespace micromacro::detail
