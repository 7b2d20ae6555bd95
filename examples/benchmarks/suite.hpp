#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include <micromacro/micromacro.hpp>

namespace bench {

/// Timings by name, and the ratios between them that are to be printed.
class Suite {
 public:
  using Work = std::function<void()>;

  /// `prepare` sets up, outside the timing, the work that is repeated. Returns the name.
  std::string time(const std::string& name, const std::function<Work()>& prepare);

  void compare(const std::string& about, const std::string& above, const std::string& below) {
    ratios_.push_back({about, above, below});
  }

  /// Runs the timings on Google Benchmark, and prints each ratio of the best times.
  void run() const;

 private:
  struct Ratio {
    std::string about, above, below;
  };
  std::vector<Ratio> ratios_;
  std::map<std::string, std::function<Work()>> timings_;
};

/// Throws unless two things that are compared give the same answer.
void require_same(const std::string& about, double difference, double allowed);

/// Takes `start` steps now, and one more each time.
Suite::Work stepping(micromacro::Solver solver, int start);
/// A warm slab with an inflow on one side. If it is graded, no two of its cells are equal.
micromacro::Problem lit_slab(micromacro::Index cells, micromacro::Index ordinates, bool is_graded);

/// A counter of /proc/self/status, such as "VmRSS:".
double resident_bytes(const std::string& counter);

void add_steps(Suite& suite);
void add_implicit(Suite& suite);
void add_layers(Suite& suite);
void add_transients(Suite& suite);
void add_light(Suite& suite);
void add_groups(Suite& suite);
void add_thermal(Suite& suite);
void add_scaling(Suite& suite);
void print_memory();
/// Searches for each method's quickest setting, and draws error against time.
void add_time_to_error(Suite& suite);

}  // namespace bench
