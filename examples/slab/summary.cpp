#include <iostream>

#include <micromacro/version.hpp>

#include "json.hpp"
#include "results.hpp"

namespace slab {
namespace {

Json walls_of(const mm::Tally& tally, const mm::Answer& errors) {
  const auto wall = [&](std::size_t side) {
    return Json::object({{"incoming", tally.incoming.at(side)},
                         {"outgoing", tally.outgoing.at(side)},
                         {"outgoing_error", errors.outgoing.at(side).error},
                         {"current_error", errors.current_errors.at(side)},
                         {"specular", tally.parts.at(side).specular},
                         {"direct", tally.parts.at(side).direct},
                         {"diffuse", tally.parts.at(side).diffuse}});
  };
  return Json::list({wall(0), wall(1)});
}

Json layers_of(const Case& given, const Results& results) {
  const std::vector<double> x = given.stack.edges();
  std::vector<Json> layers;
  for (std::size_t i = 0; i + 1 < x.size(); ++i) {
    Json::Members members{{"name", given.stack.layers[i].name},
                          {"from", x[i]},
                          {"to", x[i + 1]},
                          {"absorbed", results.tally.absorbed.at(i)},
                          {"absorbed_error", results.errors().absorbed.at(i).error}};
    given.physics->add_to_layer(results, i, members);
    layers.push_back(Json::object(members));
  }
  return Json::list(layers);
}

}  // namespace

void write_summary(const Case& given, const Storage& storage, const Results& results) {
  const mm::Tally& tally = results.tally;
  const mm::Answer& errors = results.errors();
  Json::Members members{{"error", errors.error}};
  if (tally.reflectance()) {
    members = {{"reflectance", *tally.reflectance()},
               {"transmittance", *tally.transmittance()},
               {"error", std::max(errors.reflectance->error, errors.transmittance->error)},
               {"reflectance_error", errors.reflectance->error},
               {"transmittance_error", errors.transmittance->error}};
  }
  given.physics->add_to_summary(results, members);
  const mm::Resolution& at = results.resolution;
  members.insert(members.end(),
                 {{"density_error", errors.density_error},
                  {"leaving_error", given.goal.cosines.empty() ? NAN : errors.leaving_error},
                  {"accuracy", given.goal.accuracy},
                  {"accurate", Json::truth(results.answer && errors.is_accurate())},
                  {"time", given.is_steady() ? NAN : results.last().time()},
                  {"walls", walls_of(tally, errors)},
                  {"layers", layers_of(given, results)},
                  {"emitted", tally.emitted},
                  {"initial", tally.initial},
                  {"content", tally.content},
                  {"cells", std::int64_t{at.mesh.cells()}},
                  {"ordinates", std::int64_t{at.velocities.size()}},
                  {"order", std::int64_t{at.scheme.order}},
                  {"steps", results.steps},
                  {"warnings", Json::list({results.warnings.begin(), results.warnings.end()})},
                  {"version", std::string(MICROMACRO_VERSION_STRING)}});
  mm::write_file(storage.path(".json"), Json::object(members, "\n  ").text + '\n');
  std::cout << "The summary is " << storage.path(".json") << '\n';
}

}  // namespace slab
