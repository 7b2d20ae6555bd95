#include "storage.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>

#include "support/messages.hpp"

namespace slab {
namespace {

namespace fs = std::filesystem;

constexpr std::array result_endings{".csv",        ".png",          ".json",
                                    "_f.csv",      "_f.png",        "_walls.csv",
                                    "_flows.csv",  "_leaving.csv",  "_groups.csv",
                                    "_groups.png", "_spectrum.csv", "_temperature.png"};

/// A link, a pipe or a device is the user's own, and is written through.
void remove_if_plain(const fs::path& path) {
  if (fs::is_regular_file(fs::symlink_status(path))) fs::remove(path);
}

void require_replaceable(const Storage& storage, const fs::path& path) {
  std::error_code missing;
  if (fs::is_directory(path, missing)) support::cannot("write", path, "it is a folder");
  if (fs::equivalent(path, storage.case_file, missing))
    support::cannot("write", path, "it is the case file; give another --name or --output");
  for (const fs::path& library : storage.libraries) {
    if (fs::equivalent(path, library, missing))
      support::cannot("write", path,
                      "it is a library of the case; give another --name or --output");
  }
}

/// Returns -1 if another run holds it.
int locked(const fs::path& path) {
  for (;;) {
    const int id = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (id < 0)
      support::cannot("write", path.parent_path(), std::generic_category().message(errno));
    // A file system without locks must not stop the run.
    const bool is_taken = flock(id, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    // The last holder may have removed it since it was opened.
    struct stat state {};
    if (!is_taken && (fstat(id, &state) != 0 || state.st_nlink > 0)) return id;
    close(id);
    if (is_taken) return -1;
  }
}

}  // namespace

void Storage::clear(bool continues) const {
  for (const char* ending : result_endings) remove_if_plain(path(ending));
  if (continues) return;
  fs::remove(checkpoint());
  remove_if_plain(series());
}

Claim::Claim(const Storage& storage)
    : lock_(storage.stem.parent_path() / ("." + storage.stem.filename().string() + ".slab-lock")) {
  std::error_code error;
  fs::create_directories(lock_.parent_path(), error);
  if (error) support::cannot("write", lock_.parent_path(), error.message());
  for (const char* ending : result_endings) require_replaceable(storage, storage.path(ending));
  require_replaceable(storage, storage.series());
  require_replaceable(storage, storage.checkpoint());
  id_ = locked(lock_);
  if (id_ < 0) {
    support::refuse({"another run is writing ", storage.stem.string(),
                     ": wait for it, or give another --name or --output"});
  }
}

Claim::~Claim() {
  unlink(lock_.c_str());
  close(id_);
}

}  // namespace slab
