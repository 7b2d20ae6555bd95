#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <variant>
#include <vector>

#include <micromacro/strategy/strategies.hpp>

#include "support/figure.hpp"
#include "support/messages.hpp"
#include "support/text_table.hpp"

namespace support {

namespace mm = micromacro;

/// A flag, and the variable that holds its default and gets its value.
struct Flag {
  const char* name;
  std::variant<double*, int*, mm::Index*, mm::StrategyKind*, mm::Wall*, std::vector<double>*,
               std::vector<mm::Index>*>
      value;
  const char* help;
};

/// The command line and the output folder of an example. CLI11 is compiled once, behind this.
class Program {
 public:
  Program(std::string name, std::string about, std::vector<Flag> flags)
      : name_(std::move(name)), about_(std::move(about)), flags_(std::move(flags)) {}

  /// Reads the flags and runs `body`. Returns the exit status, which an exception makes 1.
  int run(int argc, char** argv, const std::function<void()>& body);

  /// Writes the panels as CSV and as a picture, named after the program.
  void save(const std::vector<Panel>& panels, int columns = 3,
            const std::string& suffix = "") const;

 private:
  std::string name_, about_;
  std::vector<Flag> flags_;
  std::filesystem::path output_ = ".";
};

}  // namespace support
