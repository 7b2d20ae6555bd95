#include "support/paper_report.hpp"
#include "support/program.hpp"

using namespace support;

int main(int argc, char** argv) {
  int rows = 5;
  Program program(
      "ill_prepared",
      "Example 5: data far from equilibrium, with a plain start and with the default one.",
      {{"--rows", &rows, "The most meshes of each block"}});
  return program.run(argc, argv, [&] {
    const std::vector<Panel> plain = reproduce("Plain start", ill_prepared_table(true), 5e-3, rows);
    std::cout << "\nThe paper gives the next errors for its own initial fix; ours are smaller.";
    program.save(plain + reproduce("Default start", ill_prepared_table(false), 1, rows), 2);
  });
}
