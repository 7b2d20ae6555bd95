#pragma once

#include "micromacro/core/panel_inverse.hpp"
#include "micromacro/layers/ray_slab.hpp"
#include "micromacro/layers/response.hpp"

namespace micromacro::detail {

/// S = R (1 - r R)^-1,    R' = r + t S t
///
/// A slab at one value z of the Laplace variable, by adding. Its links are the walls, the
/// sublayers, the changes of index and the plane sources. Each is put before all those on its
/// right, which reflect R. What they do not return is carried along too, and small pivots are made
/// from that, as in Bordered. The resolvent's Chain keeps those digits by its ports, which rays do
/// not have.
template <RealOrComplex Scalar>
class Adding {
 public:
  using View = Panel<Scalar>;

  /// One that `is_read` keeps what its derivatives need, if the slab has any.
  Adding(const RaySlab& slab, bool with_profile, bool is_read = true)
      : slab_(slab),
        n_(slab.rays.count()),
        has_profile_(with_profile && slab.subdivision.points > 0),
        tapes_(is_read && slab.resolution.varied ? slab.sublayers() : 0) {
    const Buffer<Sublayer>& sublayers = slab.slab.sublayers;
    Index columns = 0;
    for (Index k = 0; k < sublayers.count(); ++k) {
      if (k == 0 || sublayers[k].index != sublayers[k - 1].index) links_.push_back({Link::face, k});
      if (sublayers[k].begins_at_plane) links_.push_back({Link::plane, k});
      places_.push_back(links_.count());
      links_.push_back({Link::layer, k});
      columns += scales(k) * (2 * n_ + 1);
    }
    links_.push_back({Link::face, sublayers.count()});
    const Index points = has_profile_ ? slab.subdivision.points : 0;
    const Index stored = links_.count() * (3 * n_ + 1);
    const Index vectors = (links_.count() + 1) * vector_count;
    store_ = Buffer<typename View::Pack>((stored + vectors + columns + 2 * points + 2 * n_ + 5) *
                                         View::height_for(n_));
    const View all = View::padded(store_.data(), n_);
    vectors_ = all.from(stored);
    points_ = vectors_.from(vectors);
    work_ = points_.from(2 * points);
    View halves = work_.from(2 * n_ + 5);
    for (Index k = 0; k < sublayers.count(); ++k) {
      responses_.push_back({&slab.rays, &slab.rays.medium(k), &slab.scattering[k],
                            sublayers[k].thickness, 0, 0, r(places_[k]), 0, scales(k), halves});
      halves = halves.from(scales(k) * (2 * n_ + 1));
    }
    for (Index link = 0; link < links_.count(); ++link) {
      if (links_[link].kind != Link::layer) fill_surface(link);
    }
  }
  Adding(const Adding&) = delete;
  Adding(Adding&&) noexcept = default;
  Adding& operator=(const Adding&) = delete;

  /// Begins a value of z, and lists the sublayers that a Doubling must answer before factor().
  void begin(Scalar z, std::vector<Response<Scalar>*>& wanted) {
    z_ = z;
    for (Index k = 0; k < responses_.count(); ++k) {
      const Sublayer& part = slab_.slab.sublayers[k];
      Response<Scalar>& layer = responses_[k];
      layer.loss = (part.absorption + z * part.slowness) * part.thickness;
      layer.is_subcritical = true;
      if (part.scattering == 0) {
        attenuate(layer);
        continue;
      }
      layer.doublings = std::max(scales(k), doublings_for(layer, slab_.resolution.tolerance));
      wanted.push_back(&layer);
      if (tapes_.empty() || !slab_.is_varied(k)) continue;
      layer.scales = layer.doublings + 2;
      tapes_[k].resize(static_cast<std::size_t>(layer.scales * (2 * n_ + 1) * vectors_.height));
      layer.halves = View::padded(tapes_[k].data(), n_);
    }
  }

  /// Returns false if the flux would grow without bound, as it may where a real z is negative.
  bool factor() {
    if (!std::ranges::all_of(responses_, &Response<Scalar>::is_subcritical)) return false;
    if constexpr (std::same_as<Scalar, double>) {
      for (Response<double>& layer : responses_) {
        for (Index j = slab_.rays.first_beam; j < n_ && z_ == 0 && layer.scattering->rate > 0; ++j)
          correct_beam(layer, j);
      }
    }
    const View beyond = work_, echo = work_.from(n_), all = work_.from(2 * n_);
    const View absorbed = all.from(1), sums = all.from(2);
    View lost = all.from(3), escaping = all.from(4);
    const Buffer<double>& roots = slab_.rays.roots;
    const Index last = links_.count() - 1;
    beyond.assign(r(last), n_);
    for (Index j = 0; j < n_; ++j) {
      all.set(j, 0, roots[j]);
      lost.set(j, 0, t(last)(j, j) * roots[j]);
    }
    bool is_subcritical = true;
    for (Index link = last - 1; link >= 0; --link) {
      const Scalar loss =
          links_[link].kind == Link::layer ? responses_[links_[link].place].loss : 0;
      for (Index p = 0; p < absorbed.height; ++p)
        absorbed.set_pack(p, 0, scaled<Scalar>(loss, t(link).pack(p, n_)));
      apply(escaping, absorbed, t(link), all);
      apply(sums, lost, beyond, escaping);
      product(echo, {}, r(link), beyond);
      is_subcritical &= invert_echo(echo, sums);
      product(s(link), {}, beyond, echo);
      if (link == 0) break;
      apply(lost, lost, beyond, absorbed);
      apply(sums, {}, r(link), lost);
      apply(lost, lost, s(link), sums);
      apply(escaping, absorbed, t(link), lost);
      std::swap(lost, escaping);
      product(echo, {}, s(link), t(link));
      product(beyond, r(link), t(link), echo);
    }
    return is_subcritical;
  }

  /// Finds psi on every face and at every point, for these drives at their strengths.
  void solve(const std::vector<Drive>& drives) {
    load(drives);
    sweep();
    for (Index k = 0; k < responses_.count() && has_profile_; ++k) bisect(k);
  }

  /// Finds on every face the importance of each ray to a sum over those that come to a wall. Since
  /// all the matrices are symmetric, it is the psi of the opposite ray if the wall emits the
  /// weights.
  void solve_adjoint(int side, const Buffer<double>& weights) {
    load({});
    const Index link = side * (links_.count() - 1);
    links_[link].emits = true;
    for (Index j = 0; j < n_; ++j) vector(link, emitted).set(j, 0, weights[j]);
    sweep();
  }

  /// psi going right (0) or left (1), at the start (0) or the end (1) of a sublayer.
  [[nodiscard]] View on_face(Index sublayer, int end, int way) const {
    return vector(places_[sublayer] + end, way == 0 ? going_right : going_left);
  }
  [[nodiscard]] View at_point(Index point, int way) const { return points_.from(2 * point + way); }
  [[nodiscard]] bool has_profile() const { return has_profile_; }
  [[nodiscard]] Scalar z() const { return z_; }
  [[nodiscard]] const Response<Scalar>& response(Index sublayer) const {
    return responses_[sublayer];
  }
  [[nodiscard]] double source(Index sublayer) const { return sources_[sublayer]; }

  /// The integral of rho over a sublayer.
  [[nodiscard]] Scalar content(Index sublayer) const {
    const View path = t(places_[sublayer]).from(n_);
    const View a = on_face(sublayer, 0, 0), b = on_face(sublayer, 1, 1);
    Scalar total = sources_[sublayer] * responses_[sublayer].own;
    for (Index j = 0; j < n_; ++j) total += path(j, 0) * (a(j, 0) + b(j, 0));
    return responses_[sublayer].thickness * total;
  }

 private:
  struct Link {
    enum Kind : std::uint8_t { face, plane, layer } kind;
    Index place;
    bool emits = false;
  };
  /// Those of a link: psi on its left face, what it emits each way, and what then comes back to it.
  enum Vector : Index { going_right, going_left, emitted, returned, vector_count };

  [[nodiscard]] int scales(Index k) const {
    return has_profile_ ? slab_.subdivision.parts[k].scales : 0;
  }
  [[nodiscard]] View r(Index link) const {
    return View{vectors_}.from((link - links_.count()) * (3 * n_ + 1));
  }
  [[nodiscard]] View t(Index link) const { return r(link).from(n_); }
  [[nodiscard]] View s(Index link) const { return r(link).from(2 * n_ + 1); }
  [[nodiscard]] View vector(Index link, Vector which) const {
    return vectors_.from(link * vector_count + which);
  }

  void product(const View& out, const View& base, const View& a, const View& b) const {
    multiply(out, base, a, b, n_, n_);
  }
  void apply(const View& out, const View& base, const View& a, const View& x) const {
    multiply(out, base, a, x, n_, 1);
  }

  /// A ray that is on neither side passes.
  void fill_surface(Index link) {
    const Index k = links_[link].place;
    const bool is_face = links_[link].kind == Link::face;
    const bool is_wall = is_face && (k == 0 || k == slab_.sublayers());
    const double albedo = is_wall ? slab_.slab.surfaces[k == 0 ? 0 : 1].albedo : 0;
    const Medium& after = slab_.rays.medium(std::min(k, slab_.sublayers() - 1));
    const Medium& before = is_wall ? after : slab_.rays.medium(k - 1);
    const Buffer<double>& roots = slab_.rays.roots;
    double etendue = 0;
    for (Index j = 0; j < slab_.rays.weighted; ++j)
      etendue += after.secant[j] > 0 ? roots[j] * roots[j] : 0;
    for (Index j = 0; j < n_; ++j) {
      const bool is_there = is_face && after.secant[j] + before.secant[j] > 0;
      const double passing = is_there ? slab_.passing(k, j) : 1;
      t(link).set(j, j, passing);
      for (Index i = 0; i < n_ && albedo > 0 && is_there; ++i)
        r(link).set(i, j, after.secant[i] > 0 ? albedo * roots[i] * roots[j] / etendue : 0);
      r(link).set(j, j, r(link)(j, j) + std::max(0.0, 1 - albedo - passing));
    }
  }

  /// Replaces r R by (1 - r R)^-1, given the sums of the columns of 1 - r R, weighted by sqrt(e).
  /// Returns whether no pivot is negative.
  [[nodiscard]] bool invert_echo(const View& echo, const View& sums) const {
    const Buffer<double>& roots = slab_.rays.roots;
    subtract_from_identity(echo, n_);
    bool is_positive = true;
    for (Index k = 0; k < n_; ++k) {
      Scalar weighted = roots[k] * echo(k, k);
      // A pivot from the sums keeps its digits, but also takes up the rounding of R, which over
      // many thin layers could then grow. So it replaces only one that has lost a bit or more.
      if (std::norm(echo(k, k)) < 0.25) {
        weighted = sums(k, 0);
        for (Index i = k + 1; i < n_; ++i) weighted -= roots[i] * echo(i, k);
      }
      // A ray that is trapped for ever is one that nothing feeds.
      if (weighted == 0.0) weighted = roots[k];
      is_positive &= std::real(weighted) > 0;
      const Scalar share = roots[k] * sums(k, 0) * get(reciprocal(splat(weighted)), 0);
      for (Index j = k + 1; j < n_; ++j) sums.set(j, 0, sums(j, 0) - share * echo(k, j));
      echo.set(k, k, (1 / roots[k]) * weighted);
      eliminate(echo, 0, n_, k);
    }
    return is_positive;
  }

  void load(const std::vector<Drive>& drives) {
    std::fill(vectors_.data, points_.data, 0.0);
    sources_.assign(responses_.size(), 0);
    for (Link& link : links_) link.emits = false;
    const Buffer<double>& roots = slab_.rays.roots;
    for (const Drive& drive : drives) {
      const Index link = drive.is_light()
                             ? drive.place * (links_.count() - 1)
                             : places_[drive.place] - (drive.kind == Drive::Kind::plane ? 1 : 0);
      links_[link].emits = true;
      const View to = vector(link, emitted);
      if (drive.is_light()) {
        const Buffer<double> currents = slab_.falling(drive);
        for (Index j = 0; j < n_; ++j)
          to.set(j, 0,
                 to(j, 0) + drive.strength * currents[j] * slab_.passing(links_[link].place, j) /
                                roots[j]);
        continue;
      }
      const Medium& medium = slab_.rays.medium(drive.place);
      const bool is_plane = drive.kind == Drive::Kind::plane;
      const double source =
          drive.strength / medium.measure * (is_plane ? 1 : responses_[drive.place].thickness);
      if (!is_plane) sources_[drive.place] += source;
      for (Index j = 0; j < n_; ++j)
        to.set(j, 0, to(j, 0) + source * (is_plane ? medium.density[j] : t(link)(j, n_)));
    }
  }

  void sweep() {
    const View inner = work_, sum = work_.from(1);
    const Index last = links_.count() - 1;
    vector(last, going_left).assign(vector(last, emitted), 1);
    // What comes back from the links on the right by their own sources. Often there are none.
    Index loaded = last;
    while (loaded > 0 && !links_[loaded].emits) --loaded;
    for (Index link = std::min(loaded, last - 1); link >= 0; --link) {
      apply(inner, vector(link, emitted), r(link), vector(link + 1, going_left));
      apply(vector(link, returned), vector(link + 1, going_left), s(link), inner);
      apply(vector(link, going_left), vector(link, emitted), t(link), vector(link, returned));
    }
    for (Index link = 0; link < last; ++link) {
      apply(inner, {}, t(link), vector(link, going_right));
      apply(vector(link + 1, going_left), vector(link, returned), s(link), inner);
      for (Index p = 0; p < sum.height; ++p)
        sum.set_pack(p, 0, inner.pack(p, 0) + vector(link, emitted).pack(p, 0));
      apply(vector(link + 1, going_right), sum, r(link), vector(link + 1, going_left));
    }
  }

  /// In the middle, psi+ + psi- and psi+ - psi- each follow from the same of what enters.
  void bisect(Index k) {
    const Subdivision::Part& part = slab_.subdivision.parts[k];
    for (int way = 0; way < 2; ++way) {
      at_point(part.first_point, way).assign(on_face(k, 0, way), 1);
      at_point(part.last_point, way).assign(on_face(k, 1, way), 1);
    }
    const View entering = work_, middle = work_.from(2);
    const auto mix = [&](const View& a, const View& b, const View& out, double factor) {
      for (Index p = 0; p < out.height; ++p) {
        out.set_pack(p, 0, factor * (a.pack(p, 0) + b.pack(p, 0)));
        out.set_pack(p, 1, factor * (a.pack(p, 0) - b.pack(p, 0)));
      }
    };
    for (Index n = part.first_split; n < part.end_split; ++n) {
      const Subdivision::Split& split = slab_.subdivision.splits[n];
      const View halves = responses_[k].halves_at(split.scale);
      mix(at_point(split.left, 0), at_point(split.right, 1), entering, 1);
      apply(middle, {}, halves, entering);
      apply(middle.from(1), {}, halves.from(n_ + 1), entering.from(1));
      for (Index p = 0; p < middle.height; ++p)
        middle.set_pack(p, 0, middle.pack(p, 0) + 2 * sources_[k] * halves.pack(p, n_));
      mix(middle, middle.from(1), at_point(split.middle, 0), 0.5);
    }
  }

  const RaySlab& slab_;
  Index n_;
  bool has_profile_;
  Scalar z_ = 0;
  Buffer<Buffer<typename View::Pack>> tapes_;  // the halves of each sublayer, for an Adjoint
  Buffer<Link> links_;
  Buffer<Index> places_;  // the link of each sublayer
  Buffer<Response<Scalar>> responses_;
  Buffer<double> sources_;  // of each sublayer, as a Response takes them
  Buffer<typename View::Pack> store_;
  View vectors_, points_, work_;
};

}  // namespace micromacro::detail
