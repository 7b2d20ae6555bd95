#pragma once

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <filesystem>

#include "common.hpp"

namespace slab {

inline constexpr std::array result_endings{".csv",           ".png",
                                           ".json",          "_f.csv",
                                           "_f.png",         "_walls.csv",
                                           "_flows.csv",     "_leaving.csv",
                                           "_groups.csv",    "_groups.png",
                                           "_spectrum.csv",  "_temperature.png",
                                           "_errors.csv",    "_frequencies.csv",
                                           "_harmonics.csv", "_probes.csv",
                                           "_responses.csv", "_readings.png",
                                           "_fit.csv"};

/// A link, a pipe or a device is the user's own, and is written through.
inline void remove_if_plain(const fs::path& path) {
  if (fs::is_regular_file(fs::symlink_status(path))) fs::remove(path);
}

/// Where a run writes, and what it does about checkpoints.
struct Storage {
  /// The path of each output, less its ending.
  fs::path stem;
  fs::path case_file;
  std::vector<fs::path> inputs;
  double checkpoint_seconds = 300;
  bool resume = false;
  bool fresh = false;
  bool keep_checkpoint = false;

  [[nodiscard]] std::string path(const char* ending) const { return stem.string() + ending; }
  [[nodiscard]] std::string series() const { return path(".h5"); }
  [[nodiscard]] std::string checkpoint() const { return path(".checkpoint.h5"); }

  /// Removes what an earlier run left under this name, so that none of it passes for ours. Call it
  /// only when there is something to put in its place. A run that `continues` keeps its HDF5 files.
  void clear(bool continues) const {
    for (const char* ending : result_endings) remove_if_plain(path(ending));
    if (continues) return;
    fs::remove(checkpoint());
    remove_if_plain(series());
  }
};

/// Holds the name of a run against other runs. It finds out now, and not after a long solve,
/// whether the results can be written.
class Claim {
 public:
  explicit Claim(const Storage& storage)
      : lock_(storage.stem.parent_path() /
              ("." + storage.stem.filename().string() + ".slab-lock")) {
    std::error_code error;
    fs::create_directories(lock_.parent_path(), error);
    if (error) support::cannot("write", lock_.parent_path(), error.message());
    for (const char* ending : result_endings) require_replaceable(storage, storage.path(ending));
    require_replaceable(storage, storage.series());
    require_replaceable(storage, storage.checkpoint());
    if (!take_lock()) {
      refuse({"another run is writing ", storage.stem.string(),
              ": wait for it, or give another --name or --output"});
    }
  }
  ~Claim() {
    unlink(lock_.c_str());
    close(id_);
  }
  Claim(const Claim&) = delete;
  Claim& operator=(const Claim&) = delete;

 private:
  static void require_replaceable(const Storage& storage, const fs::path& path) {
    const std::string cure = "; give another --name or --output";
    std::error_code missing;
    if (fs::is_directory(path, missing)) support::cannot("write", path, "it is a folder");
    if (fs::equivalent(path, storage.case_file, missing))
      support::cannot("write", path, "it is the case file" + cure);
    for (const fs::path& input : storage.inputs) {
      if (fs::equivalent(path, input, missing))
        support::cannot("write", path, "it is a library of the case, or a table" + cure);
    }
  }

  /// Returns false if another run holds it.
  bool take_lock() {
    for (;;) {
      id_ = open(lock_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
      if (id_ < 0)
        support::cannot("write", lock_.parent_path(), std::generic_category().message(errno));
      // A file system without locks must not stop the run.
      const bool is_taken = flock(id_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
      // The last holder may have removed it since it was opened.
      struct stat state {};
      if (!is_taken && (fstat(id_, &state) != 0 || state.st_nlink > 0)) return true;
      close(id_);
      if (is_taken) return false;
    }
  }

  fs::path lock_;
  int id_ = -1;
};

}  // namespace slab
