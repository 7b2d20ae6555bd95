#include "support/figure.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <iostream>
#include <sstream>

#include <micromacro/io/file.hpp>

#include "support/messages.hpp"

namespace support {
namespace {

namespace mm = micromacro;

/// gnuplot and CSV both escape a quote by doubling it.
std::string in_quotes(const std::string& words, char quote) {
  std::string result(1, quote);
  for (const char letter : words)
    result.append(letter == quote ? 2 : 1, letter == '\n' || letter == '\t' ? ' ' : letter);
  return result + quote;
}

/// gnuplot misreads a doubled quote at the start of a string.
std::string literal(const std::string& words) {
  return words.starts_with('\'') ? "\"'\"." + literal(words.substr(1)) : in_quotes(words, '\'');
}

/// In UTF-8, the bytes 10xxxxxx only continue a letter.
double count_letters(const std::string& words) {
  return static_cast<double>(std::ranges::count_if(
      words, [](char byte) { return (static_cast<unsigned char>(byte) & 0xc0U) != 0x80U; }));
}

/// How gnuplot is to read the points of a series. A map goes as one image, since a polygon for each
/// pixel takes a hundred times as long to draw.
std::string layout(const Series& series) {
  if (series.style != Style::map) return "";
  const auto step = [](const std::vector<double>& centres) {
    return (centres.back() - centres.front()) / static_cast<double>(centres.size() - 1);
  };
  return text({"binary array=(", series.x.size(), ",", series.y.size(),
               ") format='%float64' origin=(", series.x.front(), ",", series.y.front(),
               ") dx=", step(series.x), " dy=", step(series.y), " "});
}

void write_data(std::ostream& script, const Series& series) {
  if (series.style == Style::map) {
    std::string bytes(series.z.size() * sizeof(double), '\0');
    std::memcpy(bytes.data(), series.z.data(), bytes.size());
    script << bytes << '\n';
    return;
  }
  for (std::size_t i = 0; i < series.x.size(); ++i)
    script << series.x[i] << ' ' << (std::isnan(series.y[i]) ? "NaN" : text({series.y[i]})) << '\n';
  script << "e\n";
}

std::string look(const Series& series, int number) {
  // The palette of Okabe and Ito, which colour-blind readers can tell apart.
  constexpr std::array colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                               "#e69f00", "#56b4e9", "#666666"};
  constexpr std::array marks{6, 4, 8, 12, 10, 2};
  constexpr std::array styles{"lines", "points", "linespoints"};
  if (series.style == Style::map) return "image";
  if (series.style == Style::reference) return "lines dt 2 lw 1.5 lc 'black'";
  if (series.style == Style::noise) return "lines dt 3 lw 1.6 lc '#707070'";
  const auto n = static_cast<std::size_t>(number);
  return text(
      {styles.at(static_cast<std::size_t>(series.style)), " lw 1.6 lc '",
       colours.at(n % colours.size()), "'",
       series.style == Style::line ? "" : " pt " + std::to_string(marks.at(n % marks.size()))});
}

/// A name stands upright if its band is narrow, and is left out if even that does not fit.
void write_bands(std::ostream& script, const std::vector<Band>& bands, bool is_map) {
  for (std::size_t i = 0; i < bands.size(); ++i) {
    const auto& [from, to, name] = bands[i];
    if (is_map && i > 0) {
      script << "set arrow from " << from << ", graph 0 to " << from
             << ", graph 1 front nohead dt 3 lc '#808080'\n";
    } else if (i % 2 == 1) {
      script << "set object rect from " << from << ", graph 0 to " << to
             << ", graph 1 behind fc '#e8ecf0' fs solid noborder\n";
    }
    const double share = (to - from) / (bands.back().to - bands.front().from);
    if (share < 0.025) continue;
    const bool fits = share > 0.018 * count_letters(name);
    script << "set label " << literal(name) << " at " << (from + to) / 2
           << (fits ? ", graph 0.96 center" : ", graph 0.98 right rotate by 90")
           << " front noenhanced font ',9' tc '#505050'" << (is_map ? " boxed\n" : "\n");
  }
}

void write_panel(std::ostream& script, const Panel& panel) {
  const bool is_map = panel.series.front().style == Style::map;
  script << "unset logscale; set autoscale; set format; set grid; set key default\n"
         << "set title " << literal(panel.title) << " noenhanced\nset xlabel "
         << literal(panel.x_label) << " noenhanced\nset ylabel " << literal(panel.y_label)
         << " noenhanced\n";
  if (panel.axes == Axes::log_x || panel.axes == Axes::log_log)
    script << "set logscale x; set format x '%h'\n";
  if (panel.axes == Axes::log_y || panel.axes == Axes::log_log)
    script << "set logscale y; set format y '%h'\n";
  if (is_map)
    script << "set autoscale fix; unset grid; set tics out; set palette cubehelix negative\n";
  script << "unset object; unset label; unset arrow; set style textbox opaque noborder\n";
  write_bands(script, panel.bands, is_map);
  script << panel.settings << "\nplot";
  int number = 0;
  for (const Series& series : panel.series) {
    script << " '-' " << layout(series) << "with " << look(series, number) << " title "
           << literal(series.label) << " noenhanced,";
    number += series.style == Style::reference ? 0 : 1;
  }
  script << '\n';
  for (const Series& series : panel.series) write_data(script, series);
}

/// What gnuplot makes of a script. It reads no start-up file, which could change how data are read,
/// and it does not report a failed write, so the picture comes back through a pipe.
std::string run_gnuplot(const std::string& script, const std::filesystem::path& picture) {
  std::string source = picture.string() + ".XXXXXX";
  const int id = mkstemp(source.data());
  if (id < 0) cannot("draw", picture, std::generic_category().message(errno));
  close(id);
  micromacro::write_file(source, script);
  setenv("MICROMACRO_SCRIPT", source.c_str(), 1);
  std::FILE* pipe = popen("gnuplot --default-settings < \"$MICROMACRO_SCRIPT\"", "r");
  std::string bytes;
  for (int byte = 0; pipe != nullptr && (byte = std::fgetc(pipe)) != EOF;)
    bytes += static_cast<char>(byte);
  if (pipe == nullptr || pclose(pipe) != 0) cannot("draw", picture, "gnuplot failed on " + source);
  std::filesystem::remove(source);
  return bytes;
}

}  // namespace

Series& Panel::add(const std::string& label, Style style) {
  return series.emplace_back(label, style);
}

Series& Panel::add(const std::string& label, const mm::Field& field, Style style) {
  Series& curve = add(label, style);
  const mm::Mesh& mesh = field.mesh();
  const int parts = style == Style::points || mesh.cells() > 1000 ? 0 : 2;
  for (mm::Index j = 0; j < mesh.cells(); j += 1 + mesh.cells() / 5000) {
    for (int k = -parts; k <= parts; ++k)
      curve.add(mesh.point(j, k / 2.0), field.in_cell(j, k / 2.0));
  }
  return curve;
}

Series& Panel::add(const std::string& label, const std::function<double(double)>& exact,
                   double from, double to) {
  Series& curve = add(label, Style::reference);
  for (int i = 0; i <= 800; ++i) {
    const double x = from + (to - from) * i / 800;
    curve.add(x, exact(x));
  }
  return curve;
}

void write_points(const std::filesystem::path& stem, const std::vector<Panel>& panels) {
  std::string lines = "panel,series,x,y\n";
  for (const Panel& panel : panels) {
    for (const Series& series : panel.series) {
      const std::string names = in_quotes(panel.title, '"') + ',' + in_quotes(series.label, '"');
      for (std::size_t i = 0; i < series.x.size(); ++i)
        lines += text({names, ",", series.x[i], ",", series.y[i], "\n"});
    }
  }
  micromacro::write_file(stem.string() + ".csv", lines);
}

void draw(const std::filesystem::path& stem, const std::vector<Panel>& panels, int columns) {
  const std::filesystem::path picture =
      std::filesystem::absolute(stem.string() + ".png").lexically_normal();
  if (std::system("command -v gnuplot > /dev/null") != 0) {
    std::cout << "gnuplot is not installed, so " << picture.string() << " was not drawn\n";
    return;
  }
  const int count = static_cast<int>(panels.size());
  columns = std::min(columns, count);
  const int rows = (count - 1) / columns + 1;
  std::ostringstream script;
  script.precision(17);
  script << "set encoding utf8; set terminal pngcairo font 'sans,10' size "
         << (count == 1 ? 720 : 500 * columns) << ',' << (count == 1 ? 480 : 400 * rows)
         << "\nset multiplot layout " << rows << ',' << columns << '\n';
  for (const Panel& panel : panels) write_panel(script, panel);
  script << "unset multiplot\n";
  micromacro::write_file(picture, run_gnuplot(script.str(), picture));
  std::cout << "The picture is " << picture.string() << std::endl;
}

}  // namespace support
