#pragma once

#include <cstdint>
#include <deque>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include <micromacro/space/field.hpp>

namespace support {

enum class Style : std::uint8_t {
  line,
  points,
  marked_line,
  reference,  ///< A dashed black line.
  noise,      ///< A dotted grey line.
  map,        ///< z as a colour, by rows. x and y are the centres of equal columns and rows.
};

/// A value that is NaN leaves a gap.
struct Series {
  std::string label;
  Style style = Style::line;
  std::vector<double> x = {}, y = {}, z = {};
  /// Of y, or of z in a map, if they are known. Only slab's choice of an axis looks at them.
  std::vector<double> errors = {};

  void add(double at, double value) {
    x.push_back(at);
    y.push_back(value);
  }
};

enum class Axes : std::uint8_t { linear, log_y, log_x, log_log };

/// A range of x with a name, such as a layer.
struct Band {
  double from, to;
  std::string name;
};

struct Panel {
  std::string title, x_label, y_label;
  Axes axes = Axes::linear;
  /// Further gnuplot commands, such as "set key bottom".
  std::string settings = {};
  std::deque<Series> series = {};
  /// Every other one is shaded. Together they must fill the range of x.
  std::vector<Band> bands = {};

  Series& add(const std::string& label, Style style = Style::marked_line);
  /// A field, with its jumps between cells.
  Series& add(const std::string& label, const micromacro::Field& field, Style style = Style::line);
  Series& add(const std::string& label, const std::function<double(double)>& exact, double from,
              double to);
};

/// Writes the points to `stem`.csv.
void write_points(const std::filesystem::path& stem, const std::vector<Panel>& panels);

/// Draws `stem`.png, with `columns` panels to a row. Without gnuplot it only says so.
void draw(const std::filesystem::path& stem, const std::vector<Panel>& panels, int columns);

}  // namespace support
