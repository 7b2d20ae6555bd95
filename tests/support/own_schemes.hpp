#pragma once

#include <string>
#include <vector>

#include "support/common.hpp"
#include "support/sparse_reference.hpp"

// Strategies and time schemes as a user writes them: from nothing, and with public names.

template <bool Current, bool Gradient, bool Absorption>
struct Implicit {
  static constexpr mm::Partition partition{
      .current = Current, .gradient = Gradient, .absorption = Absorption};
};

struct Bdf2 {
  static constexpr int designed_order = 2;
  static constexpr mm::ImexMultistep multistep{
      .steps = 2, .a = {-1.0 / 3, 4.0 / 3}, .b = {-2.0 / 3, 4.0 / 3}, .c = {0, 0, 2.0 / 3}};
};

struct Bdf3 {
  static constexpr int designed_order = 3;
  static constexpr mm::ImexMultistep multistep{.steps = 3,
                                               .a = {2.0 / 11, -9.0 / 11, 18.0 / 11},
                                               .b = {6.0 / 11, -18.0 / 11, 18.0 / 11},
                                               .c = {0, 0, 0, 6.0 / 11}};
};

/// Crank-Nicolson with Adams-Bashforth.
struct Cnab2 {
  static constexpr int designed_order = 2;
  static constexpr mm::ImexMultistep multistep{
      .steps = 2, .a = {0, 1}, .b = {-0.5, 1.5}, .c = {0, 0.5, 0.5}};
};

/// BPR(3,5,3) of Boscarino, Pareschi and Russo (2013), whose stages give u[n] an implicit weight.
struct Bpr353 {
  static constexpr int designed_order = 3;
  static constexpr mm::ImexTableau tableau{
      .stages = 4,
      .explicit_rows = {{{1}, {4.0 / 9, 2.0 / 9}, {0.25, 0, 0.75}, {0.25, 0, 0.75, 0}}},
      .implicit_rows = {
          {{0.5, 0.5}, {5.0 / 18, -1.0 / 9, 0.5}, {0.5, 0, 0, 0.5}, {0.25, 0, 0.75, -0.5, 0.5}}}};
};

/// A MicroMacroSolver of order 3, and the numbers that it was given.
struct OwnScheme {
  reference::Parts parts;
  mm::Scheme scheme;
  mm::Solver (*solver)(const mm::Problem&, const mm::Options&);

  [[nodiscard]] std::string name() const { return scheme.name(); }
  [[nodiscard]] mm::Solution solve(const mm::Problem& problem, double t,
                                   const mm::Options& options) const {
    mm::Solver run = solver(problem, options);
    run.advance_to(t);
    return run.solution();
  }
};

template <mm::StrategyPolicy Strategy, mm::TimeScheme Time>
OwnScheme own_scheme() {
  reference::Parts parts{3, Strategy::partition, Time::designed_order};
  if constexpr (requires { Time::multistep; }) {
    parts.multistep = Time::multistep;
  } else {
    parts.tableau = Time::tableau;
  }
  return {parts, mm::scheme_of<3, Strategy, Time>,
          [](const mm::Problem& problem, const mm::Options& options) -> mm::Solver {
            return mm::MicroMacroSolver<3, Strategy, Time>(problem, options);
          }};
}

/// The eight partitions with explicit streaming.
template <mm::TimeScheme Time>
std::vector<OwnScheme> partitions_with() {
  return []<int... Bits>(std::integer_sequence<int, Bits...>) {
    return std::vector{
        own_scheme<Implicit<Bits % 2 == 1, Bits / 2 % 2 == 1, Bits / 4 == 1>, Time>()...};
  }(std::make_integer_sequence<int, 8>());
}

/// Each of those with each of the four tables.
inline std::vector<OwnScheme> own_schemes() {
  std::vector<OwnScheme> all;
  for (const auto with : {partitions_with<Bdf2>, partitions_with<Bdf3>, partitions_with<Cnab2>,
                          partitions_with<Bpr353>}) {
    for (const OwnScheme& own : with()) all.push_back(own);
  }
  return all;
}
