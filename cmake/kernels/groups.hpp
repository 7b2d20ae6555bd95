#pragma once

// Included ahead of the programs that use groups, as kernels.hpp is ahead of all.
#include <micromacro/groups/groups.hpp>

namespace micromacro::detail {
extern template Eigen::VectorXd gmres(const LinearMap&, const Eigen::VectorXd&, double, Index);
extern template Eigenpair dominant(const LinearMap&, const Eigen::VectorXd&, double, const char*);
extern template struct GroupsAt<1>;
extern template struct GroupsAt<2>;
extern template struct GroupsAt<3>;
extern template struct GroupsAt<4>;
extern template struct GroupsAt<5>;
}  // namespace micromacro::detail
