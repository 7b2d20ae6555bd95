#pragma once

#include <CLI/CLI.hpp>
#include <map>

#include <micromacro/version.hpp>

#include "keys.hpp"
#include "storage.hpp"

namespace slab {

/// All that a command line says.
struct Command {
  /// Its case_file is empty if there is none.
  Storage storage;
  Document flags;
};

/// Adds the entry of a key such as beam.file, with the tables that hold it.
inline Entry& add_entry(std::vector<Entry>& list, const std::string& key,
                        const std::string& where) {
  const std::size_t dot = key.find('.');
  const std::string first = canonical(key.substr(0, dot));
  if (dot == std::string::npos) return list.emplace_back(Entry{first, {}, where});
  if (list.empty() || list.back().key != first || list.back().parts.empty())
    list.push_back({first, {a_table}, where});
  return list.back().parts.emplace_back(Entry{canonical(key.substr(dot + 1)), {}, where});
}

/// Reads words key=value. Those after a value and with no key of their own extend it to a list.
inline Entries table_from(const std::vector<std::string>& words, const std::string& where) {
  constexpr std::array lists{"fit", "inflow", "moments", "spectrum", "times", "values", "weights"};
  Entries entries{where};
  Entry* last = nullptr;
  for (const std::string& word : words) {
    const std::size_t sign = word.find('=');
    if (sign != std::string::npos) {
      last = &add_entry(entries.list, word.substr(0, sign), where);
    } else if (last == nullptr ||
               (std::ranges::count(lists, last->key) == 0 && entries.list.back().key != "bounds")) {
      refuse({where, ": '", word, "' is not allowed: it must be key=value"});
    }
    last->words.push_back(word.substr(sign + 1));
  }
  return entries;
}

inline void add_key(CLI::App& app, const Key<Settings>& key, Entries& entries) {
  std::string flag = text({"--", key.name});
  std::ranges::replace(flag, '_', '-');
  const auto note = [&entries, flag, name = key.name](const std::vector<std::string>& words) {
    entries.list.push_back({name, words, flag});
    if (!words.empty() && words[0].find('=') != std::string::npos)
      entries.list.back().parts = table_from(words, flag).list;
  };
  const auto note_each = [&entries, flag,
                          name = key.name](const std::vector<std::vector<std::string>>& tables) {
    Entry& entry = entries.list.emplace_back(Entry{name, {}, flag});
    for (const std::vector<std::string>& words : tables) {
      const std::string where = text({flag, " number ", entry.items.size() + 1});
      entry.words.emplace_back(a_table);
      entry.items.push_back({name, {a_table}, where, table_from(words, where).list});
    }
  };
  if (key.takes == Takes::tables) {
    app.add_option_function<std::vector<std::vector<std::string>>>(flag, note_each, key.help)
        ->type_name("");
  } else if (key.takes == Takes::truth) {
    app.add_flag_function(
        flag, [=](std::int64_t on) { note({on > 0 ? "true" : "false"}); }, key.help);
  } else if (key.takes == Takes::list) {
    app.add_option_function<std::vector<std::string>>(flag, note, key.help)->type_name("");
  } else {
    app.add_option_function<std::string>(
           flag, [=](const std::string& word) { note({word}); }, key.help)
        ->type_name("");
  }
}

/// Catches what CLI11 would misread in silence: it joins the lists of a repeated flag, splits
/// [0,5] at its comma, and takes the "true" after a switch for the case file.
inline std::vector<std::string> screened(const CLI::App& app, const std::vector<std::string>& given,
                                         std::vector<std::string>& doubts) {
  const std::vector<std::string> truths{"true", "false", "yes", "no", "on", "off", "1", "0"};
  std::vector<std::string> words;
  std::map<std::string, int> counts;
  std::string flag;
  for (const std::string& word : given) {
    std::string value = word;
    if (word.starts_with("--")) {
      flag = word.substr(0, word.find('='));
      value = word.substr(std::min(flag.size() + 1, word.size()));
      ++counts[flag];
    }
    const CLI::Option* option = flag.empty() ? nullptr : app.get_option_no_throw(flag);
    if (option != nullptr && value.starts_with('[') && value.ends_with(']') &&
        option->get_items_expected_max() > 1)
      check_commas(flag, flag.substr(2), value.substr(1, value.size() - 2), doubts);
    const bool follows_switch = option != nullptr && option->get_items_expected_max() == 0 &&
                                !words.empty() && words.back() == flag;
    if (follows_switch && std::ranges::count(truths, canonical(word)) > 0) {
      words.back() += '=' + canonical(word);
    } else {
      words.push_back(word);
    }
  }
  for (const char* list : {"--left", "--right", "--view", "--plane", "--cosines", "--depths",
                           "--probes", "--speeds"}) {
    if (counts[list] > 1) refuse({list, " is given twice: put all its values after one"});
  }
  if (counts["--times"] > 1) doubts.emplace_back("--times is given twice, and is read as one list");
  return words;
}

/// If there is nothing to run, as after --help, it has printed why and set the exit `status`.
inline std::optional<Command> read_command(int argc, char** argv, int& status) {
  CLI::App app("Solves kinetic transport in a layered slab. Flags override the case file.", "slab");
  app.set_version_flag("--version", MICROMACRO_VERSION_STRING);
  Command command;
  auto& [storage, flags] = command;
  std::string file;
  app.add_option("case", file, "A TOML case file; it goes before the flags")->type_name("");

  std::vector<std::vector<std::string>> regions;
  std::string region_help = "One layer, as words key=value; repeat it from left to right";
  for (const auto& key : region_table) region_help += text({"\n  ", key.name, ": ", key.help});
  app.add_option("--region", regions, region_help)->type_name("");
  for (const auto& key : slab_table) add_key(app, key, flags.slab);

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
    const std::vector<std::string> words = screened(app, {argv + 1, argv + argc}, flags.doubts);
    app.parse(std::vector(words.rbegin(), words.rend()));
  } catch (const CLI::ParseError& error) {
    status = app.exit(error) == 0 ? 0 : 1;
    return {};
  }

  for (const auto& words : regions)
    flags.regions.push_back(
        table_from(words, text({"--region number ", flags.regions.size() + 1})));
  if (name.empty()) name = file.empty() ? "slab" : fs::path(file).stem().string();
  storage.stem = fs::absolute(fs::path(folder) / name).lexically_normal();
  storage.case_file = file;
  storage.checkpoint_seconds =
      Entry{"checkpoint_every", {interval}, "--checkpoint-every"}.number(0, HUGE_VAL);
  return command;
}

}  // namespace slab
