#pragma once

#include <Eigen/Core>

// Spectra, made safe against two things that a user's own build may bring.

// It takes the columns of its matrices to be contiguous. Within its namespace, this makes them so.
#if defined(EIGEN_DEFAULT_TO_ROW_MAJOR)
#if defined(SPECTRA_ARNOLDI_H) || defined(SPECTRA_UPPER_HESSENBERG_QR_H)
#error "With EIGEN_DEFAULT_TO_ROW_MAJOR, include micromacro/groups before any header of Spectra"
#endif
namespace Spectra::Eigen {
using namespace ::Eigen;
template <class Scalar, int Rows, int Columns,
          int Options = Rows == 1 && Columns != 1 ? RowMajor : ColMajor>
using Matrix = ::Eigen::Matrix<Scalar, Rows, Columns, Options>;
}  // namespace Spectra::Eigen
#endif

// X11 defines a macro with the name of one of its types.
#pragma push_macro("Complex")
#undef Complex
#include <Spectra/GenEigsSolver.h>
#pragma pop_macro("Complex")
