#include <iomanip>
#include <iostream>

#include "results.hpp"

namespace slab {
namespace {

std::string produced(double count) { return count == 0 ? "" : " + produced " + show(count, 7); }

void print_leakage(double left, double right) {
  std::cout << "Leakage:        " << show(left, 7) << " by the left wall and " << show(right, 7)
            << " by the right, net outward\n";
}

void print_balance(const mm::Balance& balance, double unit) {
  const auto term = [&](double value) { return show(unit * value, 7); };
  std::cout << "Balance:        content " << term(balance.content) << " = initial "
            << term(balance.initial) << " + entered " << term(balance.entered) << " - left "
            << term(balance.left) << "\n                - absorbed " << term(balance.absorbed)
            << " + emitted " << term(balance.emitted) << produced(balance.produced)
            << ", with residual " << show(balance.residual, 2) << '\n';
  print_leakage(unit * balance.leakage[0], unit * balance.leakage[1]);
}

void print_steady_balance(const mm::Solution& steady, double unit) {
  const mm::Tally tally = steady.tally({});
  const double emitted = unit * tally.emitted / steady.epsilon();
  const double absorbed = unit * tally.absorbed[0] / steady.epsilon();
  const double left = 0 - unit * steady.wall_currents(mm::Side::left).net;
  const double right = 0 - unit * steady.wall_currents(mm::Side::right).net;
  std::cout << "Balance:        emitted " << show(emitted, 7) << produced(tally.produced)
            << " - absorbed " << show(absorbed, 7) << " - leaked " << show(left + right, 7) << " = "
            << show(emitted + tally.produced - absorbed - left - right, 2) << ", in unit time\n";
  print_leakage(left, right);
}

void print_parts(const mm::Parts& parts, double whole) {
  if (parts.specular == 0 && parts.direct == 0) return;
  std::cout << "                of which " << show(parts.specular / whole, 7) << " is specular, "
            << show(parts.direct / whole, 7) << " direct and " << show(parts.diffuse / whole, 7)
            << " diffuse\n";
}

/// Where the particles went: as shares of the light, if that is all that brings them.
void print_fates(const Case& given, const Results& results) {
  const mm::Tally& tally = results.tally;
  const mm::Answer& errors = results.errors();
  const auto print = [&](const char* title, double value, const mm::Estimate& estimate,
                         double whole, const std::string& where) {
    std::cout << std::left << std::setw(16) << title
              << results.with_error(value / whole, estimate.error / std::abs(whole)) << where
              << '\n';
  };
  const bool has_shares = tally.reflectance().has_value();
  const double whole = has_shares ? tally.incoming[0] + tally.incoming[1] : 1;
  if (has_shares) {
    const std::size_t entry = tally.incoming[0] == 0 ? 1 : 0;
    print("Reflectance:", *tally.reflectance(), *errors.reflectance, 1, "");
    print_parts(tally.parts.at(entry), whole);
    print("Transmittance:", *tally.transmittance(), *errors.transmittance, 1, "");
    print_parts(tally.parts.at(1 - entry), whole);
  }
  for (std::size_t side = 0; side < 2 && !has_shares; ++side) {
    if ((side == 0 ? given.stack.left : given.stack.right).kind != mm::Boundary::Kind::open)
      continue;
    print("Outgoing:", tally.outgoing.at(side), errors.outgoing.at(side), 1,
          side == 0 ? " by the left wall" : " by the right wall");
    print_parts(tally.parts.at(side), whole);
  }
  for (std::size_t i = 0; i < tally.absorbed.size(); ++i) {
    const mm::Layer& layer = given.stack.layers.at(i);
    if (layer.absorption == 0 && tally.absorbed[i] == 0) continue;
    print(has_shares ? "Absorptance:" : "Absorbed:", tally.absorbed[i], errors.absorbed.at(i),
          whole, " in " + layer.name);
  }
}

}  // namespace

std::string Results::with_error(double value, double error) const {
  if (std::isnan(value)) return "not known, since the checkpoint is of an older version";
  if (!answer) return show(value, 7);
  const double digits = value == 0 ? 2 : 2 + std::log10(std::abs(value) / error);
  return show(value, static_cast<int>(std::clamp(digits, 2.0, 12.0))) + " +- " + show(error, 2);
}

std::string describe(const Case& given, const mm::Resolution& at) {
  return text({given.is_steady() ? text({given.physics->subject(), ", DG", at.scheme.order})
                                 : at.scheme.name(),
               ", ", at.mesh.cells(), " cells, ", at.velocities.size(), " ordinates"});
}

void print_results(const Case& given, const Results& results) {
  const Recorder::Least& least = results.least;
  if (results.balance) print_balance(*results.balance, given.unit() * given.physics->units().tally);
  if (!results.balance) print_steady_balance(results.last(), given.unit());
  std::cout << "Least density:  " << show(least.density) << " at x = " << show(least.x)
            << (given.is_steady() ? "" : ", t = " + show(least.time))
            << (least.density < 0 ? " (the schemes do not keep it positive)\n" : "\n");
  print_fates(given, results);
  if (const auto& answer = results.answer) {
    std::cout << "Other errors:   " << show(answer->density_error, 2)
              << " of the density, in the mean";
    if (!given.is_steady()) {
      std::cout << "; " << show(answer->current_errors[0], 2) << " and "
                << show(answer->current_errors[1], 2) << " in the outgoing currents, at most";
    }
    if (!given.goal.cosines.empty())
      std::cout << "; " << show(answer->leaving_error, 2) << " in the leaving f";
    std::cout << '\n';
  }
  given.physics->print(given, results);
  constexpr std::size_t most = 5;
  for (std::size_t i = 0; i < std::min(results.warnings.size(), most); ++i)
    std::cout << "Warning:        " << results.warnings[i] << '\n';
  if (results.warnings.size() > most)
    std::cout << "Warning:        the summary has " << results.warnings.size() - most << " more\n";
}

}  // namespace slab
