#pragma once

#include <filesystem>

#include "micromacro/groups/material.hpp"
#include "micromacro/io/opensn_blocks.hpp"

// OpenSn's text files of cross sections, .xs and .cxs.
namespace micromacro {
namespace detail {

class OpenSnReader {
 public:
  explicit OpenSnReader(const std::filesystem::path& path)
      : file_(path), size_(static_cast<std::size_t>(file_.count('G'))) {}

  [[nodiscard]] groups::Material material() const {
    require("SIGMA_T", "every material needs it");
    groups::Material result{.total = list("SIGMA_T"), .speeds = list("VELOCITY")};
    if (const auto* block = file_.find("TRANSFER_MOMENTS")) {
      for (const auto& [place, value] : block->entries) {
        const auto at = static_cast<std::size_t>(place);
        while (result.transfer.size() <= at / size_ / size_) result.transfer.push_back(zeros());
        result.transfer[at / size_ / size_][at / size_ % size_][at % size_] = value;
      }
      result.imbalance = list("SIGMA_A");
      for (std::size_t e = 0; e < result.imbalance.size(); ++e)
        result.imbalance[e] -=
            result.total[e] - (result.transfer.empty() ? 0 : sum_of(result.transfer[0][e]));
    } else if (has("SIGMA_A")) {
      require_same("SIGMA_A", result.total, "SIGMA_T, as it must be with no TRANSFER_MOMENTS");
    }
    require_not_both("VELOCITY", "INV_VELOCITY");
    for (const double slowness : list("INV_VELOCITY"))
      result.speeds.push_back(slowness > 0 ? 1 / slowness : 0);
    result.energies = list("GROUP_STRUCTURE", 'E');
    add_fission(result);
    return result;
  }

 private:
  [[nodiscard]] bool has(const char* name) const { return file_.find(name) != nullptr; }

  void require(const char* name, const char* reason) const {
    if (!has(name)) file_.refuse_block(name, {"is missing, and ", reason});
  }

  void require_not_both(const char* name, const char* other) const {
    if (has(name) && has(other)) file_.refuse_block(other, {"is not allowed with ", name});
  }

  /// To 4 digits, a loose allowance for the rounding of a text file.
  void require_same(const char* name, const std::vector<double>& implied, const char* by) const {
    const std::vector<double> given = list(name);
    for (std::size_t e = 0; e < size_; ++e) {
      if (std::abs(given[e] - implied[e]) <= 1e-4 * std::max(given[e], implied[e])) continue;
      file_.refuse_block(
          name, {"has ", given[e], " at index ", e, ", which is not the ", implied[e], " of ", by});
    }
  }

  [[nodiscard]] std::vector<std::vector<double>> zeros() const {
    return {size_, std::vector<double>(size_)};
  }

  /// It is empty if the block is missing.
  [[nodiscard]] std::vector<double> list(const char* name, char of = 'G') const {
    if (!has(name)) return {};
    const auto& entries = file_.find(name)->entries;
    if (of == 'E' && std::ssize(entries) != file_.count(of))
      file_.refuse_block(name, {"has ", entries.size(), " edges; it must have ", file_.count(of)});
    std::vector<double> values(static_cast<std::size_t>(file_.count(of)));
    for (const auto& [place, value] : entries) values.begin()[place] = value;
    return values;
  }

  [[nodiscard]] std::vector<double> shares(const char* name, const char* reason,
                                           char of = 'G') const {
    require(name, reason);
    if (sum_of(list(name, of)) == 0) file_.refuse_block(name, {"is all 0, and ", reason});
    return list(name, of);
  }

  void add_fission(groups::Material& material) const {
    material.fission = list("SIGMA_F");
    if (const auto* block = file_.find("PRODUCTION_MATRIX")) {
      if (file_.count('J') > 0)
        file_.refuse_block("PRODUCTION_MATRIX", {"is not allowed with precursors"});
      // Its first index is the group that a particle is born into, whatever its keyword says.
      std::vector<std::vector<double>> matrix = zeros();
      for (const auto& [place, value] : block->entries)
        matrix[static_cast<std::size_t>(place) % size_][static_cast<std::size_t>(place) / size_] =
            value;
      return add_yields(matrix, infinity, material.yields);
    }
    if (sum_of(material.fission) + sum_of(list("NU_SIGMA_F")) == 0) {
      if (!has("SIGMA_F") && !has("NU_SIGMA_F") &&
          sum_of(list("NU")) + sum_of(list("NU_PROMPT")) > 0)
        require("SIGMA_F", "so is NU_SIGMA_F, of which a nu needs one");
      return;
    }
    require_not_both("NU", "NU_PROMPT");
    require_not_both("CHI", "CHI_PROMPT");
    require_not_both("NU_DELAYED", "BETA");
    const auto [nu, beta] = nu_and_beta();
    std::vector<double> prompt = nu_fission(nu, material.fission);
    std::vector<double> delayed(size_);
    for (std::size_t e = 0; e < size_; ++e) prompt[e] -= delayed[e] = beta[e] * prompt[e];
    material.yields.push_back(
        {prompt, shares(has("CHI_PROMPT") ? "CHI_PROMPT" : "CHI", "fission needs it")});
    if (sum_of(delayed) > 0) add_precursors(delayed, material);
    if (sum_of(delayed) == 0 && file_.count('J') > 0)
      file_.refuse_block("NU_DELAYED", {"is missing or all 0, and the precursors need it or BETA"});
  }

  /// All that a fission gives, which is empty if the file does not say, and the delayed share.
  [[nodiscard]] std::pair<std::vector<double>, std::vector<double>> nu_and_beta() const {
    std::vector<double> nu = list(has("NU") ? "NU" : "NU_PROMPT");
    std::vector<double> beta = list(has("BETA") ? "BETA" : "NU_DELAYED");
    if (has("NU_DELAYED") && nu.empty()) require("NU_PROMPT", "NU_DELAYED needs it");
    beta.resize(size_);
    for (std::size_t e = 0; e < size_; ++e) {
      if (has("NU_DELAYED") && has("NU_PROMPT")) nu[e] += beta[e];
      if (has("NU_DELAYED") && beta[e] > 0) beta[e] /= nu[e];
      if (beta[e] >= 1)
        file_.refuse_block(has("BETA") ? "BETA" : "NU_DELAYED",
                           {"leaves nothing prompt at index ", e});
      if (has("BETA") && has("NU_PROMPT")) nu[e] /= 1 - beta[e];
    }
    return {nu, beta};
  }

  /// It completes Sigma_f too, if it can.
  [[nodiscard]] std::vector<double> nu_fission(const std::vector<double>& nu,
                                               std::vector<double>& fission) const {
    std::vector<double> given = list("NU_SIGMA_F");
    if (given.empty() && nu.empty()) require("NU", "SIGMA_F needs it or NU_PROMPT");
    if (nu.empty()) return given;
    if (fission.empty()) {
      for (std::size_t e = 0; e < size_; ++e) fission.push_back(nu[e] > 0 ? given[e] / nu[e] : 0);
      return given;
    }
    std::vector<double> product(size_);
    std::ranges::transform(nu, fission, product.begin(), std::multiplies());
    if (!given.empty()) require_same("NU_SIGMA_F", product, "nu times SIGMA_F");
    return product;
  }

  /// The material's one yield so far is the prompt one.
  void add_precursors(const std::vector<double>& delayed, groups::Material& material) const {
    material.lacks_decay_rates = !has("PRECURSOR_DECAY_CONSTANTS");
    if (material.lacks_decay_rates && has("CHI")) {
      material.yields.push_back({delayed, material.yields[0].spectrum});
      return;
    }
    const char* reason = "delayed neutrons need it";
    const std::vector<double> parts = shares("PRECURSOR_FRACTIONAL_YIELDS", reason, 'J');
    const std::vector<double> decays = material.lacks_decay_rates
                                           ? std::vector(parts.size(), infinity)
                                           : list("PRECURSOR_DECAY_CONSTANTS", 'J');
    require("CHI_DELAYED", reason);
    std::vector<groups::Yield> families;
    for (std::size_t j = 0; j < parts.size(); ++j) {
      groups::Yield yield{delayed, groups::Spectrum(size_), decays[j]};
      for (double& value : yield.nu_fission) value *= parts[j] / sum_of(parts);
      for (const auto& [place, value] : file_.find("CHI_DELAYED")->entries) {
        const auto at = static_cast<std::size_t>(place);
        if (at % parts.size() == j) yield.spectrum[at / parts.size()] = value;
      }
      if (parts[j] == 0) continue;
      if (decays[j] == 0 || sum_of(yield.spectrum) == 0)
        file_.refuse_block(decays[j] == 0 ? "PRECURSOR_DECAY_CONSTANTS" : "CHI_DELAYED",
                           {"is 0 for precursor ", j, ", which has a yield"});
      families.push_back(yield);
    }
    if (has("CHI")) material.yields = with_prompt_spectra(material.yields, families);
    material.yields.insert(material.yields.end(), families.begin(), families.end());
  }

  OpenSnBlocks file_;
  std::size_t size_;
};

}  // namespace detail

namespace groups {

/// The material of an OpenSn file, named after it. What cannot be read right is refused, with the
/// line and the cause.
inline Material read_opensn(const std::filesystem::path& path) {
  Material material = detail::OpenSnReader(path).material();
  material.name = path.stem().string();
  detail::require_valid(material, path.string() + ": ", material.groups());
  return material;
}

}  // namespace groups
}  // namespace micromacro
