#pragma once

// Included ahead of each of this project's programs: the time loop and the stages are in a
// library.
#include <micromacro/micromacro.hpp>

namespace micromacro::detail {
extern template class TimeLoop<Trajectory>;
extern template std::unique_ptr<Stage> make_imex_stage<1>(const Slab&);
extern template std::unique_ptr<Stage> make_imex_stage<2>(const Slab&);
extern template std::unique_ptr<Stage> make_imex_stage<3>(const Slab&);
extern template std::unique_ptr<Stage> make_imex_stage<4>(const Slab&);
extern template std::unique_ptr<Stage> make_imex_stage<5>(const Slab&);
extern template std::unique_ptr<Stage> make_implicit_stage<1>(const Slab&);
extern template std::unique_ptr<Stage> make_implicit_stage<2>(const Slab&);
extern template std::unique_ptr<Stage> make_implicit_stage<3>(const Slab&);
extern template std::unique_ptr<Stage> make_implicit_stage<4>(const Slab&);
extern template std::unique_ptr<Stage> make_implicit_stage<5>(const Slab&);
}  // namespace micromacro::detail
