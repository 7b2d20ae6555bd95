#include <cstdio>
#include <micromacro/space/mesh.hpp>

int main() try {
  std::printf("%g\n", micromacro::Mesh::uniform(0, 1, 4).width(0));
  return 0;
} catch (const micromacro::InvalidInput&) {
  return 1;
}
