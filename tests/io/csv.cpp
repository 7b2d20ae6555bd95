#include <micromacro/io/csv.hpp>

#include "support/common.hpp"
#include "support/scratch.hpp"

TEST_CASE("A CSV file has quoted names and numbers that read back exactly", "[unit]") {
  const Scratch scratch;
  mm::write_csv(scratch / "a.csv", {{"x", "a \"b\", c"}, {{0.1, 1.0 / 3}, {-2, 1e-300}}});
  CHECK(bytes_of(scratch / "a.csv") == "x,\"a \"\"b\"\", c\"\n0.1,0.3333333333333333\n-2,1e-300\n");
}

TEST_CASE("A profile samples the centres of equal parts", "[unit]") {
  const mm::Problem problem{.mesh = mm::Mesh::uniform(0, 1, 2),
                            .initial = mm::micro_macro([](double x) { return x; },
                                                       [](double, double v) { return 6 * v; })};
  const mm::Table table = mm::profile(solve({2}, problem, 0), 2);
  REQUIRE(table.rows.size() == 4);
  CHECK(largest(Eigen::Vector3d(table.rows[1].data()) - Eigen::Vector3d(0.375, 0.375, 2)) < 1e-14);
}

TEST_CASE("A CSV file that cannot be written is an error and leaves the old one", "[unit]") {
  const Scratch scratch;
  const mm::Table table{{"x"}, std::vector<std::vector<double>>(1000, {0.125})};
  const auto why = [&](const std::string& path) {
    return refusal<mm::FileError>([&] { mm::write_csv(path, table); });
  };
  CHECK_THAT(why(scratch / "none/a.csv"), mentions("none/a.csv") && mentions("No such file"));
  CHECK_THAT(why(scratch / ""), mentions("directory"));

  put_bytes(scratch / "a.csv", "old");
  const std::string message = (FullDisk(100), why(scratch / "a.csv"));
  CHECK_THAT(message, mentions("cannot write") && mentions("a.csv"));
  CHECK_THAT(refusal([&] {
               mm::write_csv(scratch / "a.csv", {{"x"}, {{1, 2}}});
             }),
             mentions("row = 2"));
  CHECK(bytes_of(scratch / "a.csv") == "old");
  CHECK_FALSE(std::filesystem::exists(scratch / "a.csv.partial"));
}
