// What slab prints, writes and draws of a fit.
#include <iostream>

#include <micromacro/fit/fit.hpp>
#include <micromacro/io/csv.hpp>
#include <micromacro/version.hpp>

#include "../panels.hpp"

namespace slab {
namespace {

/// The library counts from 0, while a case file names its regions and counts from 1.
std::string in_case_terms(std::string words, const Case& given) {
  const auto replace = [&](const char* list, std::size_t n, const std::string& name) {
    const std::string old = text({list, "[", n, "]"});
    for (std::size_t at = words.find(old); at != std::string::npos;
         at = words.find(old, at + name.size())) {
      const bool has_member = words.compare(at + old.size(), 1, ".") == 0;
      words.replace(at, old.size() + (has_member ? 1 : 0), has_member ? name + "'s " : name);
    }
  };
  for (std::size_t n = 0; n < given.measurements.size(); ++n)
    replace("measurements", n, text({"measurement ", n + 1}));
  for (std::size_t n = 0; n < given.stack.layers.size(); ++n)
    replace("layers", n, given.stack.layers[n].name);
  return words;
}

void print_fit(const mm::Fit& fit) {
  for (const mm::FittedValue& one : fit.parameters) {
    std::cout << "Found:          " << one.name << " = "
              << (std::isfinite(one.error) ? show_result({one.value, one.error})
                                           : show(one.value) + ", with no bound on its error")
              << '\n';
  }
  std::cout << "Chi squared:    " << show(fit.chi_squared) << " for " << fit.degrees_of_freedom
            << " degrees of freedom, after " << fit.evaluations << " evaluations\n";
  for (mm::Index i = 1; i < fit.correlations.rows(); ++i) {
    std::cout << (i == 1 ? "Correlations:   " : "                ");
    for (mm::Index j = 0; j < i; ++j)
      std::cout << std::setw(7) << show(std::round(1e3 * fit.correlations(i, j)) / 1e3 + 0.0, 3);
    std::cout << "  of " << fit.parameters.begin()[i].name << '\n';
  }
  for (const std::string& warning : fit.warnings)
    std::cout << "Warning:        " << warning << '\n';
}

void write_fit_summary(const Storage& storage, const mm::Fit& fit) {
  std::vector<Json> parameters;
  for (const mm::FittedValue& one : fit.parameters) {
    const auto row = fit.correlations.row(std::ssize(parameters));
    parameters.push_back(Json::object({{"name", one.name},
                                       {"value", mm::Estimate{one.value, one.error}},
                                       {"numerical_error", one.numerical_error},
                                       {"at_bound", Json::truth(one.is_at_bound)},
                                       {"correlations", Json::list({row.begin(), row.end()})}}));
  }
  const Json::Members members{{"parameters", Json::list(parameters)},
                              {"chi_squared", fit.chi_squared},
                              {"degrees_of_freedom", std::int64_t{fit.degrees_of_freedom}},
                              {"evaluations", std::int64_t{fit.evaluations}},
                              {"converged", Json::truth(fit.has_converged)},
                              {"warnings", Json::list({fit.warnings.begin(), fit.warnings.end()})},
                              {"version", std::string(MICROMACRO_VERSION_STRING)}};
  mm::write_file(storage.path(".json"), Json::object(members, "\n  ").text + '\n');
  std::cout << "The summary is " << storage.path(".json") << '\n';
}

void write_fit_table(const Case& given, const Storage& storage, const mm::Fit& fit) {
  mm::CsvWriter file(storage.path("_fit.csv"),
                     {"measurement", "time", "frequency", "value", "error", "model", "residual"});
  for (std::size_t m = 0; m < given.measurements.size(); ++m) {
    const mm::Measurement& data = given.measurements[m];
    for (std::size_t n = 0; n < data.values.size(); ++n) {
      file.add({static_cast<double>(m + 1), data.times.empty() ? HUGE_VAL : data.times[n],
                data.frequencies.empty() ? 0 : data.frequencies[n], data.values[n],
                fit.errors[m][n], fit.predictions[m][n], fit.residuals[m][n]});
    }
  }
  file.commit();
}

/// A row of two panels for each curve, and one for all the steady values.
void draw_fit(const Case& given, const Storage& storage, const mm::Fit& fit) {
  std::vector<Panel> panels;
  const auto add_row = [&](const std::string& title, const char* axis, const char* unit) {
    const std::string settings = text({key_below, "; set xtics autofreq; set format x '%g'"});
    Panel& values = panels.emplace_back(Panel{title, axis, unit, {}, settings});
    values.add("measured", Style::points);
    values.add("fitted", Style::line);
    panels.push_back(
        {"Residuals", axis, "(measured - fitted) / error", {}, "unset key; set xzeroaxis lt -1"});
    panels.back().add("", Style::points);
    return panels.size() - 2;
  };
  std::optional<std::size_t> steady;
  for (std::size_t m = 0; m < given.measurements.size(); ++m) {
    const mm::Measurement& data = given.measurements[m];
    const std::vector<double>& x = data.times.empty() ? data.frequencies : data.times;
    if (x.empty() && !steady) steady = add_row("Steady values", "measurement", "");
    const bool is_lag = data.observable >= mm::Observable::reflectance_lag;
    const std::size_t row =
        x.empty() ? *steady
                  : add_row(text({"Measurement ", m + 1}), data.times.empty() ? "frequency" : "t",
                            is_lag            ? "radians"
                            : data.are_counts ? "counts"
                                              : "");
    for (std::size_t n = 0; n < data.values.size(); ++n) {
      const double at = x.empty() ? static_cast<double>(m + 1) : x[n];
      panels[row].series[0].add(at, data.values[n]);
      panels[row].series[1].add(at, fit.predictions[m][n]);
      panels[row + 1].series[0].add(at, fit.residuals[m][n]);
    }
    if (!x.empty()) fit_scale(panels[row], {std::ranges::min(fit.errors[m]) / 2});
  }
  if (steady) {
    panels[*steady].series[1].style = Style::points;
    for (const std::size_t n : {*steady, *steady + 1})
      panels[n].settings +=
          text({"; set xtics 1; set xrange [0.5:", given.measurements.size(), ".5]"});
    fit_scale(panels[*steady], {HUGE_VAL});
  }
  for (std::size_t n = 1; n < panels.size(); n += 2) {
    const auto [least, most] = std::ranges::minmax(panels[n].series[0].y);
    const double reach = std::max({-least, most, 3.0}) * 1.1;
    panels[n].settings += text({"; set yrange [", -reach, ":", reach, "]"});
  }
  support::draw(storage.stem, panels, 2);
}

}  // namespace

void run_fit(const Case& given, const Storage& storage) {
  if (storage.resume || storage.keep_checkpoint)
    refuse({"a fit has no checkpoint to keep or to resume"});
  const Claim claim(storage);
  if (!storage.fresh && fs::exists(storage.checkpoint()))
    refuse({storage.checkpoint(),
            " is of an unfinished run: give another --name, or --fresh to discard it"});
  mm::Fit fit;
  try {
    fit = mm::fit(given.stack, given.unknowns, given.measurements, {.effort = given.goal.effort});
  } catch (const mm::InvalidInput& fault) {
    refuse({in_case_terms(fault.what(), given)});
  }
  for (mm::FittedValue& one : fit.parameters) one.name = in_case_terms(one.name, given);
  for (std::string& warning : fit.warnings) warning = in_case_terms(warning, given);
  fit.warnings.insert(fit.warnings.begin(), given.doubts.begin(), given.doubts.end());
  print_fit(fit);
  storage.clear(false);
  write_fit_table(given, storage, fit);
  write_fit_summary(storage, fit);
  if (given.has_pictures) draw_fit(given, storage, fit);
}

}  // namespace slab
