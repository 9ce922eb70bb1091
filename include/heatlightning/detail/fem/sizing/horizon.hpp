// Finds how far the elements must go for a query, where the media have weights.
#pragma once

#include "heatlightning/detail/fem/sizing/outward_march.hpp"
#include "heatlightning/detail/fem/sizing/size_field.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Sets the level of the potential to the middle of its range, which must be within the limit.
inline void centre_potential(PotentialRange range, Problem& problem) {
  if (!problem.drift || !(range.least <= range.most)) return;
  range.most = std::min(range.most, problem.horizon.ceiling);
  if (!(range.width() <= limits::peclet)) refuse_drift(range.width());
  problem.drift.level = (problem.drift.backward ? -1 : 1) * (range.least + range.most) / 2;
}

/// Sets the horizon of a copy of a query's problem. It refers to both.
class HorizonFinder {
 public:
  HorizonFinder(const TransferQuery& query, Problem& problem)
      : query_(query),
        problem_(problem),
        horizon_(problem.horizon),
        steady_(query.stationary() && removal_rate(problem.medium(), query.stationary()->s) == 0.0),
        // In a channel the temperature is far above its scale.
        log_accuracy_(-std::log(ErrorBudget(query).truncation()) + (!query.wants_temperature() || steady_ ? 1
                                                                    : problem.drift                       ? 7
                                                                                                          : 14)),
        // By Chernoff's bound, at most exp(s t) times the transform has got anywhere by the time t.
        march_(problem, query.transient() ? log_accuracy_ / query.transient()->range.last : query.stationary()->s,
               (query.transient() ? 2 : 1) * log_accuracy_) {
    find_sources();
    scene_ = mean_box(query);
    if (!sources_.empty()) scene_.add(sources_);
    for (const Point z : query.field&& query.field->only_at ? *query.field->only_at : std::vector<Point>())
      scene_.add(z);

    if (!problem.boundary.open()) {
      if (query.transient() && !everywhere_ && !sources_.empty() && !problem.boundary.lattice())
        march_from(sources_, infinity);
    } else if (steady_) {
      find_steady();
    } else if (everywhere_) {
      find_round_probes();
    } else {
      find_round_sources();
    }
    if (problem.drift) measure_potential();
  }

 private:
  using Disc = Horizon::Disc;

  /// Beyond this fall of the potential a steady field is cut off, for the wake behind a body never ends.
  static constexpr double longest_wake = 80;

  static Disc round(const Box& box) { return {box.centre(), box.radius()}; }

  void find_sources() {
    const Loads& loads = *query_.loads;
    const Boundary& boundary = problem_.boundary;
    sources_ = source_box(query_);
    for (const Loads::Source* source : acting_sources(query_))
      everywhere_ = everywhere_ || source->part->background != 0;
    for (const Loads::Production& production : loads.productions()) {
      if (!query_.acts(production.load)) continue;
      if (production.endless(problem_))
        everywhere_ = true;
      else
        sources_.add(production.support(problem_));
    }
    for (const Loads::Start& start : loads.body_starts()) sources_.add(boundary.shape(start.body).box);
    for (std::size_t i = 0; i < problem_.walls.size(); ++i) {
      if (loads.of_edge(i) != none && query_.acts(loads.of_edge(i))) sources_.add(boundary.edges()[i].box);
    }
  }

  Disc keep(const OutwardMarch::Result& result) {
    tries_ = std::max(tries_, result.tries);
    return result.disc;
  }

  /// The same, but the march must have found an end.
  Disc require(const OutwardMarch::Result& result) {
    if (result.too_steep) refuse_drift(result.fall);
    if (result.disc.radius == infinity)
      refuse(
          "the functions of position do not settle far away, or have no values there, so the heat has no end in the "
          "open; enclose the scene");
    return keep(result);
  }

  /// Bounds where the heat gets from a box: by a disc and, if the medium has a constant tensor, by an ellipse too.
  /// Returns the march that has found an end, if either has.
  OutwardMarch::Result march_from(const Box& box, double most_fall) {
    const OutwardMarch::Result plain = march_(round(box), OutwardMarch::outwards, most_fall);
    horizon_.discs[0] = keep(plain);
    const auto& variation = problem_.medium().variation;
    if (!variation || !variation->given.anisotropy.constant()) return plain;
    const Tensor tensor = variation->given.anisotropy(0);
    if (eigenvalue_ratio(tensor) < 4) return plain;
    // This is a multiple of the tensor's square root.
    const double mean = std::sqrt(determinant(tensor));
    const Tensor root{tensor.xx + mean, tensor.xy, tensor.yy + mean};
    Disc ellipse{box.centre(), 0, 1 / largest_eigenvalue(root) * root};
    ellipse.radius =
        std::max(modulus(ellipse.offset(box.low)), modulus(ellipse.offset({box.low.real(), box.high.imag()})));
    const OutwardMarch::Result flat = march_(ellipse, OutwardMarch::outwards, most_fall);
    horizon_.discs[2] = keep(flat);
    return flat.disc.radius < infinity ? flat : plain;
  }

  /// Covers the field only as far as a disc, or a few times the scene's size. The elements go on by one more journey.
  void cover(Disc disc, OutwardMarch::Way way) {
    disc.radius = std::max(disc.radius, 3 * scene_.radius());
    horizon_.covered = disc;
    horizon_.discs[0] = require(march_(disc, way));
  }

  void find_round_sources() {
    horizon_.held = static_cast<bool>(problem_.drift);
    const auto out =
        march_from(sources_.empty() ? scene_ : sources_, query_.transient() ? limits::peclet : longest_wake);
    if (query_.wants_whole_field() && out.disc.radius < infinity) return;
    if (query_.wants_whole_field() && query_.transient() && out.too_steep) refuse_drift(out.fall);
    const auto back = march_(round(scene_), OutwardMarch::there_and_back);
    if (query_.wants_whole_field()) return cover(require(back), OutwardMarch::there_and_back);
    horizon_.discs[1] = out.disc.radius < infinity ? keep(back) : require(back);
    if (query_.field) horizon_.covered = round(scene_);
  }

  /// Heat is given everywhere, so the elements must have all that can come in.
  void find_round_probes() {
    const Coefficients& medium = problem_.medium();
    const bool stays_uniform = !problem_.drift && medium.varying_decay == 0 &&
                               (query_.loads->endless_production() == nullptr || !medium.has_functions());
    if (!query_.field) return void(horizon_.discs[0] = require(march_(round(scene_), OutwardMarch::inwards)));
    const auto out = march_(round(scene_), OutwardMarch::outwards, longest_wake);
    if (stays_uniform && out.disc.radius < infinity) return void(horizon_.discs[0] = keep(out));
    cover(out.disc.radius < infinity ? keep(out) : require(march_(round(scene_), OutwardMarch::there_and_back)),
          OutwardMarch::inwards);
  }

  /// At s = 0, and with no uniform decay, all depends on the fate of what leaves.
  void find_steady() {
    const Disc scene = round(scene_);
    const FarField& outside = problem_.far_field;
    const double settled = outside.settled_beyond(scene.centre, scene.radius, log_accuracy_);
    if (outside.fate == FarFate::returns && settled < infinity) {
      horizon_.discs[0] = {scene.centre,
                           std::max(settled, DiffusionLengths::reach_in(query_, problem_.medium(), scene.radius))};
      horizon_.held = !problem_.drains()[0];
    } else if (outside.fate == FarFate::confined && settled < infinity) {
      horizon_.discs[0] = {scene.centre, settled};
      if (!problem_.drift.backward) return;
      horizon_.covered = horizon_.discs[0];
      horizon_.discs[0].radius = outside.settled_beyond(scene.centre, settled, 2 * log_accuracy_);
      require({horizon_.discs[0]});
    } else {
      const bool escapes = outside.fate == FarFate::escapes;
      if (!escapes && (problem_.drift || problem_.medium().varying_decay == 0)) require({});
      horizon_.held = true;
      Disc back = require(march_(scene, OutwardMarch::there_and_back));
      if (escapes) back = require({{back.centre, std::max(back.radius, settled)}});
      horizon_.discs[0] = back;
      if (!query_.field) return;
      const Disc out = march_(scene, OutwardMarch::outwards, longest_wake).disc;
      if (out.radius < infinity)
        horizon_.discs[0].radius = std::max(back.radius, out.radius);
      else
        cover(back, OutwardMarch::there_and_back);
    }
  }

  void measure_potential() {
    PotentialRange at_sources, meshed;
    at_sources.add(problem_, sources_);
    Box box = problem_.boundary.open() ? Box::round(0, infinity) : problem_.boundary.box();
    for (const Disc& disc : horizon_.discs) box = box.intersection(Box::round(disc.centre, disc.radius));
    const auto within = [&](Point z) {
      return std::all_of(horizon_.discs.begin(), horizon_.discs.end(),
                         [&](const Disc& disc) { return modulus(disc.offset(z)) <= 1.000001 * disc.radius; });
    };
    const auto add = [&](Point z, Point /*outwards*/) {
      if (within(z)) meshed.add(problem_, z);
    };
    meshed = at_sources;
    const Disc& flat = horizon_.discs[2];
    if (flat.radius == infinity)
      meshed.add(problem_, scene_.intersection(Box::round(box.centre(), 0.35 * box.radius())));
    for (int ring = 1; ring <= 24; ++ring) {
      for_each_on_circle(problem_.boundary, box.centre(), ring / 24.0 * box.radius(), 48, add);
      if (flat.radius < infinity)
        for_each_on_circle(problem_.boundary, flat.centre, ring / 24.0 * flat.radius, 48, add, flat.shape);
    }
    if (std::min(horizon_.discs[0].radius, flat.radius) == infinity && !problem_.boundary.open())
      meshed.add(problem_, box);

    const bool compact = !everywhere_ && at_sources.least <= at_sources.most;
    if (query_.transient() && compact && !problem_.boundary.lattice()) {
      horizon_.ceiling = at_sources.most + log_accuracy_ + std::max(tries_, std::log1p(square(meshed.width()))) + 5;
      horizon_.held = true;
    }
    centre_potential(meshed, problem_);
    horizon_.fall = std::max(0.0, (compact ? at_sources.most : meshed.most) - meshed.least);
  }

  const TransferQuery& query_;
  Problem& problem_;
  Horizon& horizon_;
  bool steady_;
  double log_accuracy_;
  OutwardMarch march_;
  Box sources_, scene_;      ///< round the heat that is given; and round that, the walls and all that is read
  bool everywhere_ = false;  ///< whether some heat is given all over the medium
  double tries_ = 0;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
