#pragma once

#include <filesystem>
#include <vector>

#include "case.hpp"

// What slab prints and writes once it has solved.
namespace slab {

/// The terms of the balance; for a steady state, their rates.
void print_balance(const micromacro::Balance& balance);
void print_steady_balance(const micromacro::Problem& problem, const micromacro::Solution& steady);

/// Writes `stem`.csv.
void write_profiles(const std::filesystem::path& stem, const std::vector<micromacro::Frame>& frames,
                    bool steady);

/// Prints the least density, and writes `stem`.csv, `stem`_f.csv and a picture for each. `now` is
/// the solution at the last frame.
void write_results(const Case& given, const std::filesystem::path& stem,
                   const std::vector<micromacro::Frame>& frames, const micromacro::Solution& now);

}  // namespace slab
