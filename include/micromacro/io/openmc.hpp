#pragma once

#include <cstdlib>
#include <filesystem>

#include "micromacro/groups/material.hpp"
#include "micromacro/io/hdf5_source.hpp"

// OpenMC's multigroup libraries, mgxs.h5. Link micromacro::hdf5.
namespace micromacro {
namespace detail {

class OpenMcReader {
 public:
  explicit OpenMcReader(const std::filesystem::path& path) : file_(path) {
    require_words("/", "filetype", "mgxs", "since only a multigroup library can be read", true);
    const std::vector<double> version = file_.numbers("/", "version", 2);
    if (version.empty() || version[0] != 1)
      file_.refuse_at(Hdf5Source::place_of("/", "version"), {"it must be 1.0"});
    groups_ = file_.whole("/", "energy_groups", 1, limits::groups);
    delayed_ = file_.whole("/", "delayed_groups", 0, 256, 0);
  }

  [[nodiscard]] std::vector<std::string> names() const { return file_.members("/"); }

  groups::Material material(const std::string& wanted, std::optional<double> temperature) {
    groups::Material result{.name = name_for(wanted)};
    const std::string root = "/" + result.name;
    require_words(root, "representation", "isotropic",
                  "since cross sections may not depend on direction");
    require_words(root, "scatter_format", "legendre",
                  "which OpenMC's convert_scatter_format() gives");
    require_words(root, "scatter_shape", "[G][G'][Order]", "as OpenMC writes it");
    folder_ = root + "/" + label_for(root, temperature) + "/";
    const Index moments =
        1 + file_.whole(root, "order", 0,
                        std::min<Index>(255, limits::transfers / groups_ / groups_ - 1));
    result.transfer = unpacked("scatter_matrix", moments);
    result.total = has("total") ? list("total") : total_of(result.transfer[0]);
    if (has("inverse-velocity")) result.speeds = list("inverse-velocity");
    for (double& speed : result.speeds) speed = speed > 0 ? 1 / speed : 0;
    // The edges ascend, and all else begins with the fastest group.
    result.energies = file_.numbers("/", "group structure", groups_ + 1);
    std::reverse(result.energies.begin(), result.energies.end());
    if (file_.whole(root, "fissionable", 0, 1) == 0) return result;
    if (has("fission")) result.fission = list("fission");
    add_fission(result.yields);
    return result;
  }

 private:
  using Matrix = std::vector<std::vector<double>>;

  static std::string joined(const std::vector<std::string>& names) {
    std::string all;
    for (std::size_t i = 0; i < std::min<std::size_t>(names.size(), 40); ++i)
      all += text({i == 0 ? "'" : ", '", names[i], "'"});
    return names.empty() ? "none" : names.size() > 40 ? all + " and more" : all;
  }

  void require_words(const std::string& object, const char* name, const char* wanted,
                     const char* reason, bool is_needed = false) const {
    const std::string found = file_.words(object, name);
    if (found == wanted || (found.empty() && !is_needed)) return;
    file_.refuse_at(Hdf5Source::place_of(object, name),
                    {"it is '", found, "'; it must be '", wanted, "', ", reason});
  }

  [[nodiscard]] std::string name_for(const std::string& wanted) const {
    const std::vector<std::string> all = names();
    if (wanted.empty() && all.size() == 1) return all[0];
    if (std::ranges::count(all, wanted) > 0) return wanted;
    file_.refuse_at(
        "/", {wanted.empty() ? "a material must be named" : "there is no material '" + wanted + "'",
              "; it has ", joined(all)});
  }

  /// As in OpenMC, the nearest within 10 K.
  [[nodiscard]] std::string label_for(const std::string& root, std::optional<double> wanted) const {
    std::vector<std::string> labels = file_.members(root + "/kTs");
    if (!wanted && labels.size() == 1) return labels[0];
    const auto gap = [&](const std::string& label) {
      return std::abs(static_cast<double>(std::strtol(label.c_str(), nullptr, 10)) - *wanted);
    };
    if (wanted && !labels.empty() && gap(std::ranges::min(labels, {}, gap)) <= 10)
      return std::ranges::min(labels, {}, gap);
    file_.refuse_at(root, {wanted ? text({"there are no data within 10 K of ", *wanted})
                                  : "a temperature must be chosen",
                           "; it has ", joined(labels)});
  }

  [[nodiscard]] bool has(const char* name) const { return file_.has(folder_ + name); }
  [[nodiscard]] std::size_t rank(const char* name) const {
    return file_.shape(folder_ + name).size();
  }
  [[nodiscard]] std::vector<double> list(const char* name) const {
    return file_.read(folder_ + name, {groups_});
  }

  /// An array whose last index is a group, as rows.
  [[nodiscard]] Matrix rows(const char* name, const Hdf5Source::Shape& shape) const {
    const std::vector<double> values = file_.read(folder_ + name, shape);
    Matrix result;
    for (auto row = values.begin(); row != values.end(); row += groups_)
      result.emplace_back(row, row + groups_);
    return result;
  }

  /// [moment][from][to], from the band of each incoming group.
  [[nodiscard]] std::vector<Matrix> unpacked(const char* name, Index moments) const {
    const std::vector<double> first = list("scatter_data/g_min");
    const std::vector<double> last = list("scatter_data/g_max");
    for (std::size_t e = 0; e < first.size(); ++e) {
      if (first[e] >= 1 && first[e] <= last[e] && last[e] <= static_cast<double>(groups_) &&
          first[e] == std::floor(first[e]) && last[e] == std::floor(last[e]))
        continue;
      file_.refuse_at(folder_ + "scatter_data",
                      {"entry ", e, " has g_min = ", first[e], " and g_max = ", last[e],
                       "; they must be in order, from 1 to ", groups_});
    }
    const Index length = moments * (static_cast<Index>(sum_of(last) - sum_of(first)) + groups_);
    const std::vector<double> values =
        file_.read(folder_ + "scatter_data/" + name, {length}, -1e100);
    std::vector<Matrix> result(static_cast<std::size_t>(moments),
                               Matrix(first.size(), std::vector<double>(first.size())));
    for (std::size_t from = 0, next = 0; from < first.size(); ++from) {
      for (auto to = static_cast<std::size_t>(first[from]);
           to <= static_cast<std::size_t>(last[from]); ++to) {
        for (Matrix& moment : result) moment[from][to - 1] = values[next++];
      }
    }
    return result;
  }

  /// The scattering matrix counts what leaves a collision, so its multiplicity is taken out.
  [[nodiscard]] std::vector<double> total_of(const Matrix& scattered) const {
    std::vector<double> total = list("absorption");
    const Matrix each =
        has("scatter_data/multiplicity_matrix") ? unpacked("multiplicity_matrix", 1)[0] : Matrix();
    for (std::size_t from = 0; from < total.size(); ++from) {
      for (std::size_t to = 0; to < total.size(); ++to)
        total[from] +=
            scattered[from][to] / (each.empty() || each[from][to] == 0 ? 1 : each[from][to]);
    }
    return total;
  }

  /// The yields of a nu-fission array, or of one family's part in it. A matrix has its own spectra.
  [[nodiscard]] std::vector<groups::Yield> yields_of(const char* name, const char* chi,
                                                     std::optional<Index> family = {}) const {
    Hdf5Source::Shape shape{groups_};
    if (family) shape.insert(shape.begin(), delayed_);
    if (rank(name) <= shape.size())
      return {{rows(name, shape).begin()[family.value_or(0)], spectrum(chi, family)}};
    shape.push_back(groups_);
    const Matrix all = rows(name, shape);
    const auto first = all.begin() + family.value_or(0) * groups_;
    std::vector<groups::Yield> yields;
    add_yields({first, first + groups_}, infinity, yields);
    return yields;
  }

  [[nodiscard]] groups::Spectrum spectrum(const char* name, std::optional<Index> family) const {
    if (!has(name)) name = has("chi") || !has("chi-prompt") ? "chi" : "chi-prompt";
    return family && rank(name) == 2 ? rows(name, {delayed_, groups_}).begin()[*family]
                                     : list(name);
  }

  void add_fission(std::vector<groups::Yield>& yields) const {
    if (delayed_ > 0 && has("delayed-nu-fission") && (has("prompt-nu-fission") || !has("beta"))) {
      yields = yields_of("prompt-nu-fission", "chi-prompt");
      for (Index j = 0; j < delayed_; ++j) {
        for (const groups::Yield& yield : yields_of("delayed-nu-fission", "chi-delayed", j))
          yields.push_back({yield.nu_fission, yield.spectrum, decay(j)});
      }
    } else if (delayed_ > 0 && has("beta")) {
      yields = yields_of("nu-fission", "chi-prompt");
      split_by_beta(yields);
    } else {
      yields = yields_of(
          has("nu-fission") || !has("prompt-nu-fission") ? "nu-fission" : "prompt-nu-fission",
          "chi");
    }
    std::erase_if(yields, [](const groups::Yield& yield) { return sum_of(yield.nu_fission) == 0; });
  }

  [[nodiscard]] double decay(Index family) const {
    return file_.read(folder_ + "decay-rate", {delayed_}).begin()[family];
  }

  void split_by_beta(std::vector<groups::Yield>& yields) const {
    const std::vector<groups::Yield> whole = yields;
    for (Index j = 0; j < delayed_; ++j) {
      const std::vector<double> beta =
          rank("beta") == 2 ? rows("beta", {delayed_, groups_}).begin()[j]
                            : std::vector(static_cast<std::size_t>(groups_),
                                          file_.read(folder_ + "beta", {delayed_}).begin()[j]);
      for (std::size_t n = 0; n < whole.size(); ++n) {
        groups::Yield part{whole[n].nu_fission,
                           has("chi-delayed") ? spectrum("chi-delayed", j) : whole[n].spectrum,
                           decay(j)};
        for (std::size_t e = 0; e < beta.size(); ++e)
          yields[n].nu_fission[e] -= part.nu_fission[e] *= beta[e];
        yields.push_back(part);
      }
    }
  }

  Hdf5Source file_;
  Index groups_ = 0;
  Index delayed_ = 0;
  std::string folder_;  // of one material at one temperature
};

}  // namespace detail

namespace groups {

/// The names in an OpenMC library.
inline std::vector<std::string> openmc_materials(const std::filesystem::path& path) {
  return detail::OpenMcReader(path).names();
}

/// One material of an OpenMC library, whose data must be macroscopic. The name, and the temperature
/// in kelvin, are needed if there are several. What cannot be read right is refused, with the place
/// and the cause.
inline Material read_openmc(const std::filesystem::path& path, const std::string& name = "",
                            std::optional<double> temperature = {}) {
  Material material = detail::OpenMcReader(path).material(name, temperature);
  detail::require_valid(material, path.string() + ", /" + material.name + ": ", material.groups());
  return material;
}

}  // namespace groups
}  // namespace micromacro
