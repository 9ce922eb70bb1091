// Scenes of materials with functions of position, tensors, a drift or an axis, in any pose.
#pragma once

#include "material_trials.hpp"

namespace scenes {

/// A smooth function of about unit size: a wave, a bump or a front, which settles far away unless it is `endless`.
inline std::function<double(Point)> random_function(Dice& dice, bool endless) {
  const Point centre = dice.in_box(-1, 1), way = std::polar(dice.decades(-0.3, 0.8), dice.uniform(0, 7));
  const int kind = dice.integer(endless ? 0 : 2, 3);
  return [=](Point z) {
    const double along = hl::detail::dot(way, z - centre), bell = std::exp(-std::norm(way * (z - centre)) / 2);
    return kind == 0   ? std::sin(along)
           : kind == 1 ? std::tanh(2 * along)
           : kind == 2 ? bell
                       : std::cos(2 * along) * std::exp(-std::norm(z - centre));
  };
}

/// The tensor that is `ratio` times as large along an angle as across it, and has the determinant 1.
inline hl::Tensor fibres(double ratio, double angle) {
  const double a = std::sqrt(ratio), c = std::cos(angle), s = std::sin(angle);
  return {a * c * c + s * s / a, (a - 1 / a) * c * s, a * s * s + c * c / a};
}

class MediaScene : public MaterialScene {
 public:
  bool revolved = false, open = true;

  /// `steady` scenes are those for a solve at s = 0.
  MediaScene(Dice& dice, bool closed, bool steady) : MaterialScene(dice, closed) {
    const int features = dice.integer(1, 15);
    revolved = (features & 1) != 0;
    for (std::size_t k = 0; k < scene.body_count(); ++k) open = open && !scene.outline(k).encloses;
    if (revolved) keep_in_front_of_axis();
    const int drift = (features & 2) != 0 ? dice.integer(1, 4) : 0;
    const double fall = dice.integer(0, 2) == 0 ? dice.uniform(10, 30) : dice.decades(-1, 1);
    const Point way = revolved ? Point(0, 1) : std::polar(1.0, dice.uniform(0, 7));
    const double slope = fall / (open ? 10 : 4);
    if (drift == 1) potential_ = [=](Point z) { return slope * hl::detail::dot(way, z); };
    if (drift == 2)
      potential_ = [fall, f = random_function(dice, !open)](Point z) { return -std::min(fall, 8.0) * f(z); };
    if (drift == 3 && !open)
      potential_ = [fall, centre = dice.in_box(-0.5, 0.5)](Point z) { return fall * std::norm(z - centre) / 6; };
    if (drift == 4 || (drift == 3 && open)) flow_ = slope * way;
    for (std::size_t k = 0; k < scene.body_count(); ++k) {
      if (scene.outline(k).encloses && flow_ != 0.0 && reactivities[k] == 0) reactivities[k] = 1;
    }
    const bool functions = (features & 4) != 0, tensors = (features & 8) != 0, rigid = open && flow_ != 0.0;
    medium_.binding = dice.integer(0, 4) == 0 ? random_sites(dice) : std::vector<hl::Binding>();
    medium_.decay_rate = dice.integer(0, steady ? 1 : 3) == 0 ? dice.decades(-2, 0.5) : 0;
    shapes_.resize(materials.size() + 1);
    for (std::size_t k = 0; k < shapes_.size(); ++k) {
      if (k > 0 && materials[k - 1] && dice.integer(0, 5) == 0) materials[k - 1]->binding = random_sites(dice);
      if (k > 0 && dice.integer(0, 1) == 0) continue;
      Shapes& of = shapes_[k];
      for (auto* f : {&of.diffusivity, &of.capacity, &of.decay, &of.production}) {
        if (!functions || dice.integer(0, 1) == 0 || (rigid && f < &of.decay)) continue;
        *f = [size = dice.uniform(-1, 1) * (dice.integer(0, 3) == 0 ? 5 : 1.5),
              g = random_function(dice, !open || k > 0)](Point z) { return size * g(z); };
      }
      if (!tensors) continue;
      of.ratio = dice.decades(0, dice.integer(0, 5) == 0 && flow_ == 0.0 ? 2 : 1);
      of.angle = revolved && (rigid || dice.integer(0, 1) == 0) ? pi / 2 * dice.integer(0, 1) : dice.uniform(0, 7);
      if (!rigid && dice.integer(0, 1) == 0) of.turning = random_function(dice, !open || k > 0);
    }
    family += std::string(revolved ? ", revolved" : "") +
              (potential_     ? ", potential"
               : flow_ != 0.0 ? ", flow"
                              : "") +
              (functions ? ", functions" : "") + (tensors ? ", tensors" : "") + (open ? ", open" : "");
    if (revolved && dice.integer(0, 1) == 0) move_source_to_axis();
  }

  [[nodiscard]] bool has_loss() const { return medium_.decay_rate > 0; }

  /// Another pose that keeps the axis, and any tangents.
  [[nodiscard]] Pose other_pose(Dice& dice) const {
    if (tangent) return {0, revolved ? 1 : Point(0, 1), 0x1p-7, 1e5};
    Pose pose = Pose::random(dice, 1);
    if (revolved) pose = {{0, pose.shift.imag()}, 1, pose.length, pose.diffusivity};
    return pose;
  }

  [[nodiscard]] hl::Scene posed_scene(const Pose& pose) const {
    hl::Scene moved = pose(scene);
    if (revolved) moved.revolve();
    return moved;
  }

  [[nodiscard]] hl::BoundaryConditions posed_walls(const Pose& pose, bool producing) const {
    hl::BoundaryConditions all = walls(pose);
    all.fill_medium(varied(medium_, shapes_[0], pose, producing));
    for (std::size_t k = 0; k < materials.size(); ++k) {
      if (materials[k]) all.fill(k, varied(*materials[k], shapes_[k + 1], pose, producing));
    }
    return all;
  }

  [[nodiscard]] hl::Options posed_options(hl::Options options, const Pose& pose) const {
    if (potential_) options.potential = [f = potential_, pose](Point z) { return f(pose.undone(z)); };
    options.flow = flow_ * pose.turn * pose.reactivity();
    return options;
  }

 private:
  using Function = std::function<double(Point)>;

  /// The functions are logarithms of factors, but for the production.
  struct Shapes {
    Function diffusivity, capacity, decay, production, turning;
    double ratio = 1, angle = 0;
  };

  [[nodiscard]] hl::Material varied(const hl::Material& plain, const Shapes& of, const Pose& pose,
                                    bool producing) const {
    hl::Material posed = pose(plain);
    const auto vary = [&](hl::Density& number, const Function& f) {
      if (f) number = [f, pose, typical = double(number)](Point z) { return typical * std::exp(f(pose.undone(z))); };
    };
    vary(posed.diffusivity, of.diffusivity);
    vary(posed.capacity, of.capacity);
    if (plain.decay_rate > 0) vary(posed.decay_rate, of.decay);
    if (of.production && producing)
      posed.production = [f = of.production, pose](Point z) { return f(pose.undone(z)) / pose.time(); };
    const double angle = of.angle + std::arg(pose.turn);
    if (of.ratio > 1) posed.anisotropy = fibres(of.ratio, angle);
    if (revolved && of.ratio > 1 && std::abs(posed.anisotropy(0).xy) < 1e-12)
      posed.anisotropy = hl::Tensor{posed.anisotropy(0).xx, 0, posed.anisotropy(0).yy};
    if (of.turning)
      posed.anisotropy = [f = of.turning, ratio = of.ratio, angle, pose](Point z) {
        return fibres(ratio, angle + f(pose.undone(z)));
      };
    return posed;
  }

  [[nodiscard]] hl::detail::Boundary revolved_boundary() const {
    std::vector<std::size_t> filled = hl::detail::first_indices(materials.size());
    std::erase_if(filled, [&](std::size_t k) { return !materials[k]; });
    return hl::detail::Boundary(hl::detail::outlines_of(scene), filled, {.revolved = true});
  }

  /// A filled body that nothing is left of becomes a solid, which may cover others.
  void keep_in_front_of_axis() {
    for (std::size_t k = 0; k < materials.size() * materials.size(); ++k) {
      std::optional<hl::Material>& own = materials[k % materials.size()];
      if (own && revolved_boundary().buried(k % materials.size())) own.reset();
    }
    const hl::detail::Boundary half = revolved_boundary();
    for (Point& z : points) z = half.mirrored(z);
    std::erase_if(points, [&](Point z) {
      return half.locate(z).region == hl::detail::none || half.distance(z) < 1e-8 || boundary().distance(z) < 1e-8;
    });
    const auto clear = std::find_if(points.begin(), points.end(), [&](Point z) { return half.distance(z) > 1e-3; });
    if (clear != points.end()) std::iter_swap(points.begin(), clear);
  }

  void move_source_to_axis() {
    const hl::detail::Boundary whole = boundary();
    for (const Point z : points) {
      const Point on_axis(0, z.imag());
      if (whole.locate(on_axis).region == hl::detail::none || whole.distance(on_axis) < 1e-3) continue;
      points.insert(points.begin(), on_axis);
      family += ", from the axis";
      return;
    }
  }

  hl::Material medium_{.diffusivity = 1};
  std::vector<Shapes> shapes_;  ///< of the medium, and then of each body
  Function potential_;
  Point flow_;
};

}  // namespace scenes
