#include "results.hpp"

#include <algorithm>
#include <cmath>
#include <iostream>
#include <utility>

#include <micromacro/io/csv.hpp>

#include "support/figure.hpp"
#include "support/messages.hpp"
#include "support/text_table.hpp"

namespace slab {
namespace {

using support::show;

/// The least value at 9 points in each cell of each frame.
void print_least_density(const std::vector<mm::Frame>& frames, bool steady) {
  double least = HUGE_VAL;
  double least_x = 0;
  double least_time = 0;
  for (const auto& [time, density, current] : frames) {
    for (mm::Index j = 0; j < density.mesh().cells(); ++j) {
      for (int point = -4; point <= 4; ++point) {
        const double value = density.in_cell(j, point / 4.0);
        if (value >= least) continue;
        least = value;
        least_x = density.mesh().point(j, point / 4.0);
        least_time = time;
      }
    }
  }
  std::cout << "Least density:  " << show(least) << " at x = " << show(least_x)
            << (steady ? "" : ", t = " + show(least_time))
            << (least < 0 ? " (the schemes do not keep it positive)\n" : "\n");
}

void draw_profiles(const Case& given, const std::filesystem::path& stem,
                   const std::vector<mm::Frame>& frames) {
  std::vector<support::Panel> panels{{"Density", "x", "ρ"}, {"Current", "x", "<vg>"}};
  for (support::Panel& panel : panels) {
    panel.settings = support::text({"set xrange [", given.view_from, ":", given.view_to, "]"});
  }
  const std::size_t curves = std::min<std::size_t>(frames.size(), 7);
  for (std::size_t n = 1; n <= curves; ++n) {
    const mm::Frame& frame = frames[n * frames.size() / curves - 1];
    const std::string label = given.is_steady() ? "steady state" : "t = " + show(frame.time);
    panels[0].add(label, frame.density);
    panels[1].add(label, frame.current);
  }
  support::draw(stem, panels, 2);
}

void write_distribution(const Case& given, const std::filesystem::path& stem,
                        const mm::Solution& now) {
  const mm::Mesh mesh = now.mesh();
  const mm::Quadrature& velocities = now.velocities();
  mm::Table table{{"x", "v", "f"}};
  support::Panel panel{
      given.is_steady() ? "f(x, v), steady state" : "f(x, v) at t = " + show(now.time()), "x", "v"};
  support::Series& map = panel.add("", support::Style::map);
  double bottom = -1;
  double top = -1;
  for (mm::Index q = 0; q < velocities.size(); ++q) {
    const double v = velocities.nodes()[q];
    const mm::Field f = now.distribution(q);
    for (mm::Index j = 0; j < mesh.cells(); ++j) {
      table.rows.push_back({mesh.centre(j), v, f.in_cell(j, 0)});
    }
    // Each ordinate is a band as wide as its weight. Thin ones wait until they fill a pixel.
    top += 2 * velocities.weights()[q];
    if (top - bottom < 0.005 && q + 1 < velocities.size()) continue;
    for (const double edge : {std::exchange(bottom, top), top}) {
      for (int pixel = 0; pixel <= 500; ++pixel) {
        map.add(std::lerp(given.view_from, given.view_to, pixel / 500.0), edge);
        map.z.push_back(f(map.x.back()));
      }
    }
  }
  mm::write_csv(stem.string() + ".csv", table);
  support::draw(stem, {panel}, 1);
}

void print_leakage(double left, double right) {
  std::cout << "Leakage:        " << show(left, 7) << " by the left wall and " << show(right, 7)
            << " by the right, net outward\n";
}

}  // namespace

void print_balance(const mm::Balance& balance) {
  std::cout << "Balance:        content " << show(balance.content, 7) << " = initial "
            << show(balance.initial, 7) << " + entered " << show(balance.entered, 7) << " - left "
            << show(balance.left, 7) << "\n                - absorbed " << show(balance.absorbed, 7)
            << " + emitted " << show(balance.emitted, 7) << ", with residual "
            << show(balance.residual, 2) << '\n';
  print_leakage(balance.leakage[0], balance.leakage[1]);
}

void print_steady_balance(const mm::Problem& problem, const mm::Solution& steady) {
  const Eigen::VectorXd density = steady.density().cell_averages();
  double absorbed = 0;
  double emitted = 0;
  for (mm::Index j = 0; j < problem.mesh.cells(); ++j) {
    const double x = problem.mesh.centre(j);
    absorbed += problem.mesh.width(j) * problem.absorption(x) * density[j];
    emitted += problem.mesh.width(j) * problem.source(x, 0, 0);
  }
  const double left = 0 - steady.wall_currents(mm::Side::left).net;
  const double right = 0 - steady.wall_currents(mm::Side::right).net;
  std::cout << "Balance:        emitted " << show(emitted, 7) << " - absorbed " << show(absorbed, 7)
            << " - leaked " << show(left + right, 7) << " = "
            << show(emitted - absorbed - left - right, 2) << ", in unit time\n";
  print_leakage(left, right);
}

void write_profiles(const std::filesystem::path& stem, const std::vector<mm::Frame>& frames,
                    bool steady) {
  mm::Table table{{"time", "x", "density", "current"}};
  for (const auto& [time, density, current] : frames) {
    for (mm::Index j = 0; j < density.mesh().cells(); ++j) {
      table.rows.push_back({steady ? HUGE_VAL : time, density.mesh().centre(j),
                            density.in_cell(j, 0), current.in_cell(j, 0)});
    }
  }
  mm::write_csv(stem.string() + ".csv", table);
  std::cout << "The profiles are in " << stem.string() << ".csv\n";
}

void write_results(const Case& given, const std::filesystem::path& stem,
                   const std::vector<mm::Frame>& frames, const mm::Solution& now) {
  print_least_density(frames, given.is_steady());
  write_profiles(stem, frames, given.is_steady());
  write_distribution(given, stem.string() + "_f", now);
  draw_profiles(given, stem, frames);
}

}  // namespace slab
