#pragma once

#include "micromacro/discrete/level.hpp"
#include "micromacro/implicit/field_resolvent.hpp"
#include "micromacro/stepping/discretise.hpp"
#include "micromacro/thermal/bounds.hpp"
#include "micromacro/thermal/heat_fronts.hpp"

namespace micromacro::detail {

/// A thermal problem on its mesh: the matter at each Gauss-Lobatto node, and its place in a state.
///
/// A row of a state has the entries of any Physics, whose one profile is a T^4. Then come the nodal
/// fields, and the coldest and hottest data so far. The radiation is in the level's own fields.
class ThermalPhysics final : public Physics {
 public:
  /// The modes of a T^4; and e, T and de/dt at the nodes.
  enum Nodal : Index { emission, energy, temperature, heating, nodal_end };

  /// The options are valid, and the order is at least 2.
  ThermalPhysics(const thermal::Problem& given, const Scheme& scheme, const Options& options,
                 ResolventFactory factory)
      : stack(given.stack),
        problem(validated(on_mesh(linear_data(stack), given), scheme.order)),
        rule(scheme.order),
        layout(layout_of(problem, space_options(scheme, options, false))),
        make_resolvent(factory),
        tolerance(std::min(options.tolerance ? *options.tolerance / 2 : 1e-6, 5e-2)) {
    name = "thermal";
    field_name = "the temperature";
    profile_count = 1;
    entries = entry(nodal_end) + 2;
    is_linear = false;
    profile_power = 4;
    require_factors_fit(problem, scheme.order, 1);
    place_matter();
    start();
  }
  ThermalPhysics(ThermalPhysics&&) = delete;  // the matter points into the stack

  [[nodiscard]] const Matter& matter(Index j, int n) const { return matter_[j * rule.count + n]; }

  /// The numbers of one cell, which begin at `first`.
  [[nodiscard]] CellModes read(const Lanes* first, int lane) const {
    CellModes values{};
    for (int n = 0; n < rule.count; ++n) values[n] = get(first[n], lane);
    return values;
  }
  [[nodiscard]] CellModes read(const Buffer<Lanes>& state, Index j, Nodal field) const {
    const Place at = layout.place(j);
    return read(&state[at.row * entries + entry(field)], at.lane);
  }
  void write(Buffer<Lanes>& state, Index j, Nodal field, const CellModes& values) const {
    const Place at = layout.place(j);
    for (int n = 0; n < rule.count; ++n)
      set(state[at.row * entries + entry(field) + n], at.lane, values[n]);
  }

  /// By the maximum principle, T stays within this.
  [[nodiscard]] Range range(const Buffer<Lanes>& state) const {
    return {get(state[entry(nodal_end)], 0), get(state[entry(nodal_end) + 1], 0)};
  }

  /// About the most energy that the radiation can have had anywhere, up to this level.
  [[nodiscard]] double brightest(const Level& level, const Range& data) const {
    if (data.most < Bounds::unbounded) return stack.radiation_constant * fourth(data.most);
    return first_brightest_ + std::abs(level.totals[Level::emitted]) / problem.mesh.length();
  }

  /// Stores the energy e and the temperature t of cell j, beside radiation of that mean.
  void store(Buffer<Lanes>& state, Index j, const CellModes& e, const CellModes& t,
             double radiation, const Range& data) const {
    const Place at = layout.place(j);
    CellModes b{};
    for (int n = 0; n < rule.count && !matter(j, n).is_void(); ++n)
      b[n] = matter(j, n).emission(t[n]);
    Lanes* row = &state[at.row * entries];
    set(row[content], at.lane, rule.mean(e) + radiation);
    write(state, j, emission, rule.modes(b));
    write(state, j, energy, e);
    write(state, j, temperature, t);
    set(row[entry(nodal_end)], at.lane, data.least);
    set(row[entry(nodal_end) + 1], at.lane, data.most);
  }

  /// The field whose modes in cell j are modes_of(j).
  [[nodiscard]] Field field(std::invocable<Index> auto&& modes_of) const {
    Eigen::MatrixXd columns(rule.count, layout.cells());
    for (Index j = 0; j < layout.cells(); ++j) {
      const CellModes modes = modes_of(j);
      columns.col(j) = Eigen::VectorXd::Map(&modes[0], rule.count);
    }
    return {problem.mesh, std::move(columns)};
  }

  /// e or T as the user sees it: within the range of the data, between the nodes too, and with no
  /// ripples at a front.
  [[nodiscard]] Field limited(const Buffer<Lanes>& state, Nodal nodal) const {
    Buffer<CellModes> values(layout.cells());
    for (Index j = 0; j < layout.cells(); ++j) values[j] = read(state, j, nodal);
    const Bounds bounds(matter_, rule, problem.mesh, range(state));
    nodal == energy ? bounds.limit_energy(values) : bounds.limit_temperature(values);
    const Range allowed = nodal == energy ? Range{0, infinity} : range(state).widened();
    Eigen::MatrixXd modes = field([&](Index j) {
                              return confined(rule.modes(values[j]), rule.count, allowed);
                            }).coefficients();
    for (Index first = 0, j = 1; j <= layout.cells(); ++j) {
      if (j == layout.cells() || &matter(j, 0).layer() != &matter(first, 0).layer())
        smooth_fronts(modes, std::exchange(first, j), j - 1);
    }
    return {problem.mesh, std::move(modes)};
  }

  [[nodiscard]] std::vector<Field> profiles(const Buffer<Lanes>& state) const override {
    return {field([&](Index j) { return read(state, j, emission); })};
  }
  [[nodiscard]] std::vector<Field> fields(const Buffer<Lanes>& state) const override {
    return {limited(state, temperature), limited(state, energy)};
  }
  [[nodiscard]] std::vector<Field> records(const Buffer<Lanes>& state) const override {
    return fields(state);
  }
  [[nodiscard]] std::vector<double> scored(Score score, Index /*cell*/,
                                           double /*t*/) const override {
    return std::vector<double>(score == Score::flux || score == Score::temperature ? 1 : 0, 1);
  }

  [[nodiscard]] std::pair<double, Index> undershoot(const Buffer<Lanes>& state) const override {
    double lack = 0;
    double size = 1e-290;
    std::pair<double, Index> worst{0, 0};
    for (Index j = 0; j < layout.cells(); ++j) {
      if (matter(j, 0).is_void()) continue;
      CellModes below = read(state, j, energy);
      const double width = problem.mesh.width(j);
      size += width * std::abs(rule.mean(below));
      for (double& e : below.entries) e = std::max(-e, 0.0);
      lack += width * rule.mean(below);
      worst = std::max(worst, {width * rule.mean(below), j});
    }
    return {lack / size, worst.second};
  }

  thermal::Stack stack;
  Problem problem;  // the mesh and the data, with no matter
  Lobatto rule;
  Layout layout;
  ResolventFactory make_resolvent;
  /// Of the iteration, as a share of what a stage changes: half that of the steps. Its error has
  /// one sign over many steps, so it must fall from each level of a refinement to the next.
  double tolerance;

 private:
  [[nodiscard]] Index entry(Nodal field) const { return first_profile + field * rule.count; }

  void place_matter() {
    const Mesh& mesh = problem.mesh;
    const std::vector<double> edges = linear_data(stack).edges();
    Index j = 0;
    for (std::size_t i = 0; i < stack.layers.size(); ++i) {
      require_width(edges, i, stack.layers[i]);
      if (edges[i] == edges[i + 1]) continue;
      const Index end = required_edge(mesh, edges[i + 1], "thermal radiation", j + 1);
      for (; j < end; ++j) {
        // A function that jumps on a face has its own cell's value there.
        const double inset = std::min(mesh.rounding(), mesh.width(j) / 16);
        for (int n = 0; n < rule.count; ++n) {
          const double inner = n == 0 ? mesh.edge(j) : mesh.point(j, rule.nodes[n]);
          const double x = n == rule.count - 1 ? mesh.edge(j + 1) : inner;
          matter_.emplace_back(stack.layers[i], x, -inset * rule.nodes[n],
                               stack.radiation_constant);
        }
      }
    }
  }

  [[nodiscard]] CellModes at_nodes(Index j, std::invocable<const Matter&> auto&& value) const {
    CellModes values{};
    for (int n = 0; n < rule.count; ++n) values[n] = std::invoke(value, matter(j, n));
    return values;
  }

  /// The radiation too is taken at the nodes, so that it can start in equilibrium.
  void start() {
    const bool has_source = !problem.source.is_zero() || !problem.planes.empty();
    Range data = has_source ? Range{0, Bounds::unbounded} : Range{infinity, 0};
    const Field radiation = field([&](Index j) {
      for (const auto member : {&Matter::initial, &Matter::initial_radiation}) {
        const CellModes modes = rule.modes(at_nodes(j, member));
        const Range swing = swing_of(modes, rule.count);
        data = data.with(std::max(modes[0] + swing.least, 0.0)).with(modes[0] + swing.most);
        first_brightest_ = std::max(first_brightest_, matter(j, 0).emission(modes[0]));
      }
      return rule.modes(
          at_nodes(j, [](const Matter& here) { return here.emission(here.initial_radiation); }));
    });
    problem.initial = [radiation](double x) { return radiation(x); };
    initial = Buffer<Lanes>(layout.rows() * entries);
    samples = {std::log(stack.radiation_constant)};
    for (Index j = 0; j < layout.cells(); ++j) {
      store(initial, j, at_nodes(j, [](const Matter& here) { return here.energy(here.initial); }),
            at_nodes(j, &Matter::initial), radiation.coefficients()(0, j), data);
      matter(j, 1).add_samples(samples);
    }
  }

  Buffer<Matter> matter_;
  double first_brightest_ = 0;
};

}  // namespace micromacro::detail
