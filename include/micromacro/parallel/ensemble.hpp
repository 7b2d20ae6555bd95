#pragma once

#include <mpi.h>

#include <climits>
#include <concepts>
#include <cstdint>
#include <exception>
#include <optional>
#include <string>
#include <vector>

#include "micromacro/core/errors.hpp"
#include "micromacro/core/numbers.hpp"
#include "micromacro/core/small.hpp"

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

inline void check_mpi(int status) {
  if (status != MPI_SUCCESS) fail({"run_ensemble: an MPI call failed with error code ", status});
}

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

/// The number of the next case, kept on rank 0. Ranks draw from it by one-sided atomics, so rank 0
/// works like the rest.
class CaseCounter {
 public:
  CaseCounter(MPI_Comm comm, int rank) {
    std::int64_t* next = nullptr;
    check_mpi(MPI_Win_allocate(sizeof *next, sizeof *next, MPI_INFO_NULL, comm, &next, &window_));
    check_mpi(MPI_Win_lock(MPI_LOCK_EXCLUSIVE, rank, 0, window_));
    *next = 0;
    check_mpi(MPI_Win_unlock(rank, window_));
    check_mpi(MPI_Barrier(comm));
  }
  ~CaseCounter() { MPI_Win_free(&window_); }
  CaseCounter(const CaseCounter&) = delete;
  CaseCounter& operator=(const CaseCounter&) = delete;

  Index draw() {
    const std::int64_t one = 1;
    std::int64_t index = 0;
    check_mpi(MPI_Win_lock(MPI_LOCK_SHARED, 0, 0, window_));
    check_mpi(MPI_Fetch_and_op(&one, &index, MPI_INT64_T, 0, 0, MPI_SUM, window_));
    check_mpi(MPI_Win_unlock(0, window_));
    return index;
  }

 private:
  MPI_Win window_ = MPI_WIN_NULL;
};

/// Sends an outcome from the rank that has it to all the others.
inline void broadcast(Outcome& outcome, MPI_Comm comm) {
  Small<std::int64_t, 2> sizes{std::ssize(outcome.values),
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

/// Runs the cases 0, ..., count - 1, each on the first rank to fall free, and gives every rank all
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
    detail::Small<std::int64_t, 2> range{count, -count};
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
  detail::CaseCounter counter(comm, rank);
  for (Index i = counter.draw(); i < count; i = counter.draw()) {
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
