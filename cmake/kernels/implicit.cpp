#include <micromacro/implicit/implicit_stage.hpp>

namespace micromacro::detail {
template std::unique_ptr<Stage> make_implicit_stage<1>(const Slab&);
template std::unique_ptr<Stage> make_implicit_stage<2>(const Slab&);
template std::unique_ptr<Stage> make_implicit_stage<3>(const Slab&);
template std::unique_ptr<Stage> make_implicit_stage<4>(const Slab&);
template std::unique_ptr<Stage> make_implicit_stage<5>(const Slab&);
}  // namespace micromacro::detail
