#include <future>

#include <micromacro/analysis/fourier.hpp>

#include "support/program.hpp"

using namespace support;

int main(int argc, char** argv) {
  mm::Index ordinates = 4;
  mm::Index cells = 20;
  int points = 11;
  Program program("stability_regions",
                  "The Fourier stability limit in alpha = eps / (sigma_s h) and beta = dt / (eps "
                  "h). Each scheme is stable below its curve.",
                  {{"--ordinates", &ordinates, "Gauss ordinates; the paper has 16"},
                   {"--cells", &cells, "The periodic mesh whose waves are tried"},
                   {"--points", &points, "Values of alpha, from 1e-4 to 10"}});
  return program.run(argc, argv, [&] {
    require_between("--points", points, 2, 1000);
    const TextTable table({"scheme", "absorption", "gamma", "beta, thin", "beta, thick"});
    const auto add_curve = [&](Panel& panel, const std::string& label, const mm::Scheme& scheme,
                               double gamma, bool implicit) {
      Series& curve = panel.add(label);
      std::vector<std::future<double>> limits;
      for (int i = 0; i < points; ++i) {
        const double alpha = std::pow(10, -4 + 5.0 * i / (points - 1));
        const mm::FourierAnalysis analysis(scheme,
                                           {.velocities = mm::gauss_legendre(ordinates),
                                            .scattering = 1 / alpha,
                                            .absorption = gamma},
                                           {.implicit_absorption = implicit});
        curve.x.push_back(alpha);
        limits.push_back(
            std::async(std::launch::async, [=] { return analysis.largest_stable_step(cells); }));
      }
      for (std::future<double>& limit : limits) curve.y.push_back(limit.get());
      table.row({scheme.name(), implicit ? "implicit" : "explicit", gamma, curve.y.back(),
                 curve.y.front()});
      for (double& beta : curve.y) beta = std::min(beta, 1e9);  // off the top of the picture
    };
    std::vector<Panel> panels;
    const auto add_panel = [&](const std::string& title) -> Panel& {
      return panels.emplace_back(title, "α = ε / (σs h)", "largest stable β = Δt / (ε h)",
                                 Axes::log_log, "set yrange [1e-2:1e4]; set key opaque");
    };
    using enum mm::StrategyKind;
    for (int order = 1; order <= 3; ++order) {
      Panel& panel = add_panel("Order " + std::to_string(order) + ", no absorption");
      for (const mm::Scheme& scheme :
           {mm::Scheme{order, strategy1}, {order, strategy2}, {order, strategy3}}) {
        add_curve(panel, scheme.name(), scheme, 0, scheme.strategy == strategy3);
      }
    }
    for (const auto& [strategy, implicit] :
         {std::pair(strategy1, false), std::pair(strategy1, true), std::pair(strategy3, true)}) {
      const mm::Scheme scheme{3, strategy};
      Panel& panel =
          add_panel(scheme.name() + (implicit ? ", implicit" : ", explicit") + " absorption");
      for (const double gamma : {0.1, 1.0, 10.0})
        add_curve(panel, "γ = ε σa h = " + show(gamma), scheme, gamma, implicit);
    }
    program.save(panels);
  });
}
