#pragma once

#include <filesystem>
#include <functional>
#include <vector>

#include "micromacro/io/time_series.hpp"

// Reading a time series back.
namespace micromacro {

/// Hands each record of a TimeSeries to `visit`, with only one in memory at a time.
inline void read_time_series(const std::filesystem::path& path,
                             const std::function<void(const Frame&, const WallRecord&)>& visit) {
  const detail::Hdf5File file(path, detail::series_format, detail::Hdf5File::Mode::read);
  const Mesh mesh(file.read("edges").values);
  const auto field = [&](const char* name, Index record) -> Field {
    const detail::Array modes = file.read(name, record);
    if (modes.shape.size() != 2 || modes.shape[0] != mesh.cells())
      detail::refuse({path.string(), " is damaged: the modes do not fit record ", record});
    return {mesh, detail::ByColumns::Map(modes.values.data(), modes.shape[1], mesh.cells())};
  };
  Index record = 0;
  for (const double time : file.read("time").values) {
    const std::vector<double> w = file.read("wall_currents", record).values;
    if (w.size() != 6) detail::refuse({path.string(), " is damaged: wall_currents is not 2 x 3"});
    const std::vector<double> p = file.version() > 2 ? file.read("wall_parts", record).values
                                                     : std::vector{0.0, 0.0, w[1], 0.0, 0.0, w[4]};
    if (p.size() != 6) detail::refuse({path.string(), " is damaged: wall_parts is not 2 x 3"});
    visit(
        {time, field("density_modes", record), field("current_modes", record)},
        {time, {w[0], w[1], w[2]}, {w[3], w[4], w[5]}, {{{p[0], p[1], p[2]}, {p[3], p[4], p[5]}}}});
    ++record;
  }
}

/// What one record, counted from 0, holds beside the radiation: rho of each group, or T and e.
inline std::vector<Field> read_further_fields(const std::filesystem::path& path, Index record) {
  const detail::Hdf5File file(path, detail::series_format, detail::Hdf5File::Mode::read);
  const char* name = file.has("groups_modes") ? "groups_modes" : "thermal_modes";
  if (!file.has(name)) return {};
  const std::vector<Index> shape = file.shape(name);
  const Mesh mesh(file.read("edges").values);
  if (shape.size() != 4 || shape[2] != mesh.cells())
    detail::refuse({path.string(), " is damaged: ", name, " does not fit the mesh"});
  detail::require_between("record", record, 0, shape[0] - 1);
  const std::vector<double> modes = file.read(name, record).values;
  std::vector<Field> fields;
  for (Index n = 0; n < shape[1]; ++n) {
    fields.emplace_back(
        mesh, detail::ByColumns::Map(modes.data() + n * shape[2] * shape[3], shape[3], shape[2]));
  }
  return fields;
}

/// rho and <v g> of each record in a TimeSeries.
inline std::vector<Frame> read_time_series(const std::filesystem::path& path) {
  std::vector<Frame> frames;
  read_time_series(path, [&](const Frame& frame, const WallRecord&) { frames.push_back(frame); });
  return frames;
}

}  // namespace micromacro
