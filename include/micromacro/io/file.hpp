#pragma once

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <stdexcept>
#include <string_view>
#include <system_error>

#include "micromacro/core/errors.hpp"
#include "micromacro/io/system.hpp"

namespace micromacro {

/// A file that cannot be written or opened. The message names it and gives the system's reason.
class FileError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

namespace detail {

[[noreturn]] inline void cannot(const char* verb, const std::filesystem::path& path,
                                const std::string& reason) {
  throw FileError(text({"cannot ", verb, " ", path.string(), ": ", reason}));
}

inline std::filesystem::path draft_of(std::filesystem::path target) {
  return target.concat(".partial");
}

inline void discard(const std::filesystem::path& path) {
  std::error_code ignored;
  std::filesystem::remove(path, ignored);
}

/// Puts a draft in its target's place. Its bytes reach the disk before its name does, and the name
/// before this returns.
inline std::error_code publish(const std::filesystem::path& draft,
                               const std::filesystem::path& target) {
  std::error_code error(Handle(draft).sync(), std::generic_category());
  if (!error) std::filesystem::rename(draft, target, error);
  // A folder that can be written but not read cannot be synced.
  const Handle folder(std::filesystem::absolute(target).parent_path());
  if (!error && folder.error() == 0) error.assign(folder.sync(), std::generic_category());
  return error;
}

}  // namespace detail

/// Writes a file piece by piece so that, whatever happens, it holds all of its old bytes or all of
/// the new. Without commit() it keeps the old.
class FileWriter {
 public:
  explicit FileWriter(std::filesystem::path path) : path_(std::move(path)) {
    namespace fs = std::filesystem;
    std::error_code error;
    const fs::file_status status = fs::status(path_, error);
    // A device or a pipe is written to, never replaced.
    if (!fs::exists(status) || fs::is_regular_file(status)) {
      target_ = fs::weakly_canonical(path_, error);
      require(error);
    }
    file_ =
        std::fopen((target_.empty() ? path_ : detail::draft_of(target_)).string().c_str(), "wb");
    require(file_ != nullptr);
  }
  ~FileWriter() {
    if (file_ != nullptr) std::fclose(file_);
    if (!target_.empty()) detail::discard(detail::draft_of(target_));
  }
  FileWriter(const FileWriter&) = delete;
  FileWriter& operator=(const FileWriter&) = delete;

  void write(std::string_view bytes) {
    require_open();
    require(std::fwrite(bytes.data(), 1, bytes.size(), file_) == bytes.size());
  }

  void commit() {
    require_open();
    require(std::fclose(std::exchange(file_, nullptr)) == 0);
    if (!target_.empty()) require(detail::publish(detail::draft_of(target_), target_));
    target_.clear();
  }

 private:
  void require(std::error_code error) const {
    if (error) detail::cannot("write", path_, error.message());
  }
  void require(bool ok) const {
    if (!ok) require({errno, std::generic_category()});
  }
  void require_open() const {
    if (file_ == nullptr || std::ferror(file_) != 0)
      detail::cannot("write", path_, "it has been committed, or an earlier write failed");
  }

  std::filesystem::path path_, target_;
  std::FILE* file_ = nullptr;
};

/// Replaces a file whole or not at all.
inline void write_file(const std::filesystem::path& path, std::string_view bytes) {
  FileWriter file(path);
  file.write(bytes);
  file.commit();
}

}  // namespace micromacro
