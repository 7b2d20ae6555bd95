#include "recorder.hpp"

#include <algorithm>
#include <bit>
#include <iostream>

namespace slab {
namespace {

std::vector<std::string> profile_columns(const Physics& physics) {
  std::vector<std::string> columns = physics.columns();
  columns.insert(columns.begin(), {"time", "x", "density", "current"});
  return columns;
}

}  // namespace

Recorder::Recorder(const Case& given, const Storage& storage)
    : journal(storage),
      given_(given),
      path_(storage.path(".csv")),
      profiles_(path_, profile_columns(*given.physics)) {}

void Recorder::add(const mm::Solution& now) {
  journal.record(now);
  const mm::Outputs one(now);
  keep(one.frames[0], one.walls[0], given_.physics->fields(now));
  outputs.last = now;
}

void Recorder::resume(const mm::Solution& now) {
  journal.resume(now, [&](const mm::Frame& frame, const mm::WallRecord& walls) {
    keep(frame, walls,
         given_.physics->columns().empty() ? std::vector<mm::Field>()
                                           : journal.further_fields(std::ssize(outputs.walls)));
  });
  outputs.last = now;
}

void Recorder::commit() {
  if (outputs.walls.empty()) return;
  profiles_.commit();
  std::cout << "The profiles are in " << path_ << '\n';
}

mm::Outputs Recorder::sample(std::size_t most) const {
  const std::vector<mm::Frame>& frames = outputs.frames;
  const std::size_t count = std::min(most, frames.size());
  mm::Outputs some;
  some.last = outputs.last;
  for (std::size_t n = 0; n < count; ++n) {
    const mm::Frame& frame = frames[n * (frames.size() - 1) / std::max<std::size_t>(count - 1, 1)];
    some.frames.push_back(frame);
    some.walls.push_back(
        *std::ranges::lower_bound(outputs.walls, frame.time, {}, &mm::WallRecord::time));
  }
  return some;
}

void Recorder::keep(const mm::Frame& frame, const mm::WallRecord& walls,
                    std::vector<mm::Field> further) {
  const auto& [time, density, current] = frame;
  const mm::Mesh& mesh = density.mesh();
  for (mm::Index j = 0; j < mesh.cells(); ++j) {
    std::vector<double> row = given_.physics->values(frame, further, j);
    row.insert(row.begin(), {given_.is_steady() ? HUGE_VAL : time, mesh.centre(j),
                             density.in_cell(j, 0), given_.unit() * current.in_cell(j, 0)});
    profiles_.add(row);
    for (int point = -4; point <= 4; ++point) {
      const double value = density.in_cell(j, point / 4.0);
      if (value < least.density) least = {value, mesh.point(j, point / 4.0), time};
    }
  }
  // The stride is a power of 2, so that solves on different meshes keep frames in common.
  const auto frame_bytes = (2 + further.size()) * sizeof(double) *
                           static_cast<std::size_t>(density.coefficients().size());
  const std::size_t room = std::max<std::size_t>((std::size_t{64} << 20U) / frame_bytes, 8);
  const std::size_t stride = std::bit_ceil(given_.goal.times.size() / room + 1);
  if (!outputs.walls.empty() && (outputs.walls.size() - 1) % stride != 0) {
    outputs.frames.pop_back();
    fields.pop_back();
  }
  fields.push_back(std::move(further));
  outputs.frames.push_back(frame);
  outputs.walls.push_back(walls);
}

}  // namespace slab
