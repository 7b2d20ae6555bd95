#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include <micromacro/strategy/strategies.hpp>

// What the programs call the library's choices.
namespace support {

template <std::regular T>
using Names = std::vector<std::pair<std::string, T>>;

inline Names<micromacro::StrategyKind> names_of(micromacro::StrategyKind /*any*/) {
  using enum micromacro::StrategyKind;
  return {{"1", strategy1}, {"2", strategy2}, {"3", strategy3}, {"implicit", fully_implicit}};
}

inline Names<micromacro::Wall> names_of(micromacro::Wall /*any*/) {
  using enum micromacro::Wall;
  return {{"upwind", upwind}, {"close_loop", close_loop}, {"half_space", half_space}};
}

template <std::regular T>
std::string name_of(T value) {
  return names_of(value).at(static_cast<std::size_t>(value)).first;
}

}  // namespace support
