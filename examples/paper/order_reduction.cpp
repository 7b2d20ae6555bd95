#include "support/paper_report.hpp"
#include "support/program.hpp"

using namespace support;

int main(int argc, char** argv) {
  int rows = 5;
  Program program(
      "order_reduction",
      "Example 1: IMEX-RK3 loses an order in <vg> with Strategy 1, and not with Strategy 2.",
      {{"--rows", &rows, "The most meshes of each block"}});
  return program.run(argc, argv, [&] {
    program.save(reproduce("Order reduction", order_reduction_table(), 1e-3, rows));
  });
}
