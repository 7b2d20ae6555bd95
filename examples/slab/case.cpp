#include "case.hpp"

#include "conflicts.hpp"

#include <micromacro/automatic/one_group.hpp>

namespace slab {
namespace {

/// Checks the keys that must fit together.
void reconcile(const Entries& given, Settings& settings) {
  mm::Stack& stack = settings.stack;
  const bool left_periodic = stack.left.kind == mm::Boundary::Kind::periodic;
  if (left_periodic != (stack.right.kind == mm::Boundary::Kind::periodic)) {
    given.find(left_periodic ? "left" : "right")->refuse("a wall, unless both ends are periodic");
  }
  if (given.has("speed") && given.has("epsilon"))
    given.find("epsilon")->refuse("left out, since speed takes its place");
  const Entry* ordinates = given.find("ordinates");
  if (settings.velocities == nullptr) {
    if (ordinates != nullptr && settings.ordinates != 2) ordinates->refuse("2 for telegraph");
    settings.ordinates = 2;
  }
  if (!given.has("velocities") &&
      std::max(stack.left.surface.index, stack.right.surface.index) > 1) {
    settings.velocities = split_rule;
    if (ordinates == nullptr) settings.ordinates = 32;
  }
  const bool is_odd = settings.ordinates % 2 != 0;
  if (settings.velocities == split_rule && (is_odd || settings.ordinates < 12))
    ordinates->refuse("even and at least 12 for split_gauss, which an index above 1 calls for");
  if (settings.velocities == mm::double_gauss && is_odd) ordinates->refuse("even for double_gauss");
  if (settings.velocities == mm::grazing_gauss && (is_odd || settings.ordinates < 6))
    ordinates->refuse("even and at least 6 for grazing_gauss");
  if (!settings.steady && settings.goal.times.empty() && !given.has("measurement")) {
    refuse(
        {"there are no output times: give times or frequencies, or ask for the steady state with "
         "steady, or for k or alpha with find"});
  }
  if (settings.steady) settings.goal.times.clear();
  stack.left.wall = stack.right.wall = settings.wall;
}

/// Refuses a region that ends before it starts, by more than rounding.
void require_in_order(const std::vector<Entries>& regions, const std::vector<mm::Region>& meshes,
                      const mm::Stack& stack) {
  const double rounding = mm::least_thickness(stack.origin, meshes.back().end);
  for (std::size_t i = 0; i < regions.size(); ++i) {
    if (stack.layers[i].thickness >= -rounding) continue;
    if (const Entry* end = regions[i].find("end"))
      end->refuse(text(
          {"at least ", i == 0 ? stack.origin : meshes[i - 1].end, ", where the region starts"}));
    regions[i].find("thickness")->refuse("at least 0");
  }
}

/// Adds the layers to the stack, and returns the regions with both their ends and thicknesses.
std::vector<mm::Region> add_layers(Input& input, bool has_speed, std::vector<std::string>& doubts) {
  mm::Stack& stack = input.settings.stack;
  const std::vector<Entries>& regions = input.regions;
  std::vector<mm::Region> meshes;
  // As the stack adds it up, which may differ from the last end by rounding.
  double reached = stack.origin;
  for (const Entries& entries : regions) {
    auto [layer, cells] = read_region(entries);
    if (entries.has("end")) {
      const double start = meshes.empty() ? stack.origin : meshes.back().end;
      layer.thickness = cells.end == start ? 0 : cells.end - reached;
    } else {
      cells.end = reached + layer.thickness;
    }
    reached += layer.thickness;
    take_materials(input.materials[meshes.size()], has_speed || layer.thickness <= 0 ? 0 : 1,
                   layer);
    if (layer.name.empty()) layer.name = text({"region ", meshes.size() + 1});
    if (!entries.has("scattering") && !has_speed && layer.thickness > 0) {
      doubts.push_back(
          text({entries.where, ": the region gives no scattering, so it scatters with ",
                "sigma_s = 1. Give scattering = 0 for a void or a pure absorber"}));
    }
    stack.layers.push_back(layer);
    meshes.push_back(cells);
  }
  require_in_order(regions, meshes, stack);
  return meshes;
}

/// The cells of the regions that have a width, or none if the mesh is automatic. They must all give
/// their cells, or none may.
std::vector<mm::Region> given_cells(const std::vector<Entries>& regions,
                                    const std::vector<mm::Region>& meshes,
                                    const Settings& settings) {
  const bool any = std::ranges::any_of(meshes, [](const mm::Region& r) { return r.cells > 0; });
  const std::vector<double> x = settings.stack.edges();
  std::vector<mm::Region> given;
  mm::Index left =
      std::min(mm::limits::cells, mm::limits::unknowns / (settings.order * settings.ordinates));
  for (std::size_t i = 0; i < regions.size(); ++i) {
    if (x[i] == x[i + 1]) continue;
    if (meshes[i].cells == 0 && (any || regions[i].has("growth"))) {
      refuse({regions[i].where, ": the region needs 'cells', since ",
              any ? "another has them" : "it has a growth",
              ". For an automatic mesh, leave cells and growth out of all"});
    }
    if (meshes[i].cells > left) {
      regions[i].find("cells")->refuse(
          text({left, " at most, since a slab may have ", mm::limits::cells, " cells and ",
                mm::limits::unknowns, " unknowns (cells x order x ordinates)"}));
    }
    left -= meshes[i].cells;
    if (any) given.push_back(meshes[i]);
  }
  if (any) given.back().end = meshes.back().end;
  return given;
}

void require_no_switch(const Entries& given, const mm::Stack& stack) {
  const auto switches = [](const mm::Layer& layer) { return !layer.source_on.is_always(); };
  const Entries keys = given.table("plane");
  if (!keys.has("from") && !keys.has("until") && stack.left_on.is_always() &&
      stack.right_on.is_always() && std::ranges::none_of(stack.layers, switches))
    return;
  given.find("steady")->refuse("false if from or until switches the data");
}

void choose_view(const Entry* view, const std::vector<double>& range, Case& result) {
  if (view == nullptr) return;
  result.view_from = std::max(result.view_from, range.front());
  result.view_to = std::min(result.view_to, range.back());
  const double rounding = 1e-12 * std::max(-result.view_from, result.view_to);
  if (range.size() != 2 || result.view_from + rounding >= result.view_to) view->refuse(view_rule);
}

void require_inside(const Entries& given, const Settings& settings, double end) {
  const double origin = settings.stack.origin;
  const std::string range = text({"in the slab, from ", origin, " to ", end});
  const double rounding = 1e-15 * std::max(-origin, end);
  const auto require = [&](const Entry* entry) {
    for (const double x : entry == nullptr ? std::vector<double>() : entry->numbers(range)) {
      if (x < origin - rounding || x > end + rounding) entry->refuse(range);
    }
  };
  for (const char* key : {"depths", "probes"}) require(given.find(key));
  for (const Entries& response : given.tables("response")) require(response.find("at"));
  for (const mm::PlaneSource& plane : settings.stack.planes) {
    if (plane.position > origin && plane.position < end) continue;
    given.table("plane").find("position")->refuse(range + ", and on neither wall");
  }
}

mm::Quadrature velocities_of(const Settings& settings) {
  if (settings.velocities == nullptr) return mm::telegraph();
  if (settings.velocities != split_rule) return settings.velocities(settings.ordinates);
  return mm::split_gauss(settings.ordinates, settings.stack.left.surface.index,
                         settings.stack.right.surface.index);
}

/// A document that says what to solve for overrides what those before it said.
void read_task(const Entries& entries, Settings& settings) {
  const bool has_times = entries.has("times");
  const Entry* steady = entries.find("steady");
  const Entry* find = entries.find("find");
  const bool is_steady = steady != nullptr && steady->truth();
  for (const char* key : {"times", "find"}) entries.require_not_both(key, "frequencies");
  if (is_steady && entries.has("frequencies")) steady->refuse("false if frequencies are given");
  if (find != nullptr && (has_times || is_steady))
    find->refuse(has_times ? "left out, since times are given" : "left out, since steady is true");
  if (has_times || is_steady || find != nullptr || entries.has("frequencies")) {
    settings.steady = false;
    settings.find.clear();
    settings.goal.frequencies.clear();
  }
  read_entries(entries, slab_table, " and [[region]]", settings);
  if (has_times && settings.steady) steady->refuse("false if times are given");
  if (!settings.find.empty() || !settings.goal.frequencies.empty()) settings.steady = true;
}

/// Those of the libraries and the tables, however deep they are named.
void add_paths(const std::vector<Entry>& entries, std::vector<fs::path>& paths) {
  for (const Entry& entry : entries) {
    if (entry.key == "library" || entry.key == "file") paths.push_back(path_of(entry));
    add_paths(entry.parts, paths);
    add_paths(entry.items, paths);
  }
}

/// What the user has not chosen, an automatic solve does. Returns the scheme, if that is chosen.
std::optional<mm::Scheme> leave_to_accuracy(const Entries& given, const Settings& settings,
                                            Case& result) {
  if (settings.wall != mm::Wall::upwind)
    given.find("wall")->refuse("upwind with an automatic mesh, which resolves the boundary layers");
  if (settings.goal.options.limiter != mm::Limiter::none)
    given.find("limiter")->refuse("false with an automatic mesh, whose errors it would spoil");
  if (given.has("velocities") || given.has("ordinates"))
    result.goal.velocities = velocities_of(settings);
  if (!given.has("order") && !given.has("strategy")) return {};
  const bool is_implicit = settings.steady || settings.strategy == mm::StrategyKind::fully_implicit;
  return mm::Scheme{is_implicit && !given.has("order") ? mm::limits::order : settings.order,
                    settings.strategy};
}

}  // namespace

Case make_case(const std::vector<Document>& documents) {
  Input input;
  auto& [given, settings, regions, materials] = input;
  std::vector<std::string> doubts;
  for (const auto& [entries, own_regions, own_doubts] : documents) {
    read_task(entries, settings);
    given.list.insert(given.list.begin(), entries.list.begin(), entries.list.end());
    if (!own_regions.empty()) regions = own_regions;
    doubts.insert(doubts.end(), own_doubts.begin(), own_doubts.end());
  }
  if (regions.empty()) {
    const std::string& file = documents.front().slab.where;
    refuse({"there is no region", file.empty() ? "" : " in ", file,
            ": give a [[region]] in a case file, or a flag such as --region thickness=1 "
            "scattering=5"});
  }
  std::vector<Entries> tables = regions;
  for (const Entries& region : regions) {
    for (const MaterialKeys& material : materials.emplace_back(materials_of(region)))
      tables.push_back(material.keys);
  }
  tables.insert(tables.end(), {given, given.table("left"), given.table("right")});
  const Entry* thermal_key =
      any_of_keys(tables, {"opacity", "opacity_power", "heat_capacity", "heat_capacity_power",
                           "temperature", "radiation_temperature", "radiation_constant"});
  const bool has_groups =
      !settings.find.empty() || any_of_keys(tables, {"reactivity", "speeds", "library", "mixture",
                                                     "nu_fission", "group", "spectrum"}) != nullptr;
  if (thermal_key != nullptr && has_groups) thermal_key->refuse("left out with groups or fission");
  const bool is_physical =
      thermal_key != nullptr ||
      any_of_keys(tables, {"speed", "speeds", "library", "mixture"}) != nullptr;
  const std::vector<mm::Region> meshes = add_layers(input, is_physical, doubts);
  const std::vector<mm::Region> cells = given_cells(regions, meshes, settings);
  reconcile(given, settings);
  const mm::Stack& stack = settings.stack;
  require_inside(given, settings, meshes.back().end);
  require_one_kind_of_index(input);
  if (settings.steady && settings.find.empty() && settings.goal.frequencies.empty())
    require_no_switch(given, stack);
  require_room_for_changes(input);

  Case result{stack, settings.goal, settings.depths, stack.origin, meshes.back().end, doubts};
  if (!result.goal.profiles) result.goal.depths = settings.depths;
  for (const Entries& table : tables) add_paths(table.list, result.inputs);
  result.estimates = settings.estimate;
  result.has_pictures = settings.pictures;
  result.has_accuracy = given.has("accuracy");
  result.has_speed = is_physical || has_groups;
  if (given.has("measurement")) {
    add_fit(input, result);
    return result;
  }
  if (const Entry* fitted = any_of_keys(regions, {"fit", "bounds"}))
    fitted->refuse("left out, since there is no [[measurement]]");
  choose_view(given.find("view"), settings.view, result);
  std::optional<mm::Scheme> scheme;
  if (cells.empty()) {
    scheme = leave_to_accuracy(given, settings, result);
  } else {
    require_meshable(input, "with given cells");
    const std::vector<double> observed =
        mm::leaving_speeds(stack.left, stack.right, settings.goal.cosines);
    result.resolution = {mm::Mesh::regions(stack.origin, cells),
                         velocities_of(settings).observing(observed),
                         {settings.order, settings.strategy},
                         settings.goal.options};
  }
  if (has_groups) {
#ifdef MICROMACRO_HAS_GROUPS
    add_groups(input, scheme, result);
#else
    refuse({"this slab was built without Spectra, and so has no groups and no fission"});
#endif
  } else if (thermal_key != nullptr) {
    add_thermal(input, result);
  } else {
    const std::string setting = result.has_speed ? "speed = " + show(stack.speed, 6)
                                                 : "epsilon = " + show(stack.epsilon, 6);
    result.physics =
        std::make_shared<PhysicsOf<mm::OneGroupModel>>(mm::OneGroupModel(stack, scheme), setting);
  }
  add_detectors(input, result);
  return result;
}

}  // namespace slab
