#include "groups.hpp"

#include "kernels.hpp"

namespace micromacro::detail {
template struct GroupsAt<1>;
template struct GroupsAt<2>;
template struct GroupsAt<3>;
template struct GroupsAt<4>;
template struct GroupsAt<5>;
}  // namespace micromacro::detail
