#include "arkode.hpp"

#include <arkode/arkode_arkstep.h>

#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>
#include <memory>

#include "fast_vector.hpp"
#include "support/stopwatch.hpp"

namespace bench {
namespace {

using Rows = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using Split = ArkodeMethod::Split;

/// rho' = -D+ <v g>,    g' = -(v D_up g - <v D_up g>) / eps - (v D- rho + g) / eps^2
///
/// A state is rho followed by g, in which the ordinate varies fastest so that products vectorise.
class System {
 public:
  System(const mm::MatrixForm& form, Split split)
      : split_(split),
        epsilon_(form.problem.epsilon),
        second_moment_(form.problem.velocities.second_moment()),
        mass_(form.M.diagonal()),
        v_(form.problem.velocities.nodes()),
        w_(form.problem.velocities.weights()),
        wv_(w_.cwiseProduct(v_)),
        minus_(mass_.cwiseInverse().asDiagonal() * form.D_minus),
        plus_(mass_.cwiseInverse().asDiagonal() * form.D_plus),
        streaming_(mass_.size(), v_.size()) {}

  [[nodiscard]] Index size() const { return mass_.size() * (v_.size() + 1); }

  void rate(bool implicit, N_Vector y, N_Vector out) {
    const double stiff = 1 / (epsilon_ * epsilon_);
    g(out) = (implicit ? -stiff : 0) * g(y);
    rho(out).setZero();
    if (implicit == (split_ != Split::scattering)) {
      work_.noalias() = g(y) * wv_;
      rho(out).noalias() -= plus_ * work_;
      work_.noalias() = minus_ * rho(y);
      g(out).noalias() -= work_ * (stiff * v_).transpose();
    }
    if (implicit == (split_ == Split::everything)) {
      const Index half = v_.size() / 2;
      streaming_.leftCols(half).noalias() = plus_ * g(y).leftCols(half);
      streaming_.rightCols(half).noalias() = minus_ * g(y).rightCols(half);
      work_.noalias() = streaming_ * wv_;
      g(out) -= ((streaming_ * v_.asDiagonal()).colwise() - work_) / epsilon_;
    }
  }

  /// x = (1 - gamma G)^-1 b, where G is the implicit part.
  void solve(double gamma, N_Vector b, N_Vector x) {
    const double squared = epsilon_ * epsilon_;
    if (split_ != Split::scattering && std::abs(gamma - gamma_) > 1e-12 * gamma) factor(gamma);
    if (split_ == Split::everything) {
      values(x) = Eigen::VectorXd(lu_.solve(values(b).matrix()));
      return;
    }
    g(x) = squared / (squared + gamma) * g(b);
    rho(x) = rho(b);
    if (split_ == Split::scattering) return;
    work_.noalias() = g(x) * wv_;
    rho(x).noalias() -= gamma * (plus_ * work_);
    work_ = mass_.cwiseProduct(rho(x));
    rho(x) = schur_.solve(work_);
    work_.noalias() = minus_ * rho(x);
    g(x).noalias() -= work_ * (gamma / (squared + gamma) * v_).transpose();
  }

  Eigen::Map<Eigen::VectorXd> rho(N_Vector y) const {
    return {N_VGetArrayPointer(y), mass_.size()};
  }

  void* integrator = nullptr;
  support::Stopwatch watch;

 private:
  using Micro = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  using Sparse = Eigen::SparseMatrix<double>;

  Eigen::Map<Micro> g(N_Vector y) const {
    return {N_VGetArrayPointer(y) + mass_.size(), mass_.size(), v_.size()};
  }

  void factor(double gamma) {
    const bool first = std::exchange(gamma_, gamma) == 0;
    if (split_ == Split::coupled) {
      Sparse h = mass_.asDiagonal() * plus_ * minus_;
      h *= -second_moment_ * gamma * gamma / (epsilon_ * epsilon_ + gamma);
      h.diagonal() += mass_;
      if (first) schur_.analyzePattern(h);
      schur_.factorize(h);
    } else {
      const Sparse matrix = whole_matrix(gamma);
      if (first) lu_.analyzePattern(matrix);
      lu_.factorize(matrix);
    }
  }

  [[nodiscard]] Sparse whole_matrix(double gamma) const {
    const Index n = mass_.size();
    const Index count = v_.size();
    const double stiff = gamma / (epsilon_ * epsilon_);
    std::vector<Eigen::Triplet<double, Index>> entries;
    for (Index i = 0; i < size(); ++i) entries.emplace_back(i, i, i < n ? 1 : 1 + stiff);
    for (Index i = 0; i < n; ++i) {
      for (Index q = 0; q < count; ++q) {
        const auto at = [&](Index row, Index ordinate) { return n + row * count + ordinate; };
        using Entry = Rows::InnerIterator;
        for (Entry e(plus_, i); e; ++e)
          entries.emplace_back(i, at(e.col(), q), gamma * wv_[q] * e.value());
        for (Entry e(minus_, i); e; ++e)
          entries.emplace_back(at(i, q), e.col(), stiff * v_[q] * e.value());
        for (Entry e(v_[q] > 0 ? minus_ : plus_, i); e; ++e) {
          for (Index p = 0; p < count; ++p) {
            entries.emplace_back(at(i, p), at(e.col(), q),
                                 gamma / epsilon_ * ((p == q ? v_[q] : 0) - wv_[q]) * e.value());
          }
        }
      }
    }
    Sparse matrix(size(), size());
    matrix.setFromTriplets(entries.begin(), entries.end());
    return matrix;
  }

  Split split_;
  double epsilon_, second_moment_;
  double gamma_ = 0;
  Eigen::VectorXd mass_, v_, w_, wv_, work_;
  Rows minus_, plus_;
  Micro streaming_;
  Eigen::SimplicialLDLT<Sparse> schur_;
  Eigen::SparseLU<Sparse> lu_;
};

template <bool Implicit>
int rate(double /*t*/, N_Vector y, N_Vector out, void* system) {
  static_cast<System*>(system)->rate(Implicit, y, out);
  return static_cast<System*>(system)->watch.seconds() < 0.5 ? 0 : -1;  // far behind other settings
}

SUNLinearSolver direct_solver(System& system, SUNContext context) {
  SUNLinearSolver solver = SUNLinSolNewEmpty(context);
  solver->content = &system;
  solver->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_MATRIX_EMBEDDED; };
  solver->ops->solve = [](SUNLinearSolver self, SUNMatrix, N_Vector x, N_Vector b, double) {
    auto* owner = static_cast<System*>(self->content);
    double gamma = 0;
    ARKStepGetCurrentGamma(owner->integrator, &gamma);
    owner->solve(gamma, b, x);
    return 0;
  };
  return solver;
}

void set_ars_tables(void* integrator) {
  const mm::ImexTableau& ars = mm::ImexRk<3>::tableau;
  const auto table = [](const mm::ImexTableau::Rows& rows) {
    Eigen::Matrix<double, 5, 5, Eigen::RowMajor> a = Eigen::Matrix<double, 5, 5>::Zero();
    for (Index i = 0; i < 20; ++i) a(1 + i / 5, i % 5) = rows[i / 5][i % 5];
    Eigen::Matrix<double, 5, 1> times = a.rowwise().sum();
    return std::shared_ptr<ARKodeButcherTableMem>(
        ARKodeButcherTable_Create(5, 3, 0, times.data(), a.data(), &a(4, 0), nullptr),
        ARKodeButcherTable_Free);
  };
  ARKStepSetTables(integrator, 3, 0, table(ars.implicit_rows).get(),
                   table(ars.explicit_rows).get());
}

}  // namespace

std::vector<ArkodeMethod> arkode_methods() {
  std::vector<ArkodeMethod> methods;
  for (const auto& [name, split] :
       {std::pair(", scattering", Split::scattering), std::pair(", Schur", Split::coupled)}) {
    methods.push_back({std::string("ARS443") + name, split, -1, -1});
    methods.push_back({std::string("ARK324") + name, split, ARKODE_ARK324L2SA_DIRK_4_2_3,
                       ARKODE_ARK324L2SA_ERK_4_2_3});
    methods.push_back({std::string("ARK437") + name, split, ARKODE_ARK437L2SA_DIRK_7_3_4,
                       ARKODE_ARK437L2SA_ERK_7_3_4});
    methods.push_back({std::string("ARK548") + name, split, ARKODE_ARK548L2SAb_DIRK_8_4_5,
                       ARKODE_ARK548L2SAb_ERK_8_4_5});
  }
  methods.push_back({"SDIRK534, LU", Split::everything, ARKODE_SDIRK_5_3_4, -1});
  methods.push_back({"ESDIRK547, LU", Split::everything, ARKODE_ESDIRK547L2SA2_7_4_5, -1});
  return methods;
}

Eigen::VectorXd solve_by_arkode(const mm::MatrixForm& form, const Eigen::VectorXd& initial,
                                double t, const ArkodeMethod& method, Index steps,
                                double tolerance) {
  SUNContext context = nullptr;
  SUNContext_Create(nullptr, &context);
  System system(form, method.split);
  N_Vector y = fast_vector(system.size(), context);
  N_VConst(0, y);
  system.rho(y) = initial;
  void* integrator = system.integrator = ARKStepCreate(
      method.split == Split::everything ? nullptr : rate<false>, rate<true>, 0, y, context);
  SUNLinearSolver solver = direct_solver(system, context);
  ARKStepSetErrFile(integrator, nullptr);
  ARKStepSetUserData(integrator, &system);
  ARKStepSStolerances(integrator, tolerance, tolerance);
  ARKStepSetLinearSolver(integrator, solver, nullptr);
  ARKStepSetLinear(integrator, 0);
  ARKStepSetDeduceImplicitRhs(integrator, SUNTRUE);
  ARKStepSetInterpolantType(integrator, ARK_INTERP_LAGRANGE);  // needs no extra right-hand side
  ARKStepSetInterpolantDegree(integrator, 1);
  ARKStepSetStopTime(integrator, t);
  ARKStepSetMaxNumSteps(integrator, steps > 0 ? steps + 2 : 1000);
  ARKStepSetFixedStep(integrator, steps > 0 ? t / static_cast<double>(steps) : 0);
  if (method.implicit_table < 0) {
    set_ars_tables(integrator);
  } else {
    ARKStepSetTableNum(integrator, static_cast<ARKODE_DIRKTableID>(method.implicit_table),
                       static_cast<ARKODE_ERKTableID>(method.explicit_table));
  }
  double reached = 0;
  const int status = ARKStepEvolve(integrator, t, y, &reached, ARK_NORMAL);
  Eigen::VectorXd density = system.rho(y) * (status < 0 ? NAN : 1);
  ARKStepFree(&integrator);
  SUNLinSolFreeEmpty(solver);
  N_VDestroy(y);
  SUNContext_Free(&context);
  return density;
}

}  // namespace bench
