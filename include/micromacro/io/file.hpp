#pragma once

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <stdexcept>
#include <string>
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

inline std::error_code write_bytes(const std::filesystem::path& path, std::string_view bytes) {
  std::FILE* file = std::fopen(path.string().c_str(), "wb");
  if (file == nullptr) return {errno, std::generic_category()};
  const bool ok = std::fwrite(bytes.data(), 1, bytes.size(), file) == bytes.size();
  const int error = ok ? 0 : errno;
  return {std::fclose(file) == 0 || !ok ? error : errno, std::generic_category()};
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

/// Writes a file so that, whatever happens, it holds all of its old bytes or all of the new.
inline void write_file(const std::filesystem::path& path, std::string_view bytes) {
  namespace fs = std::filesystem;
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (fs::exists(status) && !fs::is_regular_file(status)) {
    // A device or a pipe is written to, never replaced.
    error = detail::write_bytes(path, bytes);
  } else if (const fs::path target = fs::weakly_canonical(path, error); !error) {
    const fs::path draft = detail::draft_of(target);
    error = detail::write_bytes(draft, bytes);
    if (!error) error = detail::publish(draft, target);
    if (error) detail::discard(draft);
  }
  if (error) detail::cannot("write", path, error.message());
}

}  // namespace micromacro
