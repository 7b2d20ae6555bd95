#include "results.hpp"

namespace slab {

void write_tables(const Case& given, const Storage& storage, const Results& results) {
  const mm::Solution& now = results.last();
  const mm::Mesh mesh = now.mesh();
  mm::CsvWriter distribution(storage.path("_f.csv"), {"x", "v", "f"});
  for (mm::Index q = 0; q < now.velocities().size(); ++q) {
    const mm::Field f = now.distribution(q);
    for (mm::Index j = 0; j < mesh.cells(); ++j)
      distribution.add({mesh.centre(j), now.velocities().nodes()[q], f.in_cell(j, 0)});
  }
  distribution.commit();

  mm::CsvWriter walls(storage.path("_walls.csv"), {"time", "left_incoming", "left_outgoing",
                                                   "right_incoming", "right_outgoing"});
  for (const auto& [time, left, right] : results.outputs.walls) {
    walls.add({given.is_steady() ? HUGE_VAL : time, left.incoming, left.outgoing, right.incoming,
               right.outgoing});
  }
  walls.commit();
}

}  // namespace slab
