// What groups cost. MICROMACRO_LIBRARIES may name a folder with the OpenMC libraries that
// docs/performance.md lists. Without it the moderators are made up, and there is no core.
#include <cstdlib>
#include <filesystem>

#include <micromacro/groups/automatic.hpp>
#include <micromacro/groups/runtime.hpp>
#include <micromacro/solver/runtime.hpp>
#ifdef MICROMACRO_HAS_HDF5
#include <micromacro/io/openmc.hpp>
#endif

#include "suite.hpp"
#include "support/moderator.hpp"
#include "support/text_table.hpp"

namespace bench {
namespace {

namespace mm = micromacro;
namespace groups = mm::groups;

std::optional<groups::Material> from_library([[maybe_unused]] const char* file,
                                             [[maybe_unused]] const char* name) {
#ifdef MICROMACRO_HAS_HDF5
  if (const char* folder = std::getenv("MICROMACRO_LIBRARIES"))
    return groups::read_openmc(std::filesystem::path(folder) / file, name);
#endif
  return {};
}

/// Under an inflow into the fastest group, on cells that grow from both walls.
groups::Problem lit_moderator(const groups::Material& material, double thickness, mm::Index cells) {
  const double growth = 4 * thickness;
  return {{{{thickness, material}}, mm::inflow_current(1.0)},
          mm::Mesh::regions(
              0, {{thickness / 2, cells / 2, growth}, {thickness, cells / 2, 1 / growth}})};
}

void print_passes(const groups::Material& heavy_water) {
  const support::TextTable table({"heavy water, cm", "passes", "error"});
  for (const double thickness : {10.0, 100.0, 1000.0}) {
    groups::Problem problem = lit_moderator(heavy_water, thickness, 24);
    const groups::Solution usual = groups::solve<3>(problem);
    problem.iteration.tolerance = 1e-13;
    const Eigen::MatrixXd exact = groups::solve<3>(problem).density().coefficients();
    table.row({thickness, usual.passes(),
               (usual.density().coefficients() - exact).norm() / exact.norm()});
  }
}

/// Each group as a problem of its own, with its own phase function or with none.
Suite::Work one_by_one(const groups::Problem& problem, bool is_isotropic) {
  const groups::Material& material = problem.stack.layers[0].material;
  std::vector<mm::Problem> problems;
  for (std::size_t e = 0; e < material.total.size(); ++e) {
    const double scattering = material.transfer[0][e][e];
    std::vector<double> moments;
    moments.reserve(material.transfer.size());
    for (const auto& rows : material.transfer) moments.push_back(rows[e][e] / scattering);
    const mm::Layer layer{.thickness = 10,
                          .scattering = scattering,
                          .absorption = material.total[e] - scattering,
                          .phase = is_isotropic ? mm::Phase() : mm::legendre_moments(moments)};
    problems.push_back(
        mm::Stack{{layer}, problem.stack.left}.problem(problem.mesh, problem.velocities));
  }
  return [problems] {
    for (const mm::Problem& one : problems) mm::steady_state<3>(one, {.flux = mm::Flux::kinetic});
  };
}

void add_polyethylene(Suite& suite, const groups::Material& material) {
  const auto on = [&](mm::Index cells) {
    groups::Problem problem = lit_moderator(material, 10, cells);
    problem.iteration.tolerance = 1e-6;
    return problem;
  };
  const auto solving = [&](mm::Index cells) {
    return suite.time("172 groups, cells = " + std::to_string(cells),
                      [problem = on(cells)]() -> Suite::Work {
                        return [problem] { groups::solve<3>(problem); };
                      });
  };
  const mm::Tally ours = groups::solve<3>(on(16)).tally();
  const mm::Tally fine = groups::solve<5>(lit_moderator(material, 10, 32)).tally();
  for (const std::size_t side : {0U, 1U})
    require_same("polyethylene", std::abs(ours.outgoing.at(side) - fine.outgoing.at(side)), 1e-5);
  const std::string usual = solving(16);
  for (const bool is_isotropic : {false, true}) {
    const std::string name = is_isotropic ? "172 isotropic solves" : "172 solves of one group";
    suite.compare("172 groups / " + name, usual, suite.time(name, [=, problem = on(16)] {
      return one_by_one(problem, is_isotropic);
    }));
  }
  suite.compare("172 groups: ten times the cells", solving(160), usual);
  const auto bytes = [&](mm::Index cells) {
    groups::Problem problem = on(cells);
    const double before = resident_bytes("VmRSS:");
    double peak = 0;
    problem.iteration.observer = [&](std::int64_t) {
      peak = std::max(peak, resident_bytes("VmRSS:"));
    };
    groups::solve<3>(problem);
    return (peak - before) / 1e6;
  };
  support::TextTable({"172 groups, MB", "16 cells", "160 cells"}).row({"", bytes(16), bytes(160)});
}

/// An assembly's width each of UO2, 7% MOX and water, beside a mirror.
void add_core(Suite& suite) {
  groups::Stack core{.layers = {}, .left = mm::reflective()};
  for (const char* name : {"uo2", "mox7", "water"}) {
    const std::optional<groups::Material> material = from_library("c5g7_mgxs.h5", name);
    if (!material) return;
    core.layers.push_back({21.42, *material});
  }
  const auto automatic = [core](double accuracy) {
    return groups::solve(core, {.accuracy = accuracy}, groups::Find::k).eigenvalue->value;
  };
  const mm::Mesh mesh =
      mm::Mesh::regions(0, {{21.42, 4, 0.1}, {32, 3, 10}, {42.84, 4, 0.04}, {64.26, 5, 25}});
  const auto given = [=] {
    return *groups::solve<4>({core, mesh, mm::double_gauss(12), {1e-7}}, groups::Find::k).k();
  };
  require_same("k of the core", std::abs(given() - automatic(1e-8)), 1e-6);
  suite.compare(
      "k to 1e-6: automatic / on a given mesh",
      suite.time("k, automatic", [=]() -> Suite::Work { return [=] { automatic(1e-6); }; }),
      suite.time("k, on a given mesh", [=]() -> Suite::Work { return given; }));
}

}  // namespace

void add_groups(Suite& suite) {
  print_passes(from_library("casmo70_mgxs.h5", "heavy water")
                   .value_or(support::moderator(70, 1, 0.35, 3e-5)));
  add_polyethylene(suite,
                   from_library("HDPE.h5", "").value_or(support::moderator(172, 4, 1.7, 0.027)));
  add_core(suite);
}

}  // namespace bench
