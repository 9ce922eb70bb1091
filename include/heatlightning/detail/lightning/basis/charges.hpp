// The poles of a fit with their strengths, summed a SIMD register at a time.
#pragma once

#include "heatlightning/detail/lightning/basis/assembly.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class Charges {
 public:
  Charges() = default;

  /// The strengths are 0 until they are `set`.
  explicit Charges(std::span<const Cluster> clusters) {
    std::size_t poles = 0;
    for (const Cluster& cluster : clusters) {
      lines_.push_back({cluster.anchor, cluster.dipole, branches_.size(), cluster.branches.size(), poles,
                        cluster.dipoles > 0, slit_panels_.size(), cluster.slit_panels.size()});
      slit_panels_.insert(slit_panels_.end(), cluster.slit_panels.begin(), cluster.slit_panels.end());
      branches_.insert(branches_.end(), cluster.branches.begin(), cluster.branches.end());
      poles += cluster.poles.size();
    }
    for (std::vector<double>& part : parts_) part.resize(poles + lane_count);  // loads run past the last pole
  }

  /// Sets the strengths of a cluster's poles from the coefficients of its columns.
  void set(std::size_t index, const Cluster& cluster, std::span<const Complex> coefficients) {
    for (std::size_t j = 0; j < cluster.poles.size(); ++j) {
      Complex monopole, dipole;
      if (cluster.tied()) {
        const double* weights = &cluster.weights[2 * cluster.pairs() * j];
        for (std::size_t c = 0; c < cluster.monopoles; ++c) monopole += weights[2 * c] * coefficients[c];
        for (std::size_t c = 0; c < cluster.dipoles; ++c)
          dipole += weights[2 * c + 1] * coefficients[cluster.monopoles + c];
      } else {
        (cluster.dipoles > 0 ? dipole : monopole) = coefficients[j];
      }
      for (const auto& [part, z] : {std::pair(offsets, cluster.poles[j]), {monopoles, monopole}, {dipoles, dipole}}) {
        parts_[part][lines_[index].first_pole + j] = z.real();
        parts_[part + 1][lines_[index].first_pole + j] = z.imag();
      }
    }
  }

  /// The field of one cluster.
  template <bool Gradient>
  [[nodiscard]] Jet<Complex> at(const Kernel& kernel, std::size_t index, const Place& z) const {
    const Line& line = lines_[index];
    Jet<Complex> u = line.has_dipoles ? at_point<Gradient, true>(kernel, line, z.from(line.anchor))
                                      : at_point<Gradient, false>(kernel, line, z.from(line.anchor));
    if (line.slit_panels > 0) add_slit_panels(kernel, line, z, u);
    return u;
  }

  /// Adds that field to the `values` at the `chosen` of some `places`. Neighbours in that list should be close
  /// together.
  template <bool Gradient>
  void add(const Kernel& kernel, std::size_t index, std::span<const Place> places, std::span<const std::size_t> chosen,
           std::span<Jet<Complex>> values) const {
    const Line& line = lines_[index];
    for (; line.slit_panels == 0 && 2 * chosen.size() > lane_count;
         chosen = chosen.subspan(std::min(lane_count, chosen.size()))) {
      ComplexLanes z;
      for (std::size_t k = 0; k < lane_count; ++k)
        z.set(k, places[chosen[std::min(k, chosen.size() - 1)]].from(line.anchor));
      const Sums sums =
          line.has_dipoles ? at_points<Gradient, true>(kernel, line, z) : at_points<Gradient, false>(kernel, line, z);
      for (std::size_t k = 0; k < std::min(lane_count, chosen.size()); ++k)
        values[chosen[k]] += {sums.value.get(k), sums.dx.get(k), sums.dy.get(k)};
    }
    for (const std::size_t k : chosen) values[k] += at<Gradient>(kernel, index, places[k]);
  }

  template <class Archive>
  void transfer(Archive& archive) {
    archive(lines_, branches_, slit_panels_);
    for (std::vector<double>& part : parts_) archive(part);
  }

 private:
  /// The places in `parts_` where each quantity has its real parts. Its imaginary parts come next.
  static constexpr std::size_t offsets = 0, monopoles = 2, dipoles = 4;

  struct Line {
    Point anchor, dipole;
    std::size_t first_branch, branches, first_pole;
    bool has_dipoles;
    std::size_t first_slit_panel, slit_panels;
  };

  [[nodiscard]] Complex number(std::size_t part, std::size_t pole) const {
    return {parts_[part][pole], parts_[part + 1][pole]};
  }
  [[nodiscard]] ComplexLanes repeated(std::size_t part, std::size_t pole) const {
    return ComplexLanes::repeated(number(part, pole));
  }
  [[nodiscard]] ComplexLanes load(std::size_t part, std::size_t pole) const {
    return {load_lanes(&parts_[part][pole]), load_lanes(&parts_[part + 1][pole])};
  }

  /// A field and its gradient in each lane.
  struct Sums {
    ComplexLanes value, dx, dy;

    /// Adds poles at the offsets -d, by the formulas of Assembler::collect. The dipoles lie along v.
    template <bool Gradient, bool Dipoles>
    [[gnu::always_inline]] void add(const Kernel& kernel, const ComplexLanes& d, const ComplexLanes& monopole,
                                    const ComplexLanes& dipole, Point v) {
      const Lanes q = d.norm(), inverse = 1 / q;
      const Kernel::Values k = kernel(q);
      const ComplexLanes f = k.f * inverse;
      value += k.k0 * monopole;
      ComplexLanes radial = Gradient ? f * monopole : ComplexLanes();
      if constexpr (Dipoles) {
        const Lanes along = d.dot(v);
        const ComplexLanes across = f * dipole;
        value += across * along;
        if constexpr (Gradient) {
          radial += (across + across + k.k0 * (dipole * kernel.alpha_squared())) * (along * inverse);
          dx.add(v.real(), across);
          dy.add(v.imag(), across);
        }
      }
      if constexpr (Gradient) {
        dx -= radial * d.re;
        dy -= radial * d.im;
      }
    }
  };

  [[nodiscard]] std::span<const Branch> branches_of(const Line& line) const {
    return std::span(branches_).subspan(line.first_branch, line.branches);
  }

  /// With a pole in each lane.
  template <bool Gradient, bool Dipoles>
  [[nodiscard, gnu::flatten, gnu::noinline]] Jet<Complex> at_point(const Kernel& kernel, const Line& line,
                                                                   Point z) const {
    Sums sums;
    for_each_run(branches_of(line), z, [&](std::size_t first, std::size_t count) {
      for (std::size_t j = 0, pole = line.first_pole + first; j < count; j += lane_count, pole += lane_count) {
        // The lanes past the end of a run repeat a pole, with no strength.
        const IntegerLanes used = first_lanes(count - j);
        const ComplexLanes offset = load(offsets, pole).where(used, repeated(offsets, pole));
        sums.add<Gradient, Dipoles>(kernel, ComplexLanes::repeated(z) - offset, load(monopoles, pole).where(used, {}),
                                    load(dipoles, pole).where(used, {}), line.dipole);
      }
    });
    return {sums.value.sum(), sums.dx.sum(), sums.dy.sum()};
  }

  /// With a point in each lane.
  template <bool Gradient, bool Dipoles>
  [[nodiscard, gnu::flatten, gnu::noinline]] Sums at_points(const Kernel& kernel, const Line& line,
                                                            const ComplexLanes& z) const {
    Sums sums;
    for_each_run(branches_of(line), z, [&](std::size_t first, std::size_t count) {
      for (std::size_t pole = line.first_pole + first; pole < line.first_pole + first + count; ++pole)
        sums.add<Gradient, Dipoles>(kernel, z - repeated(offsets, pole), repeated(monopoles, pole),
                                    repeated(dipoles, pole), line.dipole);
    });
    return sums;
  }

  [[gnu::noinline]] void add_slit_panels(const Kernel& kernel, const Line& line, const Place& z,
                                         Jet<Complex>& u) const {
    const auto strength = [&](std::size_t part, std::size_t pole) { return number(part, line.first_pole + pole); };
    for (const SlitPanel& slit_panel : std::span(slit_panels_).subspan(line.first_slit_panel, line.slit_panels)) {
      if (!is_close(z.from(line.anchor), slit_panel)) continue;
      for_each_slit_panel_node(kernel, slit_panel, z,
                               [&](std::size_t pole, const Jet<Complex>& monopole, const Jet<Complex>& dipole) {
                                 (u += strength(monopoles, pole) * monopole) += strength(dipoles, pole) * dipole;
                               });
    }
  }

  std::vector<SlitPanel> slit_panels_;
  std::vector<Line> lines_;
  std::vector<Branch> branches_;
  std::array<std::vector<double>, 6> parts_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
