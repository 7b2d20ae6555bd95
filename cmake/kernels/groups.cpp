#include "groups.hpp"

#include "kernels.hpp"

namespace micromacro::detail {
extern template std::unique_ptr<FieldResolvent> make_field_resolvent<1>(bool);
extern template std::unique_ptr<FieldResolvent> make_field_resolvent<2>(bool);
extern template std::unique_ptr<FieldResolvent> make_field_resolvent<3>(bool);
extern template std::unique_ptr<FieldResolvent> make_field_resolvent<4>(bool);
extern template std::unique_ptr<FieldResolvent> make_field_resolvent<5>(bool);
template struct GroupsAt<1>;
template struct GroupsAt<2>;
template struct GroupsAt<3>;
template struct GroupsAt<4>;
template struct GroupsAt<5>;
}  // namespace micromacro::detail
