#pragma once

#include <mpi.h>

#include <climits>
#include <exception>

#include "micromacro/core/errors.hpp"
#include "micromacro/core/numbers.hpp"
#include "micromacro/parallel/case_pool.hpp"

// Independent cases, spread over MPI ranks. Link micromacro::mpi.
namespace micromacro {

/// What one case gave.
struct Outcome {
  std::vector<double> values;
  /// The message of the exception, if the case threw one.
  std::optional<std::string> error;
  /// The rank that ran it.
  int rank = 0;
};

/// Something that takes the number of a case and returns a number or a list of numbers.
template <class F>
concept EnsembleCase =
    std::is_invocable_r_v<double, F&, Index> || std::is_invocable_r_v<detail::Numbers, F&, Index>;

namespace detail {

template <EnsembleCase F>
Outcome run_case(F& run, Index index, int rank) {
  try {
    if constexpr (std::is_invocable_r_v<double, F&, Index>) {
      return {{static_cast<double>(run(index))}, {}, rank};
    } else {
      return {Numbers(run(index)).values, {}, rank};
    }
  } catch (const std::exception& error) {
    return {{}, error.what(), rank};
  } catch (...) {
    return {{}, "an exception that is not a std::exception", rank};
  }
}

/// Sends an outcome from the rank that has it to all the others.
inline void broadcast(Outcome& outcome, MPI_Comm comm) {
  FixedArray<std::int64_t, 2> sizes{std::ssize(outcome.values),
                                    outcome.error ? std::ssize(*outcome.error) : -1};
  check_mpi(MPI_Bcast(&sizes[0], 2, MPI_INT64_T, outcome.rank, comm));
  require_between("run_ensemble: the size of a result", std::max(sizes[0], sizes[1]), 0, INT_MAX);
  outcome.values.resize(static_cast<std::size_t>(sizes[0]));
  check_mpi(
      MPI_Bcast(outcome.values.data(), static_cast<int>(sizes[0]), MPI_DOUBLE, outcome.rank, comm));
  if (sizes[1] < 0) return;
  std::string message =
      outcome.error.value_or(std::string(static_cast<std::size_t>(sizes[1]), ' '));
  check_mpi(MPI_Bcast(message.data(), static_cast<int>(sizes[1]), MPI_CHAR, outcome.rank, comm));
  outcome.error = message;
}

}  // namespace detail

/// Runs the cases 0, ..., count - 1, sharing them out as ranks fall free, and gives every rank all
/// the outcomes in order. Every rank of `comm` must call it with the same count. On one rank, or
/// before MPI_Init, it is a plain loop.
std::vector<Outcome> run_ensemble(Index count, EnsembleCase auto&& run,
                                  MPI_Comm comm = MPI_COMM_WORLD) {
  int started = 0;
  int ranks = 1;
  int rank = 0;
  detail::check_mpi(MPI_Initialized(&started));
  if (started != 0) {
    detail::check_mpi(MPI_Comm_size(comm, &ranks));
    detail::check_mpi(MPI_Comm_rank(comm, &rank));
    detail::FixedArray<std::int64_t, 2> range{count, -count};
    detail::check_mpi(MPI_Allreduce(MPI_IN_PLACE, &range[0], 2, MPI_INT64_T, MPI_MAX, comm));
    if (range[0] != -range[1]) {
      detail::refuse({"run_ensemble: count runs from ", -range[1], " to ", range[0],
                      "; it must be the same on every rank"});
    }
  }
  detail::require_between("run_ensemble: count", count, 0, 100'000'000);
  detail::Buffer<Outcome> outcomes(count);
  if (ranks == 1) {
    for (Index i = 0; i < count; ++i) outcomes[i] = detail::run_case(run, i, rank);
    return outcomes;
  }
  detail::Buffer<int> owners(count);
  detail::CasePool pool(comm, rank, ranks, count);
  while (const std::optional<std::int64_t> drawn = pool.draw()) {
    const auto i = static_cast<Index>(*drawn);
    outcomes[i] = detail::run_case(run, i, rank);
    owners[i] = rank;
  }
  detail::check_mpi(
      MPI_Allreduce(MPI_IN_PLACE, owners.data(), static_cast<int>(count), MPI_INT, MPI_MAX, comm));
  for (Index i = 0; i < count; ++i) {
    outcomes[i].rank = owners[i];
    detail::broadcast(outcomes[i], comm);
  }
  return outcomes;
}

}  // namespace micromacro
