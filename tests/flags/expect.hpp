#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <iomanip>
#include <sstream>
#include <stdexcept>
#include <string>

// Checks that still work under -ffast-math, where Catch2's would take a NaN for a match.

inline void expect(const std::string& what, bool holds) {
  if (!holds) throw std::runtime_error("it is not so that " + what);
}

inline void expect(const std::string& what, double found, double right, double tolerance) {
  const volatile auto bits = std::bit_cast<std::uint64_t>(found);
  const bool is_finite = (bits >> 52U & 0x7ffU) != 0x7ffU;
  std::ostringstream claim;
  claim << std::setprecision(10) << what << ", " << found << ", is " << right;
  expect(claim.str(), is_finite && std::abs(found - right) <= tolerance);
}

template <class Error>
void expect_error(const std::string& what, const auto& action) {
  try {
    action();
  } catch (const Error&) {
    return;
  }
  throw std::runtime_error(what + " went unnoticed");
}

void check_one_group();
void check_groups_and_heat();
void check_fits();
