#include <micromacro/groups/krylov.hpp>

namespace micromacro::detail {
template Eigen::VectorXd gmres(const LinearMap&, const Eigen::VectorXd&, double, Index);
template Eigenpair dominant(const LinearMap&, const Eigen::VectorXd&, double, const char*);
}  // namespace micromacro::detail
