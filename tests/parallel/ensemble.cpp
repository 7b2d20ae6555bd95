// Runs under mpirun, with one rank, with two, and with four that talk over TCP as nodes do.
#include <micromacro/automatic/one_group.hpp>
#include <micromacro/parallel/ensemble.hpp>

#include "support/random_problem.hpp"

namespace {

/// Starts MPI at its first call, and returns this rank and the number of ranks.
std::pair<int, int> start_mpi() {
  struct Session {
    Session() { MPI_Init(nullptr, nullptr); }
    ~Session() { MPI_Finalize(); }
  };
  static const Session session;
  std::pair<int, int> result;
  MPI_Comm_rank(MPI_COMM_WORLD, &result.first);
  MPI_Comm_size(MPI_COMM_WORLD, &result.second);
  return result;
}

Eigen::VectorXd random_case(Index number) {
  Random random(static_cast<std::uint64_t>(number));
  mm::Problem problem = random_problem(random, 3 + number, 0.1);
  if (number == 4) problem.epsilon = -1;
  if (number == 7) throw 7;
  return solve({2}, problem, 0.05).density().cell_averages();
}

}  // namespace

TEST_CASE("An ensemble gives a plain loop's results and reports what throws", "[mpi]") {
  for (const bool started : {false, true}) {
    if (started) start_mpi();
    const std::vector<mm::Outcome> outcomes = mm::run_ensemble(20, random_case);
    REQUIRE(outcomes.size() == 20);
    CHECK_THAT(outcomes[4].error.value_or(""), mentions("epsilon = -1"));
    CHECK_THAT(outcomes[7].error.value_or(""), mentions("not a std::exception"));
    for (Index i = 0; i < 20; ++i) {
      if (i == 4 || i == 7) continue;
      const Eigen::VectorXd expected = random_case(i);
      CHECK_FALSE(outcomes.begin()[i].error);
      CHECK(outcomes.begin()[i].values == std::vector(expected.begin(), expected.end()));
    }
  }
  CHECK(mm::run_ensemble(0, random_case).empty());
}

TEST_CASE("A spectrum is spread over the ranks in batches, and loses only its bad stack", "[mpi]") {
  start_mpi();
  const auto depth = [](Index n) { return n == 13 ? -1 : 0.1 * static_cast<double>(n); };
  const std::vector<mm::Outcome> outcomes = mm::run_ensemble(4, [&](Index batch) {
    std::vector<mm::Stack> stacks;
    for (Index n = 8 * batch; n < 8 * (batch + 1); ++n)
      stacks.push_back({{{1, 0, depth(n)}}, mm::beam(1.0)});
    std::vector<double> transmittances;
    for (const mm::Attempt& attempt : mm::solve_each(stacks, {.profiles = false}))
      transmittances.push_back(attempt.answer ? attempt.answer->transmittance->value : -1);
    return transmittances;
  });
  for (Index n = 0; n < 32; ++n)
    CHECK_THAT(outcomes.begin()[n / 8].values.begin()[n % 8],
               WithinRel(n == 13 ? -1 : std::exp(-depth(n)), 1e-12));
}

TEST_CASE("Cases go to the ranks that are free", "[mpi]") {
  const int rank = start_mpi().first;
  const int ranks = start_mpi().second;
  // Whoever draws case 0 is held until the last case has run, which another rank must therefore do.
  constexpr Index count = 12;
  const std::vector<mm::Outcome> outcomes = mm::run_ensemble(count, [&](Index number) {
    if (ranks == 2 && number == 0) {
      MPI_Recv(nullptr, 0, MPI_INT, 1 - rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    }
    if (ranks == 2 && number == count - 1)
      MPI_Send(nullptr, 0, MPI_INT, 1 - rank, 0, MPI_COMM_WORLD);
    return rank;
  });
  for (const mm::Outcome& outcome : outcomes)
    CHECK(outcome.values == std::vector<double>{1.0 * outcome.rank});
  if (ranks == 2) CHECK(std::ranges::count(outcomes, outcomes[0].rank, &mm::Outcome::rank) == 1);
}

TEST_CASE("A count that is negative or differs between ranks is refused on all of them", "[mpi]") {
  const int rank = start_mpi().first;
  CHECK_THAT(refusal([&] { return mm::run_ensemble(rank - 1, random_case); }),
             mentions(start_mpi().second == 1 ? "count = -1" : "the same on every rank"));
}

TEST_CASE("Ensembles run again and again on the halves of a split communicator", "[mpi]") {
  const int rank = start_mpi().first;
  MPI_Comm half = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &half);
  for (MPI_Comm comm : {half, MPI_COMM_WORLD}) {
    for (Index count = 0; count < 50; ++count) {
      std::int64_t runs = 0;
      const auto square = [&](Index number) {
        ++runs;
        return number * number;
      };
      const std::vector<mm::Outcome> outcomes = mm::run_ensemble(count, square, comm);
      MPI_Allreduce(MPI_IN_PLACE, &runs, 1, MPI_INT64_T, MPI_SUM, comm);
      CHECK(runs == count);
      for (Index i = 0; i < count; ++i)
        CHECK(outcomes.begin()[i].values == std::vector{static_cast<double>(i * i)});
    }
  }
  MPI_Comm_free(&half);
}
