#include "support/common.hpp"

TEST_CASE("A mesh of regions has the given ends and growth", "[unit]") {
  const mm::Mesh mesh = mm::Mesh::regions(-1, {{0, 4}, {7, 3, 4}});
  const std::vector<double> edges{-1, -0.75, -0.5, -0.25, 0, 1, 3, 7};
  REQUIRE(mesh.cells() == 7);
  CHECK(largest(mesh.edges() - Eigen::VectorXd::Map(edges.data(), 8)) < 1e-15);
  CHECK(mesh.locate(-1) == 0);
  CHECK(mesh.locate(0) == 4);
  CHECK(mesh.locate(7) == 6);
  CHECK(mesh.refined(3).cells() == 21);
  CHECK_THAT(mesh.refined(2).edge(13), WithinRel(5.0, 1e-15));
}

TEST_CASE("A bad mesh is refused by its value", "[unit]") {
  CHECK_THAT(refusal([] { return mm::Mesh::uniform(0, 1, 0); }),
             mentions("cells = 0") && mentions("from 1 to 10000000"));
  CHECK_THAT(refusal([] { return mm::Mesh::uniform(2, 1, 4); }), mentions("from 2 to 1"));
  CHECK_THAT(refusal([] { return mm::Mesh::uniform(0, NAN, 4); }), mentions("must be finite"));
  CHECK_THAT(refusal([] { return mm::Mesh::graded(0, 1, 4, -2); }), mentions("growth = -2"));
  CHECK_THAT(refusal([] {
               return mm::Mesh({0.0, 0.5, 0.5, 1.0});
             }),
             mentions("cell 1") && mentions("strictly increasing"));
  CHECK_THAT(refusal([] { return mm::Mesh(std::vector{1.0}); }), mentions("cells = 0"));
  CHECK_THAT(refusal([] { return mm::Mesh::uniform(0, 1, 4).locate(1.5); }),
             mentions("x = 1.5") && mentions("from 0 to 1"));
}

TEST_CASE("A mesh is fitted to interfaces without slivers", "[unit]") {
  const auto edges = [](const std::vector<double>& interfaces) {
    const mm::Mesh mesh = mm::Mesh::uniform(0, 4, 4).fitted_to(interfaces);
    return std::vector(mesh.edges().begin(), mesh.edges().end());
  };
  CHECK(edges({2.5, 0.99, -1, 0, 4, 7, 2.5}) == std::vector<double>{0, 0.99, 2, 2.5, 3, 4});
  CHECK(edges({0.01, 1.9, 2.1, 3.99}) == std::vector<double>{0, 0.01, 1, 1.9, 2.1, 3, 3.99, 4});
  const mm::Mesh tenths = mm::Mesh::uniform(0, 1, 10);
  CHECK(tenths.fitted_to({3 * 0.1, 0.3}).widths() == tenths.widths());
  CHECK_THAT(refusal([&] { return tenths.fitted_to({NAN}); }), mentions("an interface is nan"));
}
