// Groups and fission, which need Spectra.
#include <micromacro/groups/groups_impl.hpp>
