// What the lines of cases.txt are made of.
#include <micromacro/analysis/energy.hpp>
#include <micromacro/micromacro.hpp>
#include <micromacro/thermal/thermal.hpp>
#ifdef MICROMACRO_HAS_GROUPS
#include <micromacro/groups/groups.hpp>
#endif

namespace mm = micromacro;

template <mm::Partition Given>
struct Strategy {
  static constexpr mm::Partition partition = Given;
};

template <mm::ImexMultistep Given>
struct Steps {
  static constexpr mm::ImexMultistep multistep = Given;
};

template <mm::ImexTableau Given>
struct Stages {
  static constexpr mm::ImexTableau tableau = Given;
};

using Cnab2 = Steps<mm::ImexMultistep{2, {0, 1}, {-0.5, 1.5}, {0, 0.5, 0.5}}>;

struct BothTables : Cnab2 {
  static constexpr mm::ImexTableau tableau{1, {{{1}}}, {{{0, 1}}}};
};

struct OwnCoefficients : mm::ImexBdf<3> {
  static mm::BdfCoefficients coefficients() { return mm::ImexBdf<2>::coefficients(); }
};

struct Empty {};

template <class Time>
using With = mm::MicroMacroSolver<2, mm::Strategy3, Time>;
