#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "micromacro/io/hdf5_file.hpp"
#include "micromacro/io/run_state.hpp"

// Checkpoints and time series. Link micromacro::hdf5. docs/file-formats.md has the layouts.
namespace micromacro {
namespace detail {
inline constexpr const char* checkpoint_format = "micromacro checkpoint";
inline constexpr const char* series_format = "micromacro time series";
}  // namespace detail

/// Saves all that the run needs to go on, from an observer too. The file is replaced atomically.
inline void save_checkpoint(const std::filesystem::path& path, const Solver& solver) {
  detail::Hdf5File file(path, detail::checkpoint_format, detail::Hdf5File::Mode::create);
  for (const auto& [name, array] : detail::save_run(solver)) file.add(name, array);
  file.commit();
}

/// Puts a solver, made with the same problem, scheme and options, where the saved one was. The same
/// build then goes on bit for bit as that one would have. A refused file leaves it unchanged.
inline void load_checkpoint(const std::filesystem::path& path, Solver& solver) {
  detail::NamedArrays arrays;
  detail::Hdf5File(path, detail::checkpoint_format, detail::Hdf5File::Mode::read).read_all(arrays);
  detail::load_run(solver, arrays, path.string());
}

/// A file that gains a record for each solution appended. Between appends it is closed and whole.
class TimeSeries {
 public:
  enum class Content : std::uint8_t { moments, with_micro };

  /// Starts an empty series for solutions like this one, in place of any file that is there.
  static TimeSeries create(std::filesystem::path path, const Solution& like,
                           Content content = Content::moments) {
    if (std::filesystem::exists(path) && !std::filesystem::is_regular_file(path)) {
      detail::cannot("write", path, "a time series must be a regular file");
    }
    TimeSeries series(std::move(path), content);
    File file(series.path_, detail::series_format, File::Mode::create);
    for (const Entry& entry : header(like)) file.add(entry.name, entry.array, entry.about);
    for (const Entry& entry : series.record(like))
      file.add(entry.name, entry.array, entry.about, true);
    file.commit();
    return series;
  }

  /// Goes on with a series after a restart from `now`. Records later than that are dropped, since
  /// the run will make them again.
  static TimeSeries resume(std::filesystem::path path, const Solution& now) {
    File file(path, detail::series_format, File::Mode::update);
    TimeSeries series(std::move(path),
                      file.has("micro_modes") ? Content::with_micro : Content::moments);
    const std::vector<Entry> record = series.record(now);
    series.require_fit(file, now, record);
    const std::vector<double> times = file.read("time").values;
    series.count_ =
        std::ranges::find_if(times, [&](double t) { return t > now.time(); }) - times.begin();
    for (const Entry& entry : record)
      file.set_records(entry.name, static_cast<hsize_t>(series.count_));
    file.commit();
    return series;
  }

  void append(const Solution& solution) {
    const std::vector<Entry> entries = record(solution);
    File file(path_, detail::series_format, File::Mode::update);
    require_fit(file, solution, entries);
    reserve(entries);
    for (const Entry& entry : entries) {
      file.set_records(entry.name, static_cast<hsize_t>(count_) + 1, entry.array.values.data());
    }
    file.commit();
    ++count_;
  }

  /// The number of records.
  [[nodiscard]] Index size() const { return count_; }

 private:
  using File = detail::Hdf5File;
  struct Entry {
    const char* name;
    detail::Array array;
    const char* about;
  };

  TimeSeries(std::filesystem::path path, Content content)
      : path_(std::move(path)), content_(content) {}

  static detail::Array modes(const Field& field) {
    const Eigen::MatrixXd& columns = field.coefficients();
    return {{columns.cols(), columns.rows()}, {columns.data(), columns.data() + columns.size()}};
  }

  static std::vector<Entry> header(const Solution& solution) {
    using detail::array_of;
    const Mesh mesh = solution.mesh();
    std::vector<double> centres;
    for (Index j = 0; j < mesh.cells(); ++j) centres.push_back(mesh.centre(j));
    return {
        {"edges", array_of(mesh.edges()), "the edges of the cells"},
        {"x", array_of(centres), "the centres of the cells"},
        {"nodes", array_of(solution.velocities().nodes()), "the ordinates v"},
        {"weights", array_of(solution.velocities().weights()), "their weights, which add up to 1"},
        {"epsilon", array_of({solution.epsilon()}), "the Knudsen number; f = rho + epsilon g"}};
  }

  /// The time comes last, so that a record counts only once it is whole.
  [[nodiscard]] std::vector<Entry> record(const Solution& solution) const {
    using detail::array_of;
    const WallCurrents left = solution.wall_currents(Side::left);
    const WallCurrents right = solution.wall_currents(Side::right);
    std::vector<Entry> entries{
        {"density", array_of(solution.density().cell_averages()), "[time, cell]: averages of rho"},
        {"current", array_of(solution.current().cell_averages()),
         "[time, cell]: averages of <v g>"},
        {"density_modes", modes(solution.density()),
         "[time, cell, mode]: Legendre coefficients of rho"},
        {"current_modes", modes(solution.current()),
         "[time, cell, mode]: Legendre coefficients of <v g>"},
        {"wall_currents",
         {{2, 3},
          {left.incoming, left.outgoing, left.net, right.incoming, right.outgoing, right.net}},
         "[time, left or right, incoming or outgoing or net]"}};
    if (content_ == Content::with_micro) {
      detail::Array micro{
          {solution.velocities().size(), solution.mesh().cells(), solution.density().order()}, {}};
      for (Index q = 0; q < solution.velocities().size(); ++q) {
        const std::vector<double> values = modes(solution.micro(q)).values;
        micro.values.insert(micro.values.end(), values.begin(), values.end());
      }
      entries.push_back({"micro_modes", std::move(micro),
                         "[time, ordinate, cell, mode]: Legendre coefficients of g"});
    }
    entries.push_back({"time", {{}, {solution.time()}}, "the time of each record"});
    return entries;
  }

  void require_fit(const File& file, const Solution& solution,
                   const std::vector<Entry>& entries) const {
    const auto require = [&](bool fits, const char* name) {
      if (!fits)
        detail::refuse({path_.string(), " is the series of another problem: '", name, "' differs"});
    };
    for (const Entry& entry : header(solution))
      require(detail::agree(entry.array, file.read(entry.name)), entry.name);
    for (const Entry& entry : entries) {
      const std::vector<Index> shape = file.shape(entry.name);
      require(
          !shape.empty() && std::vector<Index>(shape.begin() + 1, shape.end()) == entry.array.shape,
          entry.name);
    }
  }

  /// Claims the disk space first. HDF5 cannot undo a write that fails halfway, and the records
  /// already in the file would be lost with it.
  void reserve([[maybe_unused]] const std::vector<Entry>& entries) const {
#if defined(_POSIX_ADVISORY_INFO) && _POSIX_ADVISORY_INFO > 0
    off_t bytes = 1 << 16;  // for the indices
    for (const Entry& entry : entries) bytes += 16 * std::ssize(entry.array.values);
    const int descriptor = ::open(path_.c_str(), O_WRONLY);
    const int error =
        descriptor < 0 ? errno : posix_fallocate(descriptor, lseek(descriptor, 0, SEEK_END), bytes);
    if (descriptor >= 0) ::close(descriptor);
    if (error != 0 && error != EOPNOTSUPP && error != EINVAL) {
      detail::cannot("write", path_, std::generic_category().message(error));
    }
#endif
  }

  std::filesystem::path path_;
  Content content_;
  Index count_ = 0;
};

/// rho and <v g> of each record in a TimeSeries.
inline std::vector<Frame> read_time_series(const std::filesystem::path& path) {
  const detail::Hdf5File file(path, detail::series_format, detail::Hdf5File::Mode::read);
  const Mesh mesh(file.read("edges").values);
  const std::vector<double> times = file.read("time").values;
  const auto field = [&](const detail::Array& modes, Index record) -> Field {
    if (modes.shape.size() != 3 || modes.shape[0] <= record || modes.shape[1] != mesh.cells()) {
      detail::refuse({path.string(), " is damaged: the modes do not fit record ", record});
    }
    const Index order = modes.shape[2];
    return {mesh, Eigen::MatrixXd::Map(modes.values.data() + record * order * mesh.cells(), order,
                                       mesh.cells())};
  };
  const detail::Array density = file.read("density_modes");
  const detail::Array current = file.read("current_modes");
  std::vector<Frame> frames;
  frames.reserve(times.size());
  for (const double time : times) {
    frames.push_back(
        {time, field(density, std::ssize(frames)), field(current, std::ssize(frames))});
  }
  return frames;
}

}  // namespace micromacro
