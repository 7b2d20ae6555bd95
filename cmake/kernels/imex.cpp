#include <micromacro/imex/imex_stage.hpp>

namespace micromacro::detail {
template std::unique_ptr<Stage> make_imex_stage<1>(const Slab&);
template std::unique_ptr<Stage> make_imex_stage<2>(const Slab&);
template std::unique_ptr<Stage> make_imex_stage<3>(const Slab&);
template std::unique_ptr<Stage> make_imex_stage<4>(const Slab&);
template std::unique_ptr<Stage> make_imex_stage<5>(const Slab&);
}  // namespace micromacro::detail
