#pragma once

#include <string>
#include <vector>

#include <micromacro/solver/options.hpp>

#include "entry.hpp"

namespace slab {

namespace mm = micromacro;

/// A layered slab, and how to solve it.
struct Case {
  mm::Problem problem;
  mm::Scheme scheme;
  mm::Options options;
  /// The output times, increasing. With none, the steady state is wanted.
  std::vector<double> times;
  /// The range of x that the pictures show.
  double view_from, view_to;

  [[nodiscard]] bool is_steady() const { return times.empty(); }
};

struct KeyHelp {
  std::string name, help;
  bool takes_list;
};

/// The keys of the whole slab, each of which is also a flag, and those of a region.
std::vector<KeyHelp> slab_keys();
std::vector<KeyHelp> region_keys();

/// A later document overrides an earlier one key by key, and its regions replace theirs.
Case make_case(const std::vector<Document>& documents);

}  // namespace slab
