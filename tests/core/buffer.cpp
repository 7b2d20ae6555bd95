#include <micromacro/core/lanes.hpp>

#include "support/common.hpp"

TEST_CASE("A buffer keeps its elements as it grows, and is copied by value", "[unit]") {
  struct Marked {
    int mark = 7;
  };
  mm::detail::Buffer<Index> numbers(2, 5);
  for (int n = 0; n < 100; ++n) numbers.push_back(numbers[0]);  // from its own storage
  mm::detail::Buffer<Index> copy = numbers;
  numbers.resize(1);
  numbers.resize(3);
  CHECK(std::vector(numbers.begin(), numbers.end()) == std::vector<Index>{5, 0, 0});
  CHECK(std::count(copy.begin(), copy.end(), 5) == 102);
  copy = numbers;
  CHECK((copy.count() == 3 && copy[0] == 5 && copy.data() != numbers.data()));
  CHECK(mm::detail::Buffer<Marked>(3).back().mark == 7);
  const mm::detail::Buffer<mm::detail::Lanes> lanes(3);
  CHECK(std::bit_cast<std::uintptr_t>(lanes.data()) % sizeof(mm::detail::Lanes) == 0);
}
