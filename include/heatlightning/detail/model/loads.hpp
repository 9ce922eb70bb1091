// The right-hand sides of a problem, as either engine sees them: heat that is put into the medium, and data on the
// walls.
#pragma once

#include "heatlightning/detail/laplace/rule.hpp"
#include "heatlightning/detail/model/simple_parts.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// A factor for each load.
using Mix = std::vector<Complex>;

/// Each load is a shape in space. Either they are `superposed`, the first at t = 0 and each other one following a
/// signal; or each is a problem of its own, and acts at t = 0.
class Loads {
 public:
  struct Source {
    std::shared_ptr<const Part> part;
    std::size_t load;
  };

  /// Heat that all of a filled body's area gives off, or for `none` all of the medium's.
  struct Production {
    std::size_t body;
    double density;
    std::size_t load;
    /// The density is the same everywhere, or else it is the typical value of the material's production, or of its c k.
    enum Shape { even, production, loss } shape = even;

    [[nodiscard]] double at(const Problem& problem, Point z) const {
      const Coefficients& material = problem.material(body);
      if (shape == even) return density;
      if (shape == production) return problem.local_production(z, body);
      const LocalMaterial local = problem.local(z, body);
      return std::copysign(local.capacity * (material.decay_rate + local.varying_decay), density);
    }

    /// Whether it goes on through the whole of a medium, whose size then plays no part in its scale.
    [[nodiscard]] bool endless(const Problem& problem) const {
      return body == none && (shape != production || problem.medium().variation->producing.empty());
    }

    /// A box round it, unless it is endless.
    [[nodiscard]] Box support(const Problem& problem) const {
      return body == none ? problem.medium().variation->producing : problem.boundary.shape(body).box;
    }

    /// The heat that it gives per unit time, unless it is endless. For a function, this is about the integral of its
    /// size.
    [[nodiscard]] double rate(const Problem& problem) const {
      return shape == production ? problem.material(body).variation->output : density * problem.boundary.area_of(body);
    }
  };

  /// A temperature that all of a filled body starts with.
  struct Start {
    std::size_t body;
    double temperature;
    std::size_t load;
  };

  /// By reciprocity, the transformed density of arrival at body k is w_k(start), where w_k is the source-free solution
  /// that is held at 1 on the absorbing walls of body k; in a filled body, it decays towards 1. These are the loads of
  /// the w_k: of every body, or of `only` one. A last one can give the chance of being in any filled body,
  /// times the medium's decay rate; or, if that varies, minus the density of decay in the medium.
  static std::shared_ptr<Loads> arrivals(const Problem& whole, std::optional<std::size_t> only = {},
                                         bool with_sheltered = false) {
    const std::shared_ptr<Problem> held = whole.homogeneous();
    held->drift.backward = true;
    const std::size_t bodies = whole.boundary.bodies().size();
    std::shared_ptr<Loads> loads(new Loads(held, only ? 1 : bodies + (with_sheltered ? 1 : 0)));
    for (const std::size_t k : whole.boundary.fills()) {
      if (k == none || k != only.value_or(k)) continue;
      const Coefficients& filling = whole.material(k);
      if (filling.decays()) loads->productions_.push_back(loss_in(whole, k, 1, only ? 0 : k));
      if (with_sheltered && whole.medium().decay_rate > 0)
        loads->body_starts_.push_back({k, whole.medium().decay_rate, bodies});
    }
    if (with_sheltered && whole.medium().varying_decay > 0)
      loads->productions_.push_back(loss_in(whole, none, -1, bodies));
    for (std::size_t i = 0; i < held->walls.size(); ++i) {
      const Edge& edge = held->boundary.edges()[i];
      Wall& wall = held->walls[i];
      loads->jumps_[i] =
          wall.fixed && held->walls[edge.previous].fixed && held->boundary.edges()[edge.previous].body != edge.body;
      if (!wall.absorbs() || edge.body != only.value_or(edge.body)) continue;
      held->data_size[i] = wall.fixed ? 1 : wall.reactivity;
      wall.data = std::make_shared<WallData>(WallData{held->data_size[i], {}});
      loads->of_edge_[i] = only ? 0 : edge.body;
    }
    return loads;
  }

  /// For each body, a unit rate of heat, spread evenly along its exposed wall, which goes on absorbing. What a fixed
  /// wall gives off, it takes back at once; so that is left out. So are the regions that keep all their heat.
  /// A filled body gives off from its area.
  static std::shared_ptr<Loads> secretions(const Problem& whole) {
    const std::shared_ptr<Problem> giving = whole.homogeneous();
    std::vector<std::shared_ptr<const WallData>> data = mapped(whole.boundary.bodies(), [&](const Body& body) {
      return std::make_shared<const WallData>(WallData{1 / body.surface, {}});
    });
    for (std::size_t i = 0; i < whole.walls.size(); ++i) {
      const Edge& edge = whole.boundary.edges()[i];
      if (whole.walls[i].fixed || edge.membrane() || edge.on_rim()) continue;
      giving->walls[i].data = data[edge.body];
      giving->data_size[i] = giving->walls[i].data->density(0);
    }
    std::shared_ptr<Loads> loads(new Loads(Problem::only(giving, whole.drains()), data.size()));
    for (std::size_t i = 0; i < loads->of_edge_.size(); ++i) {
      if (loads->problem().walls[i].data) loads->of_edge_[i] = loads->problem().boundary.edges()[i].body;
    }
    for (const std::size_t k : loads->problem().boundary.fills()) {
      if (k != none) loads->productions_.push_back({k, 1 / whole.boundary.bodies()[k].area, k});
    }
    return loads;
  }

  /// A unit of heat at each start. The problem has no data.
  static std::shared_ptr<Loads> starts(std::shared_ptr<const Problem> problem, std::span<const Point> points) {
    assert(std::all_of(problem->data_size.begin(), problem->data_size.end(), [](double size) { return size == 0; }));
    std::vector<bool> warm(problem->boundary.regions().size());
    Box box;
    for (const Point start : points) box.add(start);
    problem = Problem::about(problem, box, false);
    for (const Point start : points) {
      problem = Problem::with_corner(problem, start);
      warm[problem->boundary.locate(start).region] = true;
    }
    std::shared_ptr<Loads> loads(new Loads(Problem::only(problem, warm), points.size()));
    for (std::size_t k = 0; k < points.size(); ++k)
      loads->sources_.push_back({std::make_shared<PointPart>(PointSource{points[k]}, *problem), k});
    return loads;
  }

  /// A unit mean gradient along x, and one along y, from t = 0 on. The problem has no data.
  static std::shared_ptr<Loads> gradients(std::shared_ptr<const Problem> problem) {
    std::shared_ptr<Loads> loads(new Loads(std::move(problem), 2));
    loads->order_ = 2;
    return loads;
  }

  /// One load, with no data on the walls.
  static std::shared_ptr<Loads> of(std::shared_ptr<const Problem> problem, std::shared_ptr<const Part> part) {
    std::shared_ptr<Loads> loads(new Loads(std::move(problem), 1));
    if (part) loads->sources_.push_back({std::move(part), 0});
    return loads;
  }

  /// The same loads in another problem, which may have further edges after the same ones. They keep the original alive.
  static std::shared_ptr<Loads> in(std::shared_ptr<const Problem> problem, const std::shared_ptr<const Loads>& loads) {
    const auto moved = std::make_shared<Loads>(*loads);
    moved->of_edge_.resize(problem->walls.size(), none);
    moved->jumps_.resize(problem->walls.size());
    moved->problem_ = std::move(problem);
    moved->original_ = loads;
    return moved;
  }

  [[nodiscard]] const Problem& problem() const { return *problem_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool superposed() const { return superposed_; }
  [[nodiscard]] const std::vector<Source>& sources() const { return sources_; }
  [[nodiscard]] const std::vector<Production>& productions() const { return productions_; }
  [[nodiscard]] const std::vector<Start>& body_starts() const { return body_starts_; }

  /// The load that has an edge's data, or `none`.
  [[nodiscard]] std::size_t of_edge(std::size_t edge) const { return of_edge_[edge]; }
  /// Whether the fixed values on an edge and the one before can ever differ at their common vertex.
  [[nodiscard]] bool jumps(std::size_t edge) const { return jumps_[edge]; }
  [[nodiscard]] bool any_jump() const { return std::find(jumps_.begin(), jumps_.end(), true) != jumps_.end(); }
  /// The amount by which the value at the start of an edge exceeds that on the edge before, with a factor for each
  /// load. It is 0 if that is rounding.
  [[nodiscard]] double rise(std::size_t index, FunctionRef<double(std::size_t load)> factor) const {
    const Edge& edge = problem_->boundary.edges()[index];
    const auto value = [&](std::size_t k) {
      return !jumps_[index] || of_edge(k) == none ? 0 : problem_->data(k, edge.start) * factor(of_edge(k));
    };
    const double after = value(index), before = value(edge.previous);
    return std::abs(after - before) > 64 * epsilon * std::abs(after) ? after - before : 0;
  }

  /// The profile that a load follows. The loads must be superposed, and it must not be the first.
  [[nodiscard]] const Signal& signal(std::size_t load) const {
    assert(superposed_ && load > 0);
    return signals_[load - 1];
  }
  [[nodiscard]] const std::vector<Signal>& signals() const { return signals_; }
  [[nodiscard]] const Timing& timing() const { return timing_; }
  /// The order of the pole at s = 0 in the transform of the cumulative flux.
  [[nodiscard]] int order() const { return order_; }

  /// Which of a `Rule`'s sets of weights inverts a load, and the factor at s that it is to have for them. The first set
  /// is for all that is plain, and each other one for a step.
  [[nodiscard]] std::pair<std::size_t, Complex> inversion(std::size_t load, Complex s) const {
    if (!superposed_ || load == 0) return {0, 1};
    const std::size_t set = weight_sets_[load - 1];
    return {set, set == 0 ? signal(load).profile().transform(s) : 1.0 / s};
  }

  /// Whether the first set of weights has anything to invert.
  [[nodiscard]] bool any_plain() const {
    const auto at_start = [](const Source& source) { return source.load == 0; };
    return !superposed_ || std::any_of(sources_.begin(), sources_.end(), at_start) ||
           signals_.size() > timing_.signals.size();
  }

  /// The first load after time t, without walls. If the medium binds, it is only roughly that.
  [[nodiscard]] Jet<double> free_space(Point z, double time, double accuracy) const {
    const Coefficients medium = apparent(problem_->medium(), time);
    Jet<double> sum;
    for (const auto& [part, load] : sources_) {
      const double factor = part->is_temperature ? 1 : 1 / medium.capacity;
      if (load == 0)
        sum += factor * part->at(z, medium.diffusivity * time, accuracy / factor / to_double(sources_.size()));
    }
    return surviving_share(problem_->medium(), time) * sum;
  }

  /// The medium's production if that is `endless`, and otherwise null.
  [[nodiscard]] const Production* endless_production() const {
    return !productions_.empty() && productions_.back().endless(*problem_) ? &productions_.back() : nullptr;
  }

  /// The load that holds the far field at a unit temperature, where heat escapes; or `none`.
  [[nodiscard]] std::size_t far_load() const { return far_load_; }

  /// In space the temperature round an emitter goes like 1 / r. Its scale is that at this distance: as far as heat has
  /// spread by some time, but within the scene.
  [[nodiscard]] double reference_distance(double time) const {
    const Box& box = problem_->boundary.box();
    const Coefficients& medium = problem_->medium();
    const double distance =
        std::min(diffusion_length(medium, 1 / time), !box.empty() && box.radius() > 0 ? box.radius() : infinity);
    return distance < infinity ? distance : 1;
  }

  /// The uniform part of the start.
  [[nodiscard]] double background() const {
    return sum_of(sources_, [&](const Source& source) { return source.part->background; });
  }

  /// The transform of one load's temperature far from everything; 0 if nothing there takes heat up at s.
  [[nodiscard]] Complex far_value(std::size_t load, Complex s) const {
    const Coefficients& medium = problem_->medium();
    if (load == far_load_) return 1;
    Complex given = load == 0 ? background() * start_coefficient(medium, s) : 0;
    if (const Production* endless = endless_production(); endless != nullptr && endless->load == load)
      given += endless->density;
    return removal_rate(medium, s) == 0.0 ? 0 : given / mass_coefficient(medium, s);
  }

  /// An estimate of the most that the loads would put on a wall at s, each times its factor in the `mix`, if there were
  /// no walls.
  [[nodiscard]] double boundary_term(Complex s, const Mix& mix) const {
    const Boundary& boundary = problem_->boundary;
    const Coefficients& local = problem_->material(sources_.empty() ? none : boundary.fill_at(sources_[0].part->seed));
    const Complex alpha = helmholtz_parameter(local, s);
    double most = 1e-250;
    if (s == 0.0 || !superposed_ || (of_edge_.empty() && !problem_->weighted())) return most;
    for (std::size_t i = 0; i < of_edge_.size(); ++i) {
      if (of_edge(i) != none) most = std::max(most, std::abs(mix[of_edge(i)]) * wall_temperature(i, s));
    }
    for (const auto& [body, density, load, shape] : productions_) {
      const Coefficients& filling = problem_->material(body);
      most = std::max(
          most, std::abs(mix[load] * density) / filling.capacity /
                    (std::abs(removal_rate(filling, s)) + 4 * pi * filling.diffusivity / boundary.section_of(body)));
    }
    const Kernel kernel(alpha, 30 / alpha.real(), 1e-17);
    for (std::size_t k = 0; k < sources_.size(); k += 1 + sources_.size() / 16) {
      const Point seed = sources_[k].part->seed;
      Place z{seed, 1 / std::abs(alpha)};
      if (const std::size_t nearest = boundary.nearest(seed); nearest != none) {
        const Edge& edge = boundary.edges()[nearest];
        z = edge.at(edge.foot({seed}));
        if (z.point() == seed) z = edge.at(edge.length / 2);
      }
      const auto thickness = [&](const Part& part) {
        return part.is_temperature ? 1 : boundary.thickness(part.seed, 2 * modulus(z.from(part.seed)) + part.width);
      };
      Complex sum;
      for (const auto& [part, load] : sources_)
        sum += mix[load] * part->weight(local, s) * part->transform(kernel, z, 0).value / thickness(*part);
      if (is_finite(sum)) most = std::max(most, std::abs(sum) / local.conductivity());
    }
    return most;
  }

  /// The data of an edge at a place and time, if the loads are superposed.
  [[nodiscard]] double wall_value(std::size_t edge, Point z, double time) const {
    return of_edge(edge) == none ? 0 : problem_->data(edge, z) * signal(of_edge(edge)).value(time);
  }

  /// The temperature that an edge's data makes in the transform at s, over that of its profile.
  [[nodiscard]] double wall_temperature(std::size_t edge, Complex s) const {
    return wall_temperature_within(edge, diffusion_length(problem_->material_at(edge), s));
  }

  /// The temperature that an edge's data makes, once the heat has gone `reach` from the edge.
  [[nodiscard]] double wall_temperature_within(std::size_t edge, double reach) const {
    const Wall& wall = problem_->walls[edge];
    if (wall.fixed) return problem_->data_size[edge];
    if (!wall.data->supplied && wall.absorbs()) return problem_->data_size[edge] / wall.reactivity;
    const double perimeter = problem_->boundary.bodies()[problem_->boundary.edges()[edge].body].perimeter;
    return problem_->data_size[edge] /
           std::max(wall.reactivity, problem_->material_at(edge).conductivity() / std::min(reach, perimeter));
  }

  /// The conductivity through which an edge's data drives heat. A weak wall hides a good conductor behind it.
  [[nodiscard]] double wall_conductivity(std::size_t edge) const {
    const Wall& wall = problem_->walls[edge];
    const double beside = problem_->material_at(edge).conductivity();
    if (wall.fixed || wall.data->supplied) return beside;
    return std::min(beside,
                    wall.reactivity * problem_->boundary.bodies()[problem_->boundary.edges()[edge].body].perimeter);
  }

 protected:
  /// A multiple of the heat that a material loses to decay at a unit temperature.
  static Production loss_in(const Problem& problem, std::size_t fill, double sign, std::size_t load) {
    const Coefficients& material = problem.material(fill);
    return {fill, sign * material.capacity * (material.decay_rate + material.varying_decay), load,
            material.has_functions() ? Production::loss : Production::even};
  }
  Loads(std::shared_ptr<const Problem> problem, std::size_t size)
      : problem_(std::move(problem)), size_(size), of_edge_(problem_->walls.size(), none), jumps_(of_edge_.size()) {}

  std::shared_ptr<const Problem> problem_;
  std::shared_ptr<const Loads> original_;
  std::size_t size_;
  bool superposed_ = false;
  std::vector<Source> sources_;
  std::vector<Production> productions_;
  std::vector<Start> body_starts_;
  std::vector<std::size_t> of_edge_;
  std::vector<bool> jumps_;
  std::vector<Signal> signals_;
  std::vector<std::size_t> weight_sets_;  ///< for each signal, the set of a rule's weights that inverts it
  Timing timing_;
  int order_ = 1;
  std::size_t far_load_ = none;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
