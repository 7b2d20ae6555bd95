#pragma once

#include <optional>
#include <string>

#include "entry.hpp"
#include "storage.hpp"

namespace slab {

/// All that a command line says.
struct Command {
  /// The case file; empty if there is none.
  std::string file;
  Document flags;
  Storage storage;
};

/// If there is nothing to run, as after --help, it has printed why and set the exit `status`.
std::optional<Command> read_command(int argc, char** argv, int& status);

}  // namespace slab
