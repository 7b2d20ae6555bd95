#pragma once

#include <mpi.h>

#include <deque>
#include <thread>

#include "micromacro/core/errors.hpp"
#include "micromacro/core/fixed_array.hpp"

namespace micromacro::detail {

inline void check_mpi(int status) {
  if (status != MPI_SUCCESS) fail({"run_ensemble: an MPI call failed with error code ", status});
}

/// Deals out the cases 0, ..., count - 1 by work stealing, with plain messages on a communicator of
/// its own. No rank is set aside: each answers between its cases, and gives half of what it has
/// left to whoever has run out.
class CasePool {
 public:
  CasePool(MPI_Comm comm, int rank, int ranks, std::int64_t count)
      : rank_(rank), ranks_(ranks), victim_(rank) {
    check_mpi(MPI_Comm_dup(comm, &comm_));
    // Rank 0 starts with a single case, since callers often give it other things to do.
    const auto start = [&](int r) {
      return r == 0 ? 0 : std::min(count, 1 + (count - 1) * (r - 1) / (ranks - 1));
    };
    add({start(rank), start(rank + 1)});
    std::fill_n(&asking_[0], most_asked, MPI_REQUEST_NULL);
    std::fill_n(&answers_[0], most_asked, MPI_REQUEST_NULL);
  }
  ~CasePool() { MPI_Comm_free(&comm_); }
  CasePool(const CasePool&) = delete;
  CasePool& operator=(const CasePool&) = delete;

  /// The next case for this rank; none once every rank has finished.
  std::optional<std::int64_t> draw() {
    while (cases_.empty()) {
      serve();
      if (!ask()) return finish();
      std::this_thread::yield();
    }
    const std::int64_t index = cases_.front()[0]++;
    if (cases_.front()[0] == cases_.front()[1]) cases_.pop_front();
    serve();
    return index;
  }

 private:
  using Range = FixedArray<std::int64_t, 2>;
  enum Tag : int { question, answer };
  /// Several ranks are asked at once, so that one long case holds nobody up. 8 is not critical.
  static constexpr int most_asked = 8;

  void add(const Range& range) {
    if (range[0] < range[1]) cases_.push_back(range);
  }

  void serve() {
    // The first probe may only set the network going.
    for (int misses = 0; misses < 2;) {
      int asked = 0;
      MPI_Status status;
      check_mpi(MPI_Iprobe(MPI_ANY_SOURCE, question, comm_, &asked, &status));
      misses += asked == 0 ? 1 : 0;
      if (asked == 0) continue;
      check_mpi(
          MPI_Recv(nullptr, 0, MPI_BYTE, status.MPI_SOURCE, question, comm_, MPI_STATUS_IGNORE));
      Range gift{};
      if (!cases_.empty()) {
        Range& last = cases_.back();
        gift = {last[0] + (last[1] - last[0]) / 2, last[1]};
        last[1] = gift[0];
        if (last[0] == last[1]) cases_.pop_back();
      }
      // The receive was posted before the question, so this cannot block for ever.
      check_mpi(MPI_Send(&gift[0], 2, MPI_INT64_T, status.MPI_SOURCE, answer, comm_));
    }
  }

  /// Collects answers and asks further ranks. False once all the others have had nothing to give.
  bool ask() {
    bool is_waiting = false;
    for (int n = 0; n < std::min(most_asked, ranks_ - 1); ++n) {
      if (answers_[n] != MPI_REQUEST_NULL) {
        int arrived = 0;
        check_mpi(MPI_Test(&answers_[n], &arrived, MPI_STATUS_IGNORE));
        is_waiting |= arrived == 0;
        if (arrived == 0) continue;
        check_mpi(MPI_Wait(&asking_[n], MPI_STATUS_IGNORE));
        add(gifts_[n]);
        if (!cases_.empty()) asked_in_vain_ = 0;
      }
      if (!cases_.empty() || asked_in_vain_ == ranks_ - 1) continue;
      ++asked_in_vain_;
      victim_ = (victim_ + ((victim_ + 1) % ranks_ == rank_ ? 2 : 1)) % ranks_;
      check_mpi(MPI_Irecv(&gifts_[n][0], 2, MPI_INT64_T, victim_, answer, comm_, &answers_[n]));
      check_mpi(MPI_Isend(nullptr, 0, MPI_BYTE, victim_, question, comm_, &asking_[n]));
      is_waiting = true;
    }
    return is_waiting || !cases_.empty();
  }

  /// Goes on answering until nobody asks any more.
  std::nullopt_t finish() {
    MPI_Request everyone = MPI_REQUEST_NULL;
    check_mpi(MPI_Ibarrier(comm_, &everyone));
    for (int done = 0; done == 0; std::this_thread::yield()) {
      serve();
      check_mpi(MPI_Test(&everyone, &done, MPI_STATUS_IGNORE));
    }
    return std::nullopt;
  }

  MPI_Comm comm_ = MPI_COMM_NULL;
  int rank_, ranks_, victim_;
  int asked_in_vain_ = 0;
  std::deque<Range> cases_;
  FixedArray<MPI_Request, most_asked> asking_{}, answers_{};
  FixedArray<Range, most_asked> gifts_{};
};

}  // namespace micromacro::detail
