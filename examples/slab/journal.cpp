#include "journal.hpp"

#include "support/messages.hpp"

#ifdef MICROMACRO_HAS_HDF5

#include <micromacro/io/hdf5.hpp>

namespace slab {

namespace mm = micromacro;

struct Journal::Files {
  mm::TimeSeries series;
};

void Journal::admit(const Storage& storage) {
  if (storage.resume || storage.fresh || !std::filesystem::exists(storage.checkpoint())) return;
  support::refuse(
      {storage.checkpoint(),
       " holds an earlier run: give --resume to go on with it, or --fresh to start again"});
}

void Journal::load(const Storage& storage, mm::Solver& solver) {
  mm::load_checkpoint(storage.checkpoint(), solver);
}

void Journal::resume(const mm::Solution& now, const Visitor& visit) {
  const std::string path = storage_.series();
  files_ = std::make_unique<Files>(Files{std::filesystem::exists(path)
                                             ? mm::TimeSeries::resume(path, now)
                                             : mm::TimeSeries::create(path, now)});
  mm::read_time_series(path, visit);
  storage_.clear(true);
}

std::vector<mm::Field> Journal::further_fields(mm::Index record) const {
  return mm::read_further_fields(storage_.series(), record);
}

void Journal::begin(const mm::Solution& like) {
  storage_.clear(false);
  files_ = std::make_unique<Files>(Files{mm::TimeSeries::create(storage_.series(), like)});
}

void Journal::record(const mm::Solution& solution) {
  if (!files_) begin(solution);
  files_->series.append(solution);
}

bool Journal::checkpoint(const mm::Solver& solver) {
  if (!files_) begin(solver.solution());
  mm::save_checkpoint(storage_.checkpoint(), solver);
  return true;
}

void Journal::finish(const mm::Solver& solver) {
  if (storage_.keep_checkpoint) {
    checkpoint(solver);
  } else {
    std::filesystem::remove(storage_.checkpoint());
  }
}

}  // namespace slab

#else

namespace slab {

struct Journal::Files {};

void Journal::admit(const Storage& storage) {
  if (!storage.resume && !storage.keep_checkpoint) return;
  support::refuse({"this slab was built without HDF5, and so has no checkpoints"});
}
void Journal::load(const Storage& /*storage*/, micromacro::Solver& /*solver*/) {}
void Journal::resume(const micromacro::Solution& /*now*/, const Visitor& /*visit*/) {}
std::vector<micromacro::Field> Journal::further_fields(micromacro::Index /*record*/) const {
  return {};
}
void Journal::begin(const micromacro::Solution& /*like*/) {
  // What a build with HDF5 left is its own to resume.
  storage_.clear(true);
  files_ = std::make_unique<Files>();
}
void Journal::record(const micromacro::Solution& solution) {
  if (!files_) begin(solution);
}
bool Journal::checkpoint(const micromacro::Solver& /*solver*/) { return false; }
void Journal::finish(const micromacro::Solver& /*solver*/) {}

}  // namespace slab

#endif

slab::Journal::Journal(const Storage& storage) : storage_(storage) {}
slab::Journal::~Journal() = default;
