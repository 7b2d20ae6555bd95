#pragma once

#include <csignal>
#include <ctime>

// Lets a run stop at the end of a step, with a checkpoint.
namespace slab {

/// The signal that has asked for a stop, or 0.
inline volatile std::sig_atomic_t stop_signal = 0;

/// timeout, a shell and a closing terminal may each pass the same request on, so only a signal that
/// comes seconds after the first means that somebody will not wait.
inline void note_signal(int number) {
  static std::timespec first{};
  std::timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  if (stop_signal == 0) {
    first = now;
    stop_signal = number;
  } else if (number == SIGINT && now.tv_sec > first.tv_sec + 2) {
    std::signal(number, SIG_DFL);
    std::raise(number);
  }
}

inline void catch_signals() {
  // The reader of a pipe dies by the same Ctrl-C.
  std::signal(SIGPIPE, SIG_IGN);
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGXCPU}) {
    // Under nohup, a hang-up stays ignored.
    if (std::signal(number, note_signal) == SIG_IGN && number == SIGHUP)
      std::signal(number, SIG_IGN);
  }
}

}  // namespace slab
