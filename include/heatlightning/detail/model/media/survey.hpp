// What a few samples show of the functions of position: their typical values, and where a production acts. These set
// scales and lengths. No answer's digits rest on them.
#pragma once

#include "heatlightning/detail/domain/boundary.hpp"
#include "heatlightning/detail/model/media/local_material.hpp"

namespace heatlightning::detail {

/// Is called with a point, and the area or the volume that it stands for.
using VisitSample = FunctionRef<void(Point, double measure)>;

/// The point k, row by row, of a grid of count by count in a box. It is off the middle of its cell, and so off the
/// lines that users draw.
inline Point grid_sample(const Box& box, std::size_t count, std::size_t k) {
  const Point step = (box.high - box.low) / to_double(count);
  const std::size_t row = k / count;
  return box.low + Point(step.real() * (to_double(k % count) + std::numbers::inv_sqrtpi),
                         step.imag() * (to_double(row) + std::numbers::egamma));
}

/// Visits those points of a grid of count by count that are in a material. If there are none, it visits the middle of
/// an edge. In a scene that repeats, a body's points are where it was given.
inline void for_each_sample(const Boundary& boundary, std::size_t fill, std::size_t count, VisitSample visit) {
  Box box = fill == none ? boundary.box() : boundary.shape(fill).box;
  if (box.empty()) box = Box::round(0, 1);
  const Point step = (box.high - box.low) / to_double(count);
  bool any = false;
  for (std::size_t k = 0; k < count * count; ++k) {
    const Point z = grid_sample(box, count, k);
    if (boundary.fill_at(z) != fill || boundary.locate(z).region == none ||
        (fill != none && !boundary.shape(fill).holds({z})))
      continue;
    visit(z, step.real() * step.imag() * boundary.girth(z));
    any = true;
  }
  for (std::size_t i = 0; i < boundary.edges().size() && !any; ++i) {
    const Edge& edge = boundary.edges()[i];
    if (edge.fill != fill || edge.on_rim()) continue;
    const double area = boundary.area_of(fill);
    visit(edge.at(edge.length / 2).point() - (edge.body == fill ? edge.shift : 0),
          area < infinity ? area : square(edge.length));
    any = true;
  }
}

/// Visits so many points of a circle, as far as they are in front of any axis, with the gradient of the radius. A
/// `shape` flattens it to an ellipse.
inline void for_each_on_circle(const Boundary& boundary, Point centre, double radius, std::size_t count,
                               FunctionRef<void(Point z, Point outwards)> visit, const Tensor& shape = {1, 0, 1}) {
  for (std::size_t k = 0; k < count; ++k) {
    const Point way = std::polar(1.0, 2 * pi * (to_double(k) + 0.4) / to_double(count));
    if (const Point z = centre + radius * product(shape, way); !boundary.revolved() || z.real() > 0)
      visit(z, product(adjugate(shape), way) / determinant(shape));
  }
}

/// The numbers of a material, from what a user gave. It refers to all that it is given.
class MaterialSurvey {
 public:
  /// `name` begins each message.
  MaterialSurvey(const Material& given, const std::string& name, const Boundary& boundary, std::size_t fill)
      : boundary_(boundary), fill_(fill) {
    const auto number = [](const Density& value, double otherwise) { return value.constant() ? value(0) : otherwise; };
    numbers = {number(given.diffusivity, 1), number(given.capacity, 1), number(given.decay_rate, 0),
               number(given.production, 0),  given.permeability,        given.binding};
    const bool functions = !(given.diffusivity.constant() && given.capacity.constant() && given.decay_rate.constant() &&
                             given.production.constant() && given.anisotropy.constant());
    if (!functions && given.anisotropy(0) == Tensor{1, 0, 1}) return;
    numbers.variation = variation_ = std::make_shared<Variation>(Variation{given, name, functions});
    numbers.varying_decay = given.decay_rate.constant() ? 0 : 1;
    find_typical_values();
    if (!given.decay_rate.constant()) find_decay();
    if (!given.production.constant()) find_production();
  }

  Coefficients numbers;

 private:
  /// The points along a side of a grid: at first, and where a decay or a production has been 0 at all of them.
  [[nodiscard]] std::size_t coarse() const { return fill_ == none ? 24 : 6; }
  [[nodiscard]] std::size_t fine() const { return fill_ == none ? 256 : 64; }

  /// Without walls there is no telling yet where the heat will be, and so a value that is out of its range is passed
  /// over.
  [[nodiscard]] bool strict() const { return !boundary_.edges().empty(); }

  void find_typical_values() {
    double count = 0, diffusivity = 0, capacity = 0;  // the last two are sums of logarithms
    const auto add = [&](Point z, double /*measure*/) {
      const LocalMaterial local = strict() ? LocalMaterial::checked(numbers, z) : LocalMaterial(numbers, z);
      if (!local.valid()) return;
      ++count;
      diffusivity += std::log(local.mean_diffusivity());
      capacity += std::log(local.capacity);
      variation_->least_diffusivity =
          std::min(variation_->least_diffusivity, local.diffusivity * least_eigenvalue(local.anisotropy));
      variation_->most_diffusivity =
          std::max(variation_->most_diffusivity, local.diffusivity * largest_eigenvalue(local.anisotropy));
      variation_->anisotropy = std::max(variation_->anisotropy, eigenvalue_ratio(local.anisotropy));
      if (fill_ == none && variation_->functions) require_repeating(local, z);
    };
    if (variation_->functions)
      for_each_sample(boundary_, fill_, coarse(), add);
    else
      add(0, 0);
    if (count == 0) return void(variation_->least_diffusivity = variation_->most_diffusivity = numbers.diffusivity);
    const Material& given = variation_->given;
    if (!given.diffusivity.constant() || !given.anisotropy.constant() || !(given.anisotropy(0) == Tensor{1, 0, 1}))
      numbers.diffusivity = std::exp(diffusivity / count);
    if (!given.capacity.constant()) numbers.capacity = std::exp(capacity / count);
  }

  void require_repeating(const LocalMaterial& here, Point z) const {
    if (!boundary_.lattice()) return;
    const auto values = [&](const LocalMaterial& local, Point at) {
      const Tensor k = local.conductivity();
      return std::array{k.xx,           k.xx + k.xy + k.yy,  k.yy,
                        local.capacity, local.varying_decay, variation_->given.production(at)};
    };
    for (const Point step : {boundary_.lattice()->a(), boundary_.lattice()->b()}) {
      const auto a = values(here, z), b = values({numbers, z + step}, z + step);
      if (!std::equal(a.begin(), a.end(), b.begin(),
                      [](double x, double y) { return std::abs(x - y) <= 1e-9 * std::abs(x); }))
        refuse("the scene repeats, but the medium does not: it differs between ", z, " and ", z + step);
    }
  }

  /// Visits the open plane on circles whose radii grow by a twentieth, until the function is not finite. Returns the
  /// last radius.
  double for_each_outside(const Density& function, VisitSample visit) const {
    constexpr std::size_t points = 128;
    constexpr double growth = 1.05, farthest = 1e9;
    const Box box = boundary_.box().empty() ? Box::round(0, 1) : boundary_.box();
    const Point centre = boundary_.revolved() ? Point(0, box.centre().imag()) : box.centre();
    const double unit = strict() ? box.radius() : std::max(1.0, box.radius());
    double radius = unit / (strict() ? 1e3 : farthest);
    for (bool finite = true; finite && radius < farthest * unit; radius *= growth) {
      for_each_on_circle(boundary_, centre, radius, points, [&](Point z, Point /*outwards*/) {
        if (strict() && boundary_.box().gap(z) <= 0) return;
        finite = finite && std::isfinite(function(z));
        if (finite) visit(z, 2 * pi / points * (growth - 1) * square(radius) * boundary_.girth(z));
      });
    }
    return radius;
  }

  [[nodiscard]] bool endless() const { return fill_ == none && boundary_.open(); }

  void find_decay() {
    const Density& rate = variation_->given.decay_rate;
    double sum = 0, count = 0;
    const auto add = [&](Point z, double /*measure*/) {
      const double value = rate(z);
      sum += std::isfinite(value) ? std::max(value, 0.0) : 0;
      ++count;
    };
    for_each_sample(boundary_, fill_, coarse(), add);
    if (sum == 0) for_each_sample(boundary_, fill_, fine(), add);
    if (sum == 0 && endless()) for_each_outside(rate, add);
    numbers.varying_decay = sum > 0 ? sum / count : 0;
  }

  void find_production() {
    struct Sample {
      Point at;
      double heat, spacing;
    };
    std::vector<Sample> samples;
    const auto add = [&](Point z, double measure) {
      const double size = std::abs(strict() ? production_at(*variation_, z) : variation_->given.production(z));
      if (!(size > 0)) return;
      numbers.varying_production = std::max(numbers.varying_production, size);
      samples.push_back({z, size * measure, std::sqrt(measure / boundary_.girth(z))});
    };
    if (strict()) for_each_sample(boundary_, fill_, fill_ == none ? fine() : 3 * coarse(), add);
    if (strict() && samples.empty() && fill_ != none) for_each_sample(boundary_, fill_, fine(), add);

    const double farthest = endless() ? for_each_outside(variation_->given.production, add) : infinity;

    variation_->output = sum_of(samples, &Sample::heat);
    for (const Sample& sample : samples) {
      if (sample.heat >= epsilon * variation_->output) variation_->producing.add(sample.at, 2 * sample.spacing);
    }
    if (samples.empty() || variation_->producing.radius() < farthest / 4) return;
    // A function that goes on for ever is as large as it is where the scene is.
    variation_->producing = {};
    numbers.varying_production = 0;
    add(samples[0].at, 1);
    for_each_sample(boundary_, fill_, coarse(), add);
  }

  const Boundary& boundary_;
  std::size_t fill_;
  std::shared_ptr<Variation> variation_;
};

}  // namespace heatlightning::detail
