// The command line of slab. docs/slab.md is its manual.
#include <CLI/CLI.hpp>
#include <exception>
#include <iostream>

#include <micromacro/version.hpp>

#include "case_file.hpp"
#include "plain_text.hpp"
#include "run.hpp"
#include "support/messages.hpp"

namespace slab {
namespace {

void add_key(CLI::App& app, const KeyHelp& key, Entries& entries) {
  std::string flag = "--" + key.name;
  std::ranges::replace(flag, '_', '-');
  const auto note = [&entries, flag, name = key.name](const std::vector<std::string>& words) {
    entries.list.push_back({name, words, flag});
  };
  if (key.name == "steady" || key.name == "limiter") {
    app.add_flag_function(
        flag, [=](std::int64_t on) { note({on > 0 ? "true" : "false"}); }, key.help);
  } else if (key.takes_list) {
    app.add_option_function<std::vector<std::string>>(flag, note, key.help)->type_name("");
  } else {
    app.add_option_function<std::string>(
           flag, [=](const std::string& word) { note({word}); }, key.help)
        ->type_name("");
  }
}

/// Reads the words key=value of one --region.
Entries region_from(const std::vector<std::string>& words, std::size_t number) {
  Entries entries{"--region number " + std::to_string(number)};
  for (const std::string& word : words) {
    const std::size_t sign = word.find('=');
    if (sign == std::string::npos) {
      support::refuse({entries.where, ": '", word, "' is not allowed: it must be key=value"});
    }
    entries.list.push_back(
        {canonical(word.substr(0, sign)), {word.substr(sign + 1)}, entries.where});
  }
  return entries;
}

int run_command(int argc, char** argv) {
  CLI::App app("Solves linear kinetic transport in a layered slab. Flags override the case file.",
               "slab");
  app.set_version_flag("--version", MICROMACRO_VERSION_STRING);
  std::string file;
  app.add_option("case", file, "A TOML case file; it goes before the flags")->type_name("");

  Document flags;
  std::vector<std::vector<std::string>> regions;
  std::string region_help = "One layer, as words key=value; repeat it from left to right";
  for (const KeyHelp& key : region_keys()) region_help += "\n  " + key.name + ": " + key.help;
  app.add_option("--region", regions, region_help)->type_name("");
  for (const KeyHelp& key : slab_keys()) add_key(app, key, flags.slab);

  Storage storage;
  std::string folder = ".";
  std::string name;
  std::string interval = "300";
  app.add_option("--output", folder, "The folder for the results (.)")->type_name("");
  app.add_option("--name", name, "What their names begin with (that of the case file, or slab)")
      ->type_name("");
  app.add_option("--checkpoint-every", interval, "The seconds between checkpoints (300)")
      ->type_name("");
  app.add_flag("--keep-checkpoint", storage.keep_checkpoint,
               "Leave a checkpoint at the end, so that later times can be added");
  app.add_flag("--resume", storage.resume, "Go on from the checkpoint")
      ->excludes(app.add_flag("--fresh", storage.fresh, "Start again, and discard the checkpoint"));
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 1;
  }

  for (const auto& words : regions)
    flags.regions.push_back(region_from(words, flags.regions.size() + 1));
  if (name.empty()) name = file.empty() ? "slab" : std::filesystem::path(file).stem().string();
  storage.stem = std::filesystem::absolute(std::filesystem::path(folder) / name).lexically_normal();
  storage.checkpoint_seconds =
      Entry{"checkpoint_every", {interval}, "--checkpoint-every"}.number(0, HUGE_VAL);
  const Document from_file = file.empty() ? Document{} : parse_case(read_plain_text(file), file);
  const int status = run(make_case({from_file, flags}), storage);
  if (!std::cout.flush()) throw std::runtime_error("cannot write to standard output");
  return status;
}

}  // namespace
}  // namespace slab

int main(int argc, char** argv) try {
  return slab::run_command(argc, argv);
} catch (const std::bad_alloc&) {
  std::cerr << "slab: there is not enough memory; use fewer cells or ordinates\n";
  return 1;
} catch (const std::exception& error) {
  std::cerr << "slab: " << error.what() << '\n';
  return 1;
}
