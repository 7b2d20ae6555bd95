#pragma once

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>

#if __has_include(<unistd.h>)
#include <unistd.h>
#endif

#include "micromacro/core/errors.hpp"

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

/// Returns errno, or 0.
inline int write_bytes(const std::filesystem::path& path, std::string_view bytes,
                       [[maybe_unused]] bool to_disk) {
  std::FILE* file = std::fopen(path.string().c_str(), "wb");
  if (file == nullptr) return errno;
  bool ok =
      std::fwrite(bytes.data(), 1, bytes.size(), file) == bytes.size() && std::fflush(file) == 0;
#if __has_include(<unistd.h>)
  ok = ok && (!to_disk || fsync(fileno(file)) == 0);
#endif
  const int error = ok ? 0 : errno;
  return std::fclose(file) == 0 || !ok ? error : errno;
}

}  // namespace detail

/// Writes a file so that, whatever happens, it holds all of its old bytes or all of the new.
inline void write_file(const std::filesystem::path& path, std::string_view bytes) {
  namespace fs = std::filesystem;
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (fs::exists(status) && !fs::is_regular_file(status)) {
    // A device or a pipe is written to, never replaced.
    error.assign(detail::write_bytes(path, bytes, false), std::generic_category());
  } else if (const fs::path target = fs::weakly_canonical(path, error); !error) {
    const fs::path draft = fs::path(target).concat(".partial");
    error.assign(detail::write_bytes(draft, bytes, true), std::generic_category());
    if (!error) fs::rename(draft, target, error);
    std::error_code ignored;
    if (error) fs::remove(draft, ignored);
  }
  if (error) detail::cannot("write", path, error.message());
}

}  // namespace micromacro
