#pragma once

#include <cerrno>
#include <cstdint>
#include <filesystem>

#if __has_include(<unistd.h>) && __has_include(<sys/file.h>)
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <csignal>
#endif

// What files need beyond the standard library. Only this header knows of POSIX.
namespace micromacro::detail {

#if __has_include(<unistd.h>) && __has_include(<sys/file.h>)

/// An open file or folder. What can fail returns errno, or 0.
class Handle {
 public:
  explicit Handle(const std::filesystem::path& path, bool writes = false)
      : id_(::open(path.c_str(), (writes ? O_RDWR : O_RDONLY) | O_CLOEXEC)),
        error_(id_ < 0 ? errno : 0) {}
  ~Handle() {
    if (id_ >= 0) ::close(id_);
  }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;

  [[nodiscard]] int error() const { return error_; }

  /// Waits until it is on the disk.
  [[nodiscard]] int sync() const {
    return id_ < 0 ? error_ : supported(::fsync(id_) == 0 ? 0 : errno);
  }

  /// Claims that much space beyond the end.
  [[nodiscard]] int reserve([[maybe_unused]] std::int64_t bytes) const {
#if defined(_POSIX_ADVISORY_INFO) && _POSIX_ADVISORY_INFO > 0
    if (id_ >= 0)
      return supported(
          ::posix_fallocate(id_, ::lseek(id_, 0, SEEK_END), static_cast<off_t>(bytes)));
#endif
    return error_;
  }

  /// Tells is_alone() in other processes of this one, as HDF5's readers do.
  void announce() const { ::flock(id_, LOCK_SH | LOCK_NB); }

  /// Whether nobody else has it open. Linux can tell; elsewhere it goes by the readers' locks.
  [[nodiscard]] bool is_alone() const {
#ifdef F_SETLEASE
    ::fcntl(id_, F_SETSIG, SIGURG);  // ignored by default, unlike the SIGIO of a broken lease
    if (::fcntl(id_, F_SETLEASE, F_WRLCK) == 0) return ::fcntl(id_, F_SETLEASE, F_UNLCK) == 0;
    if (errno == EAGAIN) return false;
#endif
    return ::flock(id_, LOCK_EX | LOCK_NB) == 0;
  }

 private:
  static int supported(int error) { return error == EINVAL || error == EOPNOTSUPP ? 0 : error; }

  int id_;
  int error_;
};

#else

/// With no POSIX nothing is synced or reserved, and any file may have a reader.
struct Handle {
  explicit Handle(const std::filesystem::path& path, bool /*writes*/ = false)
      : exists(std::filesystem::exists(path)) {}
  [[nodiscard]] int error() const { return exists ? 0 : ENOENT; }
  [[nodiscard]] int sync() const { return 0; }
  [[nodiscard]] int reserve(std::int64_t /*bytes*/) const { return 0; }
  void announce() const {}
  [[nodiscard]] bool is_alone() const { return false; }
  bool exists;
};

#endif

}  // namespace micromacro::detail
