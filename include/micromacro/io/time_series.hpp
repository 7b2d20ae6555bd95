#pragma once

#include <algorithm>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "micromacro/io/hdf5_file.hpp"
#include "micromacro/io/reviser.hpp"
#include "micromacro/model/answer.hpp"

namespace micromacro {
namespace detail {
inline constexpr Hdf5File::Format series_format{"micromacro time series", 5};
}  // namespace detail

/// A file that gains a record for each solution appended. Each append replaces it atomically, so
/// it can be read at any moment, and no crash costs more than the record being written.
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
    add_problem(file, like);
    for (const Entry& entry : series.record(like))
      file.add(entry.name, entry.array, entry.about, true);
    file.commit();
    return series;
  }

  /// Goes on with a series after a restart from `now`. Records later than that are dropped, since
  /// the run will make them again. The series of another problem is refused, unless `now` is one of
  /// its records.
  static TimeSeries resume(std::filesystem::path path, const Solution& now) {
    const File file(path, detail::series_format, File::Mode::read);
    TimeSeries series(std::move(path),
                      file.has("micro_modes") ? Content::with_micro : Content::moments);
    series.version_ = file.version();
    const std::vector<Entry> record = series.record(now);
    series.require_fit(file, now, record);
    const std::vector<double> times = file.read("time").values;
    series.count_ =
        std::ranges::find_if(times, [&](double t) { return t > now.time(); }) - times.begin();
    series.require_same_run(file, now,
                            series.count_ > 0 && times.begin()[series.count_ - 1] == now.time());
    detail::Reviser(series.path_).revise([&](const std::filesystem::path& draft, bool /*lags*/) {
      series.write(draft, record, [&](File& next) {
        for (const Entry& entry : record)
          next.set_records(entry.name, static_cast<hsize_t>(series.count_));
        if (file.version() == 1) return;
        next.remove("problem");
        add_problem(next, now);
      });
    });
    return series;
  }

  void append(const Solution& solution) {
    std::vector<Entry> entries = record(solution);
    require_fit(File(path_, detail::series_format, File::Mode::read), solution, entries);
    const auto put = [](File& file, const std::vector<Entry>& record, Index count) {
      for (const Entry& entry : record)
        file.set_records(entry.name, static_cast<hsize_t>(count), entry.array.values.data());
    };
    // A copy of a series must not take the other's spare for its own.
    if (reviser_.use_count() != 1) reviser_ = std::make_shared<detail::Reviser>(path_);
    reviser_->revise([&](const std::filesystem::path& draft, bool lags) {
      write(draft, entries, [&](File& file) {
        if (lags) put(file, last_, count_);
        put(file, entries, count_ + 1);
      });
    });
    last_ = std::move(entries);
    ++count_;
  }

  /// The number of records.
  [[nodiscard]] Index size() const { return count_; }

 private:
  using File = detail::Hdf5File;
  struct Entry {
    std::string name;
    detail::Array array;
    const char* about;
  };

  TimeSeries(std::filesystem::path path, Content content)
      : path_(std::move(path)), content_(content) {}

  static detail::Array modes(const Field& field) {
    const detail::ByColumns& columns = field.coefficients();
    return {{columns.cols(), columns.rows()}, {columns.data(), columns.data() + columns.size()}};
  }

  static detail::Array modes(const std::vector<Field>& fields) {
    detail::Array all{{std::ssize(fields), fields[0].mesh().cells(), fields[0].order()}, {}};
    for (const Field& field : fields) {
      const std::vector<double> values = modes(field).values;
      all.values.insert(all.values.end(), values.begin(), values.end());
    }
    return all;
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
    if (version_ > 2) {
      const Parts a = solution.outgoing_parts(Side::left);
      const Parts b = solution.outgoing_parts(Side::right);
      entries.push_back(
          {"wall_parts",
           {{2, 3}, {a.specular, a.direct, a.diffuse, b.specular, b.direct, b.diffuse}},
           "[time, left or right, specular or direct or diffuse]: what goes out"});
    }
    if (setting_of(solution).beams) {
      entries.push_back({"beam_modes", modes(solution.beam_density()),
                         "[time, cell, mode]: the part of density_modes that the beams carry"});
    }
    if (const auto& overlay = setting_of(solution).overlay) {
      entries.push_back({detail::text({overlay->name, "_modes"}),
                         modes(overlay->records(data_of(solution).overlay)),
                         "[time, profile, cell, mode]: Legendre coefficients of each"});
    }
    if (content_ == Content::with_micro) {
      std::vector<Field> micro;
      for (Index q = 0; q < solution.velocities().size(); ++q) micro.push_back(solution.micro(q));
      entries.push_back({"micro_modes", modes(micro),
                         "[time, ordinate, cell, mode]: Legendre coefficients of g"});
    }
    entries.push_back({"time", {{}, {solution.time()}}, "the time of each record"});
    return entries;
  }

  void require_fit(const File& file, const Solution& solution,
                   const std::vector<Entry>& entries) const {
    const auto require = [&](bool fits, const std::string& name) {
      if (!fits)
        detail::refuse({path_.string(), " is the series of another problem: '", name, "' differs"});
    };
    for (const Entry& entry : header(solution))
      require(detail::agree(entry.array, file.read(entry.name)), entry.name);
    require(file.has("beam_modes") == static_cast<bool>(setting_of(solution).beams), "beams");
    for (const Entry& entry : entries) {
      require(file.has(entry.name), entry.name);
      const std::vector<Index> shape = file.shape(entry.name);
      require(
          !shape.empty() && std::vector<Index>(shape.begin() + 1, shape.end()) == entry.array.shape,
          entry.name);
    }
  }

  static void add_problem(File& file, const Solution& solution) {
    for (const auto& [name, values] : setting_of(solution).samples)
      file.add(detail::text({"problem/", name}), detail::array_of(values),
               "samples of the problem");
    file.describe("problem", "what a run that resumes must match");
  }

  /// Version 1 knows its problem only by the record at the time of `now`, if it has one.
  void require_same_run(const File& file, const Solution& now, bool has_record) const {
    std::string different;
    if (has_record) {
      const detail::Array last = file.read("density", count_ - 1);
      const detail::Array ours = detail::array_of(now.density().cell_averages());
      if (detail::agree(ours, last, 1e-12)) return;
      if (!detail::agree(ours, last, 0.05))
        different = detail::text({"the density at t = ", now.time()});
    }
    const auto differs = [&](const char* name) {
      different += detail::text({different.empty() ? "" : ", ", name});
    };
    for (const auto& [name, values] : setting_of(now).samples) {
      const std::string path = detail::text({"problem/", name});
      const bool is_optional =
          std::ranges::count(detail::optional_samples, std::string_view(name)) > 0;
      if (file.version() == 1 ? is_optional
                              : (is_optional && !file.has(path)) ||
                                    !detail::agree_each(detail::array_of(values), file.read(path)))
        differs(name);
    }
    for (const char* name : detail::optional_samples) {
      if (file.version() > 2 && setting_of(now).find(name) == nullptr &&
          file.has(detail::text({"problem/", name})))
        differs(name);
    }
    if (different.empty()) return;
    detail::refuse({path_.string(), " is the series of another problem. These differ: ", different,
                    ". Move it away, or resume with the problem that wrote it"});
  }

  /// Claims the disk space for two such records first, since HDF5 cannot close a file that it has
  /// failed to write.
  void write(const std::filesystem::path& draft, const std::vector<Entry>& record,
             std::invocable<File&> auto&& change) const {
    std::int64_t bytes = 1 << 16;  // for the indices
    for (const Entry& entry : record) bytes += 24 * std::ssize(entry.array.values);
    if (const int error = detail::Handle(draft, true).reserve(bytes))
      detail::cannot("write", path_, std::generic_category().message(error));
    File file(draft, detail::series_format, File::Mode::update);
    change(file);
    file.commit();
  }

  std::filesystem::path path_;
  Content content_;
  int version_ = detail::series_format.version;
  Index count_ = 0;
  std::shared_ptr<detail::Reviser> reviser_;
  std::vector<Entry> last_;  // the record that the spare lacks
};

}  // namespace micromacro
