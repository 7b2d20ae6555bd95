#include <array>
#include <fstream>

#include <micromacro/io/opensn.hpp>
#ifdef MICROMACRO_HAS_HDF5
#include <micromacro/io/openmc.hpp>
#endif

#include "group_physics.hpp"

namespace slab {
namespace {

bool is_openmc(const fs::path& path) {
  std::array<char, 4> mark{};
  std::ifstream(path, std::ios::binary).read(mark.data(), mark.size());
  return path.extension() == ".h5" || std::string_view(mark.data(), mark.size()) == "\x89HDF";
}

mm::groups::Material from_openmc(const fs::path& path, [[maybe_unused]] std::string name,
                                 [[maybe_unused]] const Entry* temperature) {
#ifdef MICROMACRO_HAS_HDF5
  // As in the rest of a case, letter case counts only where it must.
  std::vector<std::string> alike = mm::groups::openmc_materials(path);
  std::erase_if(alike,
                [&](const std::string& known) { return canonical(known) != canonical(name); });
  if (alike.size() == 1) name = alike[0];
  return mm::groups::read_openmc(
      path, name, temperature == nullptr ? std::nullopt : std::optional(temperature->positive()));
#else
  refuse({"this slab was built without HDF5, and so cannot read ", path.string()});
#endif
}

mm::groups::Material from_library(const Entries& region, const fs::path& path) try {
  const Entry* name = region.find("material");
  const Entry* temperature = region.find("library_temperature");
  if (is_openmc(path)) return from_openmc(path, name == nullptr ? "" : name->words[0], temperature);
  if (temperature != nullptr) refuse({"an OpenSn file has no library_temperature to choose"});
  mm::groups::Material material = mm::groups::read_opensn(path);
  if (name != nullptr) material.name = name->words[0];
  return material;
} catch (const std::exception& error) {
  refuse({region.find("library")->where, ": ", error.what()});
}

/// The region's own cross sections, alike in every group.
mm::groups::Material grey_material(const Entries& region, const mm::Layer& layer, mm::Index count) {
  const auto size = static_cast<std::size_t>(count);
  mm::groups::Material material{std::vector(size, layer.scattering + layer.absorption)};
  // 257 moments and 4 million entries are round caps on the memory. Later moments are dropped.
  const mm::Index moments =
      std::min({layer.phase.size(), mm::Index{257}, 1 + 4'000'000 / (count * count)});
  for (mm::Index l = 0; l < moments && layer.scattering > 0; ++l) {
    auto& rows = material.transfer.emplace_back(size, std::vector<double>(size));
    for (std::size_t e = 0; e < size; ++e) rows[e][e] = layer.scattering * layer.phase.moment(l);
  }
  if (const Entry* nu_fission = region.find("nu_fission")) {
    if (count > 1)
      nu_fission->refuse(text({"left out, since it is for one group and there are ", count}));
    material.yields = {{.nu_fission = {nu_fission->finite()}}};
  }
  return material;
}

mm::groups::Spectrum spectrum_in(const Entries& entries, mm::Index count) {
  if (const Entry* group = entries.find("group"))
    return mm::groups::in_group(group->whole(1, count) - 1, count);
  const Entry* spectrum = entries.find("spectrum");
  if (spectrum == nullptr) return {};
  const std::string allowed =
      text({count, " shares, one for each group, none negative and not all 0"});
  mm::groups::Spectrum shares = spectrum->numbers(allowed);
  const double largest = std::ranges::max(shares);
  for (double& share : shares) share = mm::snap_cross_section(share, largest, 0);
  if (std::ssize(shares) != count || std::ranges::min(shares) < 0 || std::ranges::max(shares) == 0)
    spectrum->refuse(allowed);
  return shares;
}

/// Only OpenMC says in what unit its energies are.
std::vector<double> speeds_in(const Entry& entry, const std::vector<double>& openmc_edges,
                              mm::Index count) {
  if (entry.is("energies") && !openmc_edges.empty())
    return mm::groups::neutron_speeds(openmc_edges);
  const std::string allowed =
      text({count, " positive speeds, one for each group, or energies with an OpenMC library"});
  std::vector<double> speeds = entry.numbers(allowed);
  if (std::ssize(speeds) != count || std::ranges::min(speeds) <= 0) entry.refuse(allowed);
  return speeds;
}

void note_unused(const Input& input, Case& result) {
  const auto& [given, settings, regions, folder] = input;
  const auto has_inflow = [](const mm::Boundary& wall) {
    return !wall.data.is_constant() || wall.data(0, 0) != 0;
  };
  const auto has_source = [](const mm::Layer& layer) { return layer.source != 0; };
  const mm::Stack& stack = settings.stack;
  if (!settings.find.empty() &&
      (has_inflow(stack.left) || has_inflow(stack.right) || !stack.planes.empty() ||
       std::ranges::any_of(stack.layers, has_source)))
    result.doubts.push_back(settings.find +
                            " belongs to the slab alone, so the sources and inflows are left out");
  if (const Entry* reactivity = given.find("reactivity"); reactivity != nullptr && settings.steady)
    result.doubts.push_back(reactivity->where +
                            ": the reactivity counts only with times, and is left out");
  for (std::size_t i = 0; i < regions.size(); ++i) {
    const bool has_shares = regions[i].has("group") || regions[i].has("spectrum");
    if (has_shares && !has_source(stack.layers[i]) && stack.layers[i].initial == 0 &&
        stack.planes.empty())
      result.doubts.push_back(regions[i].where +
                              ": the region has a group or a spectrum, but no source to put there");
  }
}

}  // namespace

void add_groups(const Input& input, const std::optional<mm::Scheme>& scheme, Case& result) {
  const auto& [given, settings, regions, folder] = input;
  require_plain(input, "with groups or fission");
  note_unused(input, result);
  const mm::Stack& plain = settings.stack;
  mm::groups::Stack stack{{},          plain.left,    plain.right,    {},
                          {},          plain.left_on, plain.right_on, plain.origin,
                          plain.planes};
  std::vector<double> openmc_edges;
  for (std::size_t i = 0; i < regions.size(); ++i) {
    mm::Layer& layer = result.stack.layers[i];
    mm::groups::Material material;
    if (const Entry* library = regions[i].find("library")) {
      const fs::path& path = result.libraries.emplace_back(folder / library->words[0]);
      material = from_library(regions[i], path);
      if (is_openmc(path)) openmc_edges = material.energies;
      if (!regions[i].has("name"))
        layer.name =
            spelled(decoded(regions[i].has("material") ? material.name : path.stem().string()));
    }
    stack.layers.push_back(
        {layer.thickness, material, layer.source, layer.initial, {}, layer.source_on, layer.name});
  }
  const mm::Index count = stack.groups();
  const auto has_speeds = [](const mm::groups::Layer& layer) {
    return !layer.material.speeds.empty();
  };
  std::vector<double> speeds;
  if (const Entry* entry = given.find("speeds")) {
    speeds = speeds_in(*entry, openmc_edges, count);
  } else if (std::ranges::none_of(stack.layers, has_speeds) &&
             (result.libraries.empty() || given.has("speed"))) {
    speeds.assign(static_cast<std::size_t>(count), plain.speed);
  } else if (const Entry* speed = given.find("speed")) {
    result.doubts.push_back(
        speed->where + ": speed is left out, since a library has its own. speeds replaces those");
  }
  for (std::size_t i = 0; i < regions.size(); ++i) {
    mm::groups::Layer& layer = stack.layers[i];
    if (layer.material.total.empty())
      layer.material = grey_material(regions[i], plain.layers[i], count);
    if (!speeds.empty()) layer.material.speeds = speeds;
    layer.spectrum = spectrum_in(regions[i], count);
  }
  stack.left_spectrum = spectrum_in(given.table("left"), count);
  stack.right_spectrum = spectrum_in(given.table("right"), count);
  if (const Entry* reactivity = given.find("reactivity")) stack.reactivity = reactivity->finite();
  using enum mm::groups::Find;
  mm::groups::Model model(std::move(stack), settings.find.empty()  ? steady_state
                                            : settings.find == "k" ? k
                                                                   : alpha);
  model.scheme = scheme.value_or(model.scheme);
  result.physics = std::make_shared<GroupPhysics>(std::move(model),
                                                  text({count, count == 1 ? " group" : " groups"}));
}

}  // namespace slab
