#include "journal.hpp"

#include "support/messages.hpp"

#ifdef MICROMACRO_HAS_HDF5

#include <iostream>

#include <micromacro/io/hdf5.hpp>

namespace slab {

namespace mm = micromacro;

struct Journal::Files {
  std::filesystem::path checkpoint;
  bool keep_checkpoint;
  mm::TimeSeries series;
};

Journal::Journal(const Storage& storage, mm::Solver& solver, std::vector<mm::Frame>& frames) {
  const std::string checkpoint = storage.stem.string() + ".checkpoint.h5";
  const std::string series = storage.stem.string() + ".h5";
  if (storage.resume) {
    mm::load_checkpoint(checkpoint, solver);
    std::cout << "Resumed:        at t = " << solver.time() << ", from " << checkpoint << '\n';
  } else if (!storage.fresh && std::filesystem::exists(checkpoint)) {
    support::refuse({checkpoint,
                     " holds an earlier run: give --resume to go on with it, or --fresh to "
                     "start again"});
  }
  const bool continues = storage.resume && std::filesystem::exists(series);
  if (storage.resume && !continues) {
    std::cout << series << " is missing, so the results lack the earlier output times\n";
  }
  if (!storage.resume) std::filesystem::remove(checkpoint);
  files_ =
      std::make_unique<Files>(Files{checkpoint, storage.keep_checkpoint,
                                    continues ? mm::TimeSeries::resume(series, solver.solution())
                                              : mm::TimeSeries::create(series, solver.solution())});
  if (continues) frames = mm::read_time_series(series);
}

void Journal::record(const mm::Solution& solution) { files_->series.append(solution); }

bool Journal::checkpoint(const mm::Solver& solver) {
  mm::save_checkpoint(files_->checkpoint, solver);
  return true;
}

void Journal::finish(const mm::Solver& solver) {
  if (files_->keep_checkpoint) {
    checkpoint(solver);
  } else {
    std::filesystem::remove(files_->checkpoint);
  }
}

Journal::~Journal() = default;

}  // namespace slab

#else

namespace slab {

struct Journal::Files {};

Journal::Journal(const Storage& storage, micromacro::Solver& /*solver*/,
                 std::vector<micromacro::Frame>& /*frames*/) {
  if (!storage.resume && !storage.keep_checkpoint) return;
  support::refuse({"this slab was built without HDF5, and so has no checkpoints"});
}
void Journal::record(const micromacro::Solution& /*solution*/) {}
bool Journal::checkpoint(const micromacro::Solver& /*solver*/) { return false; }
void Journal::finish(const micromacro::Solver& /*solver*/) {}
Journal::~Journal() = default;

}  // namespace slab

#endif
