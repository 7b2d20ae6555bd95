#pragma once

#include <cstdint>

#include "recorder.hpp"

// What slab prints and writes once it has solved.
namespace slab {

/// Errors that were not found are NaN, which the summary writes as null.
inline mm::Answer unknown_errors(std::size_t layers) {
  const mm::Estimate unknown{NAN, NAN};
  mm::Answer answer;
  answer.reflectance = answer.transmittance = answer.eigenvalue = unknown;
  answer.outgoing.fill(unknown);
  answer.absorbed.assign(layers, unknown);
  answer.current_errors.fill(NAN);
  answer.density_error = answer.leaving_error = answer.error = NAN;
  return answer;
}

struct Results {
  /// The solve that they are of.
  mm::Resolution resolution;
  mm::Outputs outputs;
  /// The same with their errors, unless those were not asked for or could not be found.
  std::optional<mm::Answer> answer = {};
  std::vector<std::string> warnings = {};
  /// Of a transient.
  std::optional<mm::Balance> balance = {};
  std::int64_t steps = 0;
  /// Those of the physics, for each frame and for last(), which a resumed run may have no frame of.
  std::vector<std::vector<mm::Field>> fields = {};
  std::vector<mm::Field> last_fields = {};
  /// At the last time. It is in the units of the results, and so are the answer's errors of it.
  mm::Tally tally = {};
  Recorder::Least least = {};
  /// Stands in for a missing answer.
  mm::Answer unknown = unknown_errors(last().tally().absorbed.size());

  [[nodiscard]] const mm::Solution& last() const { return *outputs.last; }
  [[nodiscard]] const mm::Answer& errors() const { return answer ? *answer : unknown; }
  /// With no more digits than its error leaves meaning.
  [[nodiscard]] std::string with_error(double value, double error) const;
};

/// Such as "BDF3-DG3-S3, 40 cells, 16 ordinates".
std::string describe(const Case& given, const mm::Resolution& at);

void print_results(const Case& given, const Results& results);
/// NAME.json.
void write_summary(const Case& given, const Storage& storage, const Results& results);
/// NAME_f.csv, NAME_walls.csv, NAME_flows.csv and NAME_leaving.csv.
void write_tables(const Case& given, const Storage& storage, const Results& results);
/// NAME.png and NAME_f.png.
void draw_pictures(const Case& given, const Storage& storage, const Results& results);

}  // namespace slab
