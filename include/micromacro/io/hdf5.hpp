#pragma once

#include <filesystem>

#include "micromacro/io/run_state.hpp"
#include "micromacro/io/series_records.hpp"

// Checkpoints and time series. Link micromacro::hdf5. docs/file-formats.md has the layouts.
namespace micromacro {
namespace detail {
inline constexpr Hdf5File::Format checkpoint_format{"micromacro checkpoint", 7};
}  // namespace detail

/// Saves all that the run needs to go on, from an observer too. The file is replaced atomically.
inline void save_checkpoint(const std::filesystem::path& path, const Solver& solver) {
  detail::Hdf5File file(path, detail::checkpoint_format, detail::Hdf5File::Mode::create);
  for (const auto& [name, array] : detail::save_run(solver, file.version())) file.add(name, array);
  file.commit();
}

/// Puts a solver, made with the same problem, scheme and options, where the saved one was. The same
/// build then goes on bit for bit as that one would have. A refused file leaves it unchanged.
inline void load_checkpoint(const std::filesystem::path& path, Solver& solver) {
  detail::NamedArrays arrays;
  const detail::Hdf5File file(path, detail::checkpoint_format, detail::Hdf5File::Mode::read);
  file.read_all(arrays);
  detail::load_run(solver, arrays, file.version(), path.string());
}

}  // namespace micromacro
