#include "results.hpp"

namespace slab {
namespace {

void write_distribution(const Storage& storage, const mm::Solution& now) {
  const mm::Mesh mesh = now.mesh();
  mm::CsvWriter table(storage.path("_f.csv"), {"x", "v", "f"});
  for (mm::Index q = 0; q < now.velocities().size(); ++q) {
    const mm::Field f = now.distribution(q);
    for (mm::Index j = 0; j < mesh.cells(); ++j)
      table.add({mesh.centre(j), now.velocities().nodes()[q], f.in_cell(j, 0)});
  }
  table.commit();
}

void write_walls(const Case& given, const Storage& storage, const Results& results) {
  mm::CsvWriter table(storage.path("_walls.csv"),
                      {"time", "left_incoming", "left_outgoing", "right_incoming", "right_outgoing",
                       "left_specular", "left_direct", "left_diffuse", "right_specular",
                       "right_direct", "right_diffuse"});
  for (const auto& [time, left, right, parts] : results.outputs.walls) {
    table.add({given.is_steady() ? HUGE_VAL : time, left.incoming, left.outgoing, right.incoming,
               right.outgoing, parts[0].specular, parts[0].direct, parts[0].diffuse,
               parts[1].specular, parts[1].direct, parts[1].diffuse});
  }
  table.commit();
}

void write_flows(const Case& given, const Storage& storage, const mm::Solution& now) {
  mm::CsvWriter table(storage.path("_flows.csv"), {"x", "rightward_direct", "rightward_diffuse",
                                                   "leftward_direct", "leftward_diffuse"});
  const Eigen::VectorXd edges = now.mesh().edges();
  for (const double x :
       given.depths.empty() ? std::vector(edges.begin(), edges.end()) : given.depths) {
    const auto [rightward, leftward] = now.flows(x);
    table.add({x, rightward.direct, rightward.diffuse, leftward.direct, leftward.diffuse});
  }
  table.commit();
}

void write_leaving(const Case& given, const Storage& storage, const mm::Solution& now) {
  mm::CsvWriter table(storage.path("_leaving.csv"),
                      {"cosine", "left", "right", "left_reaching", "right_reaching"});
  std::vector<double> cosines = given.goal.cosines;
  for (int n = 1; n <= 20 && given.goal.cosines.empty(); ++n) cosines.push_back(n / 20.0);
  for (const double cosine : cosines) {
    table.add({cosine, now.leaving(mm::Side::left, cosine), now.leaving(mm::Side::right, cosine),
               now.reaching(mm::Side::left, cosine), now.reaching(mm::Side::right, cosine)});
  }
  table.commit();
}

}  // namespace

void write_tables(const Case& given, const Storage& storage, const Results& results) {
  write_distribution(storage, results.last());
  write_walls(given, storage, results);
  write_flows(given, storage, results.last());
  write_leaving(given, storage, results.last());
  given.physics->write_tables(storage, results);
}

}  // namespace slab
