#include "support/program.hpp"

#include <CLI/CLI.hpp>
#include <exception>
#include <iostream>
#include <type_traits>

#include "support/names.hpp"

namespace support {
namespace {

template <std::copyable T>
void add_flag(CLI::App& app, const Flag& flag, T& value) {
  if constexpr (std::is_enum_v<T>) {
    const auto choose = [&value](const std::string& given) {
      for (const auto& [name, choice] : names_of(value)) value = name == given ? choice : value;
    };
    app.add_option_function<std::string>(flag.name, choose, flag.help)
        ->check(CLI::IsMember(names_of(value)))
        ->default_str(name_of(value));
  } else {
    app.add_option(flag.name, value, flag.help)->capture_default_str();
  }
}

}  // namespace

int Program::run(int argc, char** argv, const std::function<void()>& body) {
  CLI::App app(about_, name_);
  for (const Flag& flag : flags_)
    std::visit([&](auto* value) { add_flag(app, flag, *value); }, flag.value);
  app.add_option("--output", output_, "The folder for the CSV file and the picture")
      ->capture_default_str();
  try {
    app.parse(argc, argv);
    std::filesystem::create_directories(output_);
    body();
  } catch (const CLI::ParseError& error) {
    return app.exit(error);
  } catch (const std::exception& error) {
    std::cerr << name_ << ": " << error.what() << '\n';
    return 1;
  }
  return 0;
}

void Program::save(const std::vector<Panel>& panels, int columns, const std::string& suffix) const {
  write_points(output_ / (name_ + suffix), panels);
  draw(output_ / (name_ + suffix), panels, columns);
}

}  // namespace support
