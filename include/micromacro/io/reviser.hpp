#pragma once

#include <filesystem>

#include "micromacro/io/file.hpp"

namespace micromacro::detail {

/// Changes a file by changing a draft and renaming that, so that what a reader opens, or a crash
/// leaves, is always whole. Copying a large file for each draft would be quadratic work, so the
/// version that was replaced is kept as a spare, and is the next draft unless it has a reader.
class Reviser {
 public:
  explicit Reviser(const std::filesystem::path& path)
      : path_(path),
        target_(std::filesystem::weakly_canonical(path)),
        spare_(std::filesystem::path(target_).concat(".spare")) {}
  ~Reviser() { discard(spare_); }
  Reviser(const Reviser&) = delete;
  Reviser& operator=(const Reviser&) = delete;

  /// Calls change(draft, lags), where `lags` says that the draft lacks the change before this one.
  void revise(std::invocable<const std::filesystem::path&, bool> auto&& change) {
    namespace fs = std::filesystem;
    const fs::path draft = draft_of(target_);
    try {
      const bool lags = has_spare();
      discard(draft);
      if (lags) fs::rename(spare_, draft);
      if (!lags) fs::copy_file(target_, draft);
      discard(spare_);
      change(draft, lags);
      std::error_code no_links;
      if (fs::file_size(target_) > worth_a_spare) fs::create_hard_link(target_, spare_, no_links);
      if (const std::error_code error = publish(draft, target_))
        cannot("write", path_, error.message());
      stamps_ = {stamp(target_), stamp(spare_)};
    } catch (const fs::filesystem_error& error) {
      give_up(draft);
      cannot("write", path_, error.code().message());
    } catch (...) {
      give_up(draft);
      throw;
    }
  }

 private:
  static constexpr std::uintmax_t worth_a_spare = 1 << 20;  // bytes; not critical, and cost only
  using Stamp = std::pair<std::uintmax_t, std::filesystem::file_time_type>;

  static Stamp stamp(const std::filesystem::path& path) {
    std::error_code missing;
    return {std::filesystem::file_size(path, missing),
            std::filesystem::last_write_time(path, missing)};
  }

  /// Whether both versions are as they were left, and the older is ours alone.
  [[nodiscard]] bool has_spare() const {
    std::error_code missing;
    return stamps_ == std::pair(stamp(target_), stamp(spare_)) &&
           std::filesystem::hard_link_count(spare_, missing) == 1 &&
           Handle(spare_, true).is_alone();
  }

  void give_up(const std::filesystem::path& draft) const {
    discard(draft);
    discard(spare_);
  }

  std::filesystem::path path_, target_, spare_;
  std::pair<Stamp, Stamp> stamps_{};
};

}  // namespace micromacro::detail
