// A boundary integral solver for absorbing walls and a point source: the rival that checks the fit.
// It shares with the fit only the geometry, the Bessel kernel and the Talbot rule.
//
// The unknown is the flux density q, in G(z, source) = the integral of G(z, y) q(y) dy on the walls. This direct
// equation stays well posed at late times, where the double layer's does not. It is collocated at Gauss nodes on
// panels that shrink geometrically into the corners while their order falls. K0 = -log(r) I0 + an entire
// function, so near a panel the rule is corrected by product weights for log r, which do not depend on s.
#pragma once

#include "heatlightning/detail/domain/boundary.hpp"
#include "heatlightning/detail/linalg/dense/lu.hpp"
#include "heatlightning/detail/special/kernel.hpp"
#include "heatlightning/detail/util/gauss.hpp"
#include "heatlightning/detail/util/parallel.hpp"
#include "heatlightning/lightning/talbot.hpp"

namespace heatlightning::reference::inline HEATLIGHTNING_SIMD {

struct BoundaryIntegralOptions {
  double diffusivity = 1;
  /// The resolution: about as many correct digits, away from the corners. Compare two values to see the error.
  std::size_t digits = 10;
  unsigned threads = 0;
};

}  // namespace heatlightning::reference::inline HEATLIGHTNING_SIMD

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class BoundaryMesh : Pinned {
 public:
  static constexpr std::size_t most_unknowns = 8000;  // a matrix of 1 GiB

  struct Node {
    Place place;
    double weight;
    std::size_t body;
  };
  /// What to add to a node's plain entry, weight K0, in units of I0.
  struct Correction {
    std::size_t node;
    double weight;
  };

  BoundaryMesh(const Boundary& boundary, Point source, double wavenumber, std::size_t digits)
      : boundary_(boundary),
        source_(source),
        wavenumber_(wavenumber),
        log_accuracy_(to_double(digits) * std::log(10.0)) {
    for (const Edge& edge : boundary.edges()) {
      if (edge.bare && edge.number == 1) continue;  // one layer serves both sides of a slit
      const double half = edge.length / 2;
      split({&edge, 0, 0, half}, edge.closed ? 0 : pi / boundary.fluid_angle(edge));
      split({&edge, edge.length, 0, -half}, edge.closed ? 0 : pi / boundary.fluid_angle(boundary.edges()[edge.next]));
    }
  }

  [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }

  [[nodiscard]] std::vector<Correction> corrections(const Place& z) const {
    std::vector<Correction> result;
    for (const Panel& panel : panels_) {
      if (modulus(z.from(panel.at(0.5))) > 2 * panel.length()) continue;
      std::array<double, GaussRule::largest> moments{};
      integrate_logarithm(panel, z, 0, 1, moments);
      for (std::size_t k = 0; k < panel.order; ++k) {
        const Node& node = nodes_[panel.first + k];
        const double r = modulus(z.from(node.place));
        result.push_back({panel.first + k, (r > 0 ? node.weight * std::log(r) : 0) - moments[k]});
      }
    }
    return result;
  }

  /// The integrals of K0(alpha |z - y|) against each node's basis function.
  void fill_row(const Kernel& kernel, const Place& z, const std::vector<Correction>& nearby, Complex* row) const {
    const Complex regular = -std::log(kernel.alpha() / 2.0) - std::numbers::egamma;  // K0 + log r, at r = 0
    for (std::size_t j = 0; j < nodes_.size(); ++j) {
      const double q = std::norm(z.from(nodes_[j].place));
      row[j] = nodes_[j].weight * (q > 0 ? kernel(q).first() : regular);
    }
    for (const Correction& correction : nearby) {
      const Complex quarter = kernel.alpha_squared() * (std::norm(z.from(nodes_[correction.node].place)) / 4);
      Complex term = correction.weight;
      for (int n = 1; std::norm(term) > square(epsilon * correction.weight); ++n) {
        row[correction.node] += term;
        term = times(term, quarter) / square(n);
      }
    }
  }

 private:
  /// The positions origin + [from, to] along an edge; the origin is a vertex, so tiny panels keep their digits.
  struct Panel {
    const Edge* edge;
    double origin, from, to;
    std::size_t order = 0, first = 0;

    [[nodiscard]] double length() const { return std::abs(to - from); }
    [[nodiscard]] Place at(double x) const { return edge->at(origin) + edge->chord(origin, from + (to - from) * x); }
  };

  /// The density grows like r^(exponent - 1) at the panel's origin; 0 if there is no corner.
  void split(Panel panel, double exponent) {
    constexpr double grading = 0.25;
    const Point middle = panel.at(0.5).point();
    double clear = modulus(middle - source_);
    if (panel.edge->radius != 0) clear = std::min(clear, std::abs(panel.edge->radius));
    for (const ArcLengthCurve::Scale& scale : panel.edge->scales())
      clear = std::min(clear, std::hypot(modulus(middle - panel.edge->start - scale.at), scale.radius));
    for (const Edge& other : boundary_.edges()) {
      const bool adjoins = panel.edge->ends_at(other.start) || panel.edge->ends_at(other.end);
      const Point vertex = other.straight() || adjoins ? other.start : other.at(other.foot({middle})).point();
      if (&other != panel.edge && vertex != panel.edge->start && vertex != panel.edge->end)
        clear = std::min(clear, modulus(middle - vertex));
    }
    // Away from the corner, the error from a panel at distance r from it falls like r^(2 exponent).
    const double scale = std::min({clear, panel.edge->length / 2, 4 / wavenumber_});
    const double digits =
        log_accuracy_ +
        (exponent > 0 ? 2 * std::min(exponent, 1.0) * std::log(std::min(1.0, std::abs(panel.to) / scale)) : 0);
    const bool coarse = panel.length() > clear || panel.length() * wavenumber_ > 6;
    if (coarse || (panel.from == 0 && exponent > 0 && digits > 3)) {
      const double cut = coarse ? (panel.from + panel.to) / 2 : grading * panel.to;
      split({panel.edge, panel.origin, panel.from, cut}, exponent);
      split({panel.edge, panel.origin, cut, panel.to}, exponent);
      return;
    }
    const GaussRule& rule = gauss(round_up(digits / 2 + 1));
    panel.order = rule.size();
    panel.first = nodes_.size();
    for (std::size_t k = 0; k < rule.size(); ++k)
      nodes_.push_back({panel.at(rule.nodes[k]), rule.weights[k] * panel.length(), panel.edge->body});
    panels_.push_back(panel);
    if (nodes_.size() > most_unknowns)
      refuse("the boundary integral needs more than its limit of ", most_unknowns, " unknowns");
  }

  /// Adds the integrals over [a, b] of log |z - y| times the panel's Lagrange basis, bisecting towards z.
  static void integrate_logarithm(const Panel& panel, const Place& z, double a, double b, std::span<double> moments) {
    const double length = (b - a) * panel.length();
    if (modulus(z.from(panel.at((a + b) / 2))) < 0.8 * length && b - a > 1e-13) {
      integrate_logarithm(panel, z, a, (a + b) / 2, moments);
      integrate_logarithm(panel, z, (a + b) / 2, b, moments);
      return;
    }
    const GaussRule& rule = gauss(panel.order);
    const GaussRule& fine = gauss(panel.order / 2 + 9);
    std::array<double, GaussRule::largest> basis{};
    for (std::size_t i = 0; i < fine.size(); ++i) {
      const double x = a + (b - a) * fine.nodes[i];
      const double weight =
          fine.weights[i] * length * std::log(std::norm(z.from(panel.at(x))) + square(epsilon * length)) / 2;
      rule.interpolate(x, basis);
      for (std::size_t k = 0; k < panel.order; ++k) moments[k] += weight * basis[k];
    }
  }

  const Boundary& boundary_;
  Point source_;
  double wavenumber_, log_accuracy_;
  std::vector<Panel> panels_;
  std::vector<Node> nodes_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD

namespace heatlightning::reference::inline HEATLIGHTNING_SIMD {

/// The solution for a unit source at one time.
class BoundaryIntegral {
 public:
  template <Geometry G>
  BoundaryIntegral(const G& geometry, Point source, double time, const BoundaryIntegralOptions& options = {})
      : boundary_(std::make_shared<detail::Boundary>(detail::Boundary::of(geometry))),
        source_(source),
        diffusivity_(options.diffusivity) {
    detail::require_positive(options.diffusivity, "the diffusivity");
    if (options.digits < 1 || options.digits > 14)
      detail::refuse("the digits must be from 1 to 14, not ", options.digits);
    boundary_->require_in_fluid(source, "the source", false);
    contour_ = talbot_contour(time, detail::round_up(detail::to_double(options.digits) / 1.2) + 1);
    // The last nodes oscillate fastest but weigh nothing, so the mesh is for the middle one.
    const double wavenumber = std::sqrt(std::abs(contour_.nodes[contour_.nodes.size() / 2]) / diffusivity_);
    mesh_ = std::make_shared<detail::BoundaryMesh>(*boundary_, source, wavenumber, options.digits);
    solve(options.threads);
  }

  [[nodiscard]] std::size_t unknowns() const { return mesh_->nodes().size(); }
  [[nodiscard]] const Contour& contour() const { return contour_; }

  /// The temperature; NaN inside a body.
  [[nodiscard]] double operator()(Point z) const {
    const double spread = diffusivity_ * contour_.range.first;
    const std::vector<Complex> absorbed = layer(z);
    return std::exp(-std::norm(z - source_) / (4 * spread)) / (4 * detail::pi * spread) -
           invert([&](std::size_t j) { return absorbed[j]; });
  }

  /// The transform of the temperature at each node of `contour()`.
  [[nodiscard]] std::vector<Complex> transforms(Point z) const {
    std::vector<Complex> values = layer(z);
    for (std::size_t j = 0; j < values.size(); ++j)
      values[j] = kernels_[j](std::norm(z - source_)).first() / (2 * detail::pi * diffusivity_) - values[j];
    return values;
  }

  [[nodiscard]] double flux(std::size_t body) const {
    return invert([&](std::size_t j) { return total(j, body); });
  }
  [[nodiscard]] double cumulative_flux(std::size_t body) const {
    return invert([&](std::size_t j) { return total(j, body) / contour_.nodes[j]; });
  }

 private:
  void solve(unsigned threads) {
    const std::vector<detail::BoundaryMesh::Node>& nodes = mesh_->nodes();
    const auto n = detail::to_index(nodes.size());
    std::vector<std::vector<detail::BoundaryMesh::Correction>> nearby(nodes.size());
    detail::parallel_for_blocks(nodes.size(), threads,
                                [&](std::size_t i) { nearby[i] = mesh_->corrections(nodes[i].place); });
    for (const Complex s : contour_.nodes) kernels_.emplace_back(std::sqrt(s / diffusivity_), detail::infinity, 1e-15);
    densities_.resize(kernels_.size());
    detail::parallel_for(kernels_.size(), threads, [&](std::size_t j) {
      detail::Matrix system(n, n + 1);
      for (std::size_t i = 0; i < nodes.size(); ++i) {
        Complex* row = &system(detail::to_index(i), 0);
        mesh_->fill_row(kernels_[j], nodes[i].place, nearby[i], row);
        row[n] = kernels_[j](std::norm(nodes[i].place.from(source_))).first();
      }
      densities_[j] = detail::solve_by_lu(std::move(system));
    });
  }

  [[nodiscard]] std::vector<Complex> layer(Point z) const {
    detail::require_point(z, "the point");
    std::vector<Complex> values(kernels_.size(), detail::not_a_number);
    if (boundary_->locate(z).solid != detail::none) return values;
    const auto nearby = mesh_->corrections({z});
    std::vector<Complex> row(unknowns());
    for (std::size_t j = 0; j < values.size(); ++j) {
      mesh_->fill_row(kernels_[j], {z}, nearby, row.data());
      values[j] = std::inner_product(row.begin(), row.end(), densities_[j].begin(), Complex()) /
                  (2 * detail::pi * diffusivity_);
    }
    return values;
  }

  [[nodiscard]] Complex total(std::size_t j, std::size_t body) const {
    boundary_->require_body(body);
    Complex sum;
    for (std::size_t i = 0; i < unknowns(); ++i) {
      if (mesh_->nodes()[i].body == body) sum += mesh_->nodes()[i].weight * densities_[j][i];
    }
    return sum;
  }

  template <class AtNode>
  [[nodiscard]] double invert(const AtNode& at_node) const {
    return detail::weighted_sum(contour_.weights(contour_.range.first), at_node);
  }

  std::shared_ptr<const detail::Boundary> boundary_;
  Point source_;
  double diffusivity_;
  Contour contour_;
  std::shared_ptr<const detail::BoundaryMesh> mesh_;
  std::vector<detail::Kernel> kernels_;
  std::vector<std::vector<Complex>> densities_;
};

}  // namespace heatlightning::reference::inline HEATLIGHTNING_SIMD
