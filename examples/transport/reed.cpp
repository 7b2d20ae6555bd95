#include "support/paper_tables.hpp"
#include "support/program.hpp"
#include "support/published_report.hpp"

using namespace support;

int main(int argc, char** argv) {
  mm::Index cells = 160;
  int order = 3;
  Program program(
      "reed",
      "Reed's problem: a source, an absorber, a void and a scatterer, against Warsa's values for 8 "
      "ordinates.",
      {{"--cells", &cells, "Cells in each unit of length"}, {"--order", &order, "The order"}});
  return program.run(argc, argv, [&] {
    const mm::Field density = mm::steady_state(order, reed(cells)).density();
    program.save(
        {beside_published("Reed's problem", "steady state", density, "Warsa", published::reed)});
  });
}
