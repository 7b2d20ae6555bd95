// docs/slab.md is the manual of this program.
#include <exception>
#include <iostream>

#include "case_file.hpp"
#include "flags.hpp"
#include "run.hpp"

int main(int argc, char** argv) try {
  int status = 0;
  if (auto command = slab::read_command(argc, argv, status)) {
    const slab::Document file =
        command->file.empty() ? slab::Document{} : slab::read_case(command->file);
    const slab::Case given = slab::make_case({file, command->flags});
    command->storage.libraries = given.libraries;
    status = slab::run(given, command->storage);
  }
  if (!std::cout.flush() && status == 0)
    throw std::runtime_error("cannot write to standard output");
  return status;
} catch (const std::bad_alloc&) {
  std::cerr << "slab: there is not enough memory; use fewer cells or ordinates\n";
  return 1;
} catch (const std::exception& error) {
  std::cerr << "slab: " << error.what() << '\n';
  return 1;
}
