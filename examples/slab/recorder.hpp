#pragma once

#include <cmath>
#include <cstddef>

#include <micromacro/io/csv.hpp>

#include "case.hpp"
#include "journal.hpp"

namespace slab {

/// Takes the outputs of one solve as they come. The profiles go to the disk at once, and only so
/// many stay in memory, whatever the number of output times.
class Recorder {
 public:
  /// The least density at 9 points in each cell of each output.
  struct Least {
    double density = HUGE_VAL;
    double x = 0;
    double time = 0;
  };

  Recorder(const Case& given, const Storage& storage);

  void add(const mm::Solution& now);
  /// Reads the outputs before a checkpoint back.
  void resume(const mm::Solution& now);
  /// Puts the profiles so far in NAME.csv, if there are any.
  void commit();
  /// So many of the outputs at most, with the first and the last.
  [[nodiscard]] mm::Outputs sample(std::size_t most) const;

  Journal journal;
  mm::Outputs outputs;
  /// The further ones of the physics, for each of the frames.
  std::vector<std::vector<mm::Field>> fields;
  Least least;

 private:
  void keep(const mm::Frame& frame, const mm::WallRecord& walls, std::vector<mm::Field> further);

  const Case& given_;
  std::string path_;
  mm::CsvWriter profiles_;
};

}  // namespace slab
