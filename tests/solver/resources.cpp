// Linked with --wrap for each way to allocate, so that Eigen's own calls of malloc count too.
#include <atomic>
#include <limits>

#include "support/random_problem.hpp"

namespace {
std::atomic<std::size_t> bytes_requested = 0;

std::size_t bytes_requested_by(std::invocable auto&& action) {
  const std::size_t before = bytes_requested;
  static_cast<void>(action());
  return bytes_requested - before;
}
}  // namespace

void* real_malloc(std::size_t size) asm("__real_malloc");
void* real_calloc(std::size_t count, std::size_t size) asm("__real_calloc");
void* real_new(std::size_t size) asm("__real__Znwm");
void* real_aligned_new(std::size_t size, std::size_t alignment) asm("__real__ZnwmSt11align_val_t");
void* counted_malloc(std::size_t size) asm("__wrap_malloc");
void* counted_calloc(std::size_t count, std::size_t size) asm("__wrap_calloc");
void* counted_new(std::size_t size) asm("__wrap__Znwm");
void* counted_aligned_new(std::size_t size,
                          std::size_t alignment) asm("__wrap__ZnwmSt11align_val_t");

void* counted_malloc(std::size_t size) {
  bytes_requested += size;
  return real_malloc(size);
}
void* counted_calloc(std::size_t count, std::size_t size) {
  bytes_requested += count * size;
  return real_calloc(count, size);
}
void* counted_new(std::size_t size) {
  bytes_requested += size;
  return real_new(size);
}
void* counted_aligned_new(std::size_t size, std::size_t alignment) {
  bytes_requested += size;
  return real_aligned_new(size, alignment);
}

TEST_CASE("A step allocates nothing", "[unit]") {
  Random random(26);
  for (const mm::Scheme& scheme : all_schemes()) {
    const mm::Problem problem = random_problem(random, 9, 1e-3, walls_for(scheme));
    const mm::Options given{
        .time_step = mm::make_solver(scheme, problem).time_step(),
        .limiter = random.chance(0.3) ? mm::Limiter::before_micro : mm::Limiter::none};
    // A new size of step needs new factors, so the automatic one is tried where it stays the same.
    const support::Exponential driven(mm::telegraph(), 0.5, 0.3);
    for (mm::Solver solver :
         {mm::make_solver(scheme, problem, given),
          mm::make_solver(scheme, support::smooth(40, 0.5)),
          mm::make_solver(scheme, driven.problem(mm::Mesh::uniform(0, 1, 20)))}) {
      while (solver.time() < 20 * solver.step_limit().step) solver.step();
      CAPTURE(scheme.name(), solver.problem().mesh.cells());
      CHECK(bytes_requested_by([&] {
              for (int n = 0; n < 20; ++n) solver.step();
            }) == 0);
      CHECK(bytes_requested_by([&] { return solver.density(); }) > 0);  // so the count works
    }
  }
}

TEST_CASE("A size past a limit is refused before it is allocated", "[unit]") {
  const mm::Problem wide{.mesh = mm::Mesh::uniform(0, 1, 1'000'000),
                         .velocities = mm::gauss_legendre(128),
                         .left = mm::vacuum(),
                         .right = mm::vacuum()};
  const auto check = [](const std::string& words, auto action) {
    std::string message;
    CHECK(bytes_requested_by([&] { message = refusal(action); }) < 20'000);
    CHECK_THAT(message, mentions(words));
  };
  check("from 1 to 10000000", [] { return mm::Mesh::uniform(0, 1, 1'000'000'000'000); });
  check("from 1 to 10000000", [] {
    return mm::Mesh::regions(0, {{1, 6'000'000}, {2, 6'000'000}});
  });
  check("parts = 11", [&] { return wide.mesh.refined(11); });
  check("from 2 to 4096", [] { return mm::gauss_legendre(1'000'000'000); });
  check("unknowns (cells x order x ordinates) = 640000000",
        [&] { return mm::make_solver({5}, wide); });
  check("implicit factors", [&] { return mm::make_solver({3, fully_implicit}, wide); });
  check("implicit factors", [&] { return mm::steady_state<2>(wide); });
}

TEST_CASE("The user's code never sees subnormal numbers flushed", "[unit]") {
  int flushed = 0;
  int calls = 0;
  const auto probe = [&] {
    const volatile double least = std::numeric_limits<double>::min();
    flushed += least / 4 == 0 ? 1 : 0;
    return ++calls;
  };
  for (const mm::Scheme& scheme : schemes({2}, {strategy3, fully_implicit})) {
    mm::Problem problem = support::cold_slab(4, 1);
    problem.source = [&](double, double) { return probe(); };
    problem.left = mm::inflow([&](double, double) { return probe(); });
    mm::make_solver(scheme, problem).advance_to(0.5, [&](const mm::Solver&) { probe(); });
    probe();
  }
  CHECK(calls > 100);
  CHECK(flushed == 0);
}
