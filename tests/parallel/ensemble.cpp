// Runs under mpirun, with one rank and with two.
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
  CHECK(std::ranges::count(outcomes, outcomes[0].rank, &mm::Outcome::rank) ==
        (ranks == 2 ? 1 : count));
}

TEST_CASE("A count that is negative or differs between ranks is refused on all of them", "[mpi]") {
  const int rank = start_mpi().first;
  CHECK_THAT(refusal([&] { return mm::run_ensemble(rank - 1, random_case); }),
             mentions(start_mpi().second == 1 ? "count = -1" : "the same on every rank"));
}
