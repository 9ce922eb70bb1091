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
    Jet<Complex> u = line.has_dipoles ? sum<Gradient, true>(kernel, line, z.from(line.anchor))
                                      : sum<Gradient, false>(kernel, line, z.from(line.anchor));
    if (line.slit_panels > 0) add_slit_panels(kernel, line, z, u);
    return u;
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

  /// Registers of poles on their way through the kernel. Lanes past the end of a run hold a kernel of 0.
  struct Batch {
    static constexpr std::size_t capacity = 128;
    Batch() {}  // NOLINT(modernize-use-equals-default): clearing it would cost as much as filling it
    std::size_t size = 0;
    std::array<std::size_t, capacity / lane_count> first, count;
    alignas(Lanes) std::array<double, capacity> q, k0_re, k0_im, f_re, f_im;

    void add(std::size_t pole, std::size_t poles, Lanes squared_distances) {
      store_lanes(&q[size * lane_count], squared_distances);
      for (auto* part : {&k0_re, &k0_im, &f_re, &f_im}) store_lanes(&(*part)[size * lane_count], Lanes{});
      first[size] = pole;
      count[size++] = poles;
    }

    [[gnu::noinline]] void evaluate(const Kernel& kernel) {
      for (std::size_t v = 0; v < size; ++v) {
        for (std::size_t j = v * lane_count; j < v * lane_count + count[v]; ++j) {
          const Quad k = kernel(q[j]);
          k0_re[j] = k.first().real();
          k0_im[j] = k.first().imag();
          f_re[j] = k.second().real();
          f_im[j] = k.second().imag();
        }
      }
    }
  };

  [[nodiscard]] ComplexLanes load(std::size_t part, std::size_t pole) const {
    return {load_lanes(&parts_[part][pole]), load_lanes(&parts_[part + 1][pole])};
  }

  /// The formulas are those of Assembler::collect, with the sums over poles taken first. Distances, kernels and
  /// sums are separate loops: as one, the chain of dependent operations is too long for the processor to overlap.
  template <bool Gradient, bool Dipoles>
  [[nodiscard, gnu::flatten, gnu::noinline]] Jet<Complex> sum(const Kernel& kernel, const Line& line, Point z) const {
    ComplexLanes value, dx, dy, across, k0_dx, k0_dy;
    Batch batch;
    const auto from = [&](std::size_t pole) {
      const ComplexLanes offset = load(offsets, pole);
      return ComplexLanes{z.real() - offset.re, z.imag() - offset.im};
    };
    const auto flush = [&] {
      batch.evaluate(kernel);
      for (std::size_t v = 0; v < batch.size; ++v) {
        const auto lanes_of = [&](const auto& part) { return load_lanes(&part[v * lane_count]); };
        const ComplexLanes d = from(batch.first[v]), monopole = load(monopoles, batch.first[v]);
        const ComplexLanes k0{lanes_of(batch.k0_re), lanes_of(batch.k0_im)};
        // The floor keeps the unused lanes finite.
        const Lanes inverse = 1 / (lanes_of(batch.q) + 1e-290);
        const ComplexLanes f = ComplexLanes{lanes_of(batch.f_re), lanes_of(batch.f_im)} * inverse;
        value += k0 * monopole;
        ComplexLanes radial = Gradient ? f * monopole : ComplexLanes();
        if constexpr (Dipoles) {
          const ComplexLanes dipole = load(dipoles, batch.first[v]);
          const Lanes along = d.re * line.dipole.real() + d.im * line.dipole.imag();
          value += f * dipole * along;
          if constexpr (Gradient) {
            const Lanes c = along * inverse;
            radial += f * dipole * (2 * c);
            across += f * dipole;
            k0_dx += k0 * dipole * (c * d.re);
            k0_dy += k0 * dipole * (c * d.im);
          }
        }
        if constexpr (Gradient) {
          dx += radial * d.re;
          dy += radial * d.im;
        }
      }
      batch.size = 0;
    };
    for_each_run(std::span(branches_).subspan(line.first_branch, line.branches), z,
                 [&](std::size_t first, std::size_t count) {
                   for (std::size_t j = first; j < first + count; j += lane_count) {
                     const ComplexLanes d = from(line.first_pole + j);
                     batch.add(line.first_pole + j, std::min(lane_count, first + count - j), d.re * d.re + d.im * d.im);
                     if (batch.size == batch.first.size()) flush();
                   }
                 });
    flush();
    if constexpr (!Gradient) return {value.sum()};
    if constexpr (!Dipoles) return {value.sum(), -dx.sum(), -dy.sum()};
    const Complex sideways = across.sum();
    return {value.sum(), line.dipole.real() * sideways - dx.sum() - times(kernel.alpha_squared(), k0_dx.sum()),
            line.dipole.imag() * sideways - dy.sum() - times(kernel.alpha_squared(), k0_dy.sum())};
  }

  [[gnu::noinline]] void add_slit_panels(const Kernel& kernel, const Line& line, const Place& z,
                                         Jet<Complex>& u) const {
    const auto strength = [&](std::size_t part, std::size_t pole) {
      return Complex(parts_[part][line.first_pole + pole], parts_[part + 1][line.first_pole + pole]);
    };
    for (const SlitPanel& slit_panel : std::span(slit_panels_).subspan(line.first_slit_panel, line.slit_panels)) {
      if (std::norm(z.from(line.anchor) - slit_panel.middle) >= slit_panel.beyond) continue;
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
