#include <micromacro/groups/automatic.hpp>

#include "support/program.hpp"

using namespace support;

int main(int argc, char** argv) {
  double reactivity = 0.002;
  Program program("core",
                  "A reflected core in two groups, after Sood, Forster and Parsons: its k, and its "
                  "answer to a step in reactivity. The speeds and the precursors are made up.",
                  {{"--reactivity", &reactivity, "(k - 1) / k after the step"}});
  return program.run(argc, argv, [&] {
    const mm::groups::Material fuel{
        .total = {0.88721, 2.9727},
        .transfer = {{{0.83892, 0.04635}, {0.000767, 2.9183}}},
        .yields = {{.nu_fission = {0.00209, 0.07341}}, {.nu_fission = {0, 0.0005}, .decay = 0.08}},
        .speeds = {1e7, 3e5}};
    const mm::groups::Material water{.total = {0.88798, 2.9865},
                                     .transfer = {{{0.83975, 0.04749}, {0.000336, 2.9676}}}};
    mm::groups::Stack core{.layers = {{6.696802, fuel}, {1.126152, water}},
                           .left = mm::reflective()};
    const mm::Answer answer = mm::groups::solve(core, {.accuracy = 1e-6}, mm::groups::Find::k);
    const auto [k, error] = *answer.eigenvalue;
    const mm::groups::Solution mode(answer.solution());

    TextTable({"k - 1", "its error"}).row({k - 1, error});
    Panel shape{"The critical mode", "x", "ρ"};
    shape.add("fast", mode.density(0));
    shape.add("thermal", mode.density(1));

    core.reactivity = reactivity;
    const mm::Mesh mesh = mm::Mesh::regions(0, {{6.696802, 6, 0.2}, {7.822954, 3}});
    mm::Solver solver = mm::groups::make_solver<3>({core, mesh, mm::double_gauss(8)});
    Panel power{"After the step", "t", "mean ρ", Axes::log_x};
    Series& curve = power.add("both groups");
    for (const double t : {1e-4, 1e-3, 1e-2, 0.1, 1.0, 10.0}) {
      solver.advance_to(t);
      curve.add(t, solver.density().integral() / mesh.length());
    }
    program.save({shape, power});
  });
}
