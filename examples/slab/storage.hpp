#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace slab {

/// Where a run writes, and what it does about checkpoints.
struct Storage {
  /// The path of each output, less its ending.
  std::filesystem::path stem;
  std::filesystem::path case_file;
  std::vector<std::filesystem::path> libraries;
  double checkpoint_seconds = 300;
  bool resume = false;
  bool fresh = false;
  bool keep_checkpoint = false;

  [[nodiscard]] std::string path(const char* ending) const { return stem.string() + ending; }
  [[nodiscard]] std::string series() const { return path(".h5"); }
  [[nodiscard]] std::string checkpoint() const { return path(".checkpoint.h5"); }

  /// Removes what an earlier run left under this name, so that none of it passes for ours. Call it
  /// only when there is something to put in its place. A run that `continues` keeps its HDF5 files.
  void clear(bool continues) const;
};

/// Holds the name of a run against other runs. It finds out now, and not after a long solve,
/// whether the results can be written.
class Claim {
 public:
  explicit Claim(const Storage& storage);
  ~Claim();
  Claim(const Claim&) = delete;
  Claim& operator=(const Claim&) = delete;

 private:
  std::filesystem::path lock_;
  int id_ = -1;
};

}  // namespace slab
