// A smooth curve by its arc length, to rounding: polynomials on pieces that are as short as it needs.
#pragma once

#include "heatlightning/detail/util/gauss.hpp"
#include "heatlightning/detail/util/messages.hpp"

namespace heatlightning::detail {

/// A point of a curve, and its derivative by the parameter.
struct Motion {
  Point at, velocity;
};

/// The curve's points are offsets from its start. Copies share the polynomials.
class ArcLengthCurve {
 public:
  /// A point with its position. The curve turns little between neighbours.
  struct Station {
    double x;
    Point at, tangent;
    double parameter;  ///< roughly
  };
  /// Within `radius` of a point, the curve continues to complex lengths. Its Schwarz function, and with that a solution
  /// that is continued into the solid, may be singular beyond.
  struct Scale {
    Point at;
    double radius;
  };

  /// The curve from the parameter `from` to `to`. `name` begins each message, and `shown` turns the parameter into the
  /// one that messages give.
  ArcLengthCurve(FunctionRef<Motion(double)> curve, double from, double to, bool closed, const std::string& name,
                 FunctionRef<double(double)> shown = std::identity()) {
    const auto pieces = std::make_shared<std::vector<Piece>>();
    Builder builder{curve, curve(from).at, name, shown, (to - from) * 1e-9, *pieces};
    builder.add(from, (from + to) / 2, 1, infinity);
    builder.add((from + to) / 2, to, 1, infinity);
    pieces_ = pieces;
    length_ = pieces->back().from + pieces->back().length;
    period_ = closed ? length_ : 0;
    survey();
  }

  /// The part from position a to position b, which may run backwards, and past the start if it is closed.
  [[nodiscard]] ArcLengthCurve part(double a, double b) const {
    ArcLengthCurve result = *this;
    result.origin_ = origin_ + sense_ * a;
    result.sense_ = b < a ? -sense_ : sense_;
    result.length_ = std::abs(b - a);
    result.survey();
    return result;
  }

  [[nodiscard]] double length() const { return length_; }
  [[nodiscard]] const std::vector<Station>& stations() const { return stations_; }
  [[nodiscard]] const std::vector<Scale>& scales() const { return scales_; }

  [[nodiscard, gnu::noinline]] Point tangent(double x) const {
    const auto [piece, y] = find(x);
    const Point t = horner(piece->tangent, y);
    return sense_ / modulus(t) * t;
  }

  /// Positive where it turns left.
  [[nodiscard]] double curvature(double x) const {
    const auto [piece, y] = find(x);
    Point slope;
    for (std::size_t k = terms; --k > 0;) slope = slope * y + to_double(k) * piece->tangent[k];
    return sense_ * 2 / piece->length * cross(horner(piece->tangent, y), slope);
  }

  /// The vector from position x to position x + step, accurate however small the step.
  [[nodiscard]] Point chord(double x, double step) const {
    const auto [piece, y] = find(x);
    if (std::abs(step) > 0.03 * piece->length) return position(find(x + step)) - position({piece, y});
    const GaussRule& rule = gauss(4);
    Point sum;
    for (std::size_t k = 0; k < rule.size(); ++k)
      sum += rule.weights[k] * horner(piece->tangent, y + sense_ * 2 * step / piece->length * rule.nodes[k]);
    return sense_ * step * sum;
  }

  /// Whether z may lie between the curve and the polygon through its stations.
  [[nodiscard]] bool passes_close_to(Point z) const {
    for (std::size_t i = 1; i < stations_.size(); ++i) {
      if (std::norm((stations_[i - 1].at + stations_[i].at) / 2.0 - z) <
          square(0.6 * (stations_[i].x - stations_[i - 1].x)))
        return true;
    }
    return false;
  }

  /// The positions at which the distance to z has a local minimum of at most `within` times the least, ends included.
  [[nodiscard]] std::vector<double> feet(Point z, double within = 1) const {
    double least = infinity;
    for (const Station& station : stations_) least = std::min(least, std::norm(station.at - z));
    least = within * std::sqrt(least);
    std::vector<double> found;
    double before = -1;
    for (std::size_t i = 0; i < stations_.size(); ++i) {
      const Station& station = stations_[i];
      const double slope = dot(station.at - z, station.tangent);
      const double spacing = i > 0 ? station.x - stations_[i - 1].x : 0;
      if (before < 0 && slope >= 0 && std::norm(station.at - z) <= square(1.0001 * least + spacing))
        found.push_back(i > 0 ? descend(z, stations_[i - 1].x, station.x, before / (before - slope)) : 0);
      before = slope;
    }
    if (before < 0 || found.empty()) found.push_back(length_);
    return found;
  }

 private:
  static constexpr std::size_t terms = 16;
  using Samples = std::array<Point, terms>;

  /// A piece's polynomials are in y, which runs from -1 to 1.
  struct Piece {
    double from, length;
    double first_parameter, last_parameter;
    double reach;  ///< how far its tangent continues
    Point middle;
    Samples tangent, mean;  ///< the mean tangent is from the middle to y
  };

  [[gnu::noinline]] static Point horner(const Samples& c, double y) {
    Point even, odd;
    for (std::size_t k = terms; k > 0; k -= 2) {
      even = even * (y * y) + c[k - 2];
      odd = odd * (y * y) + c[k - 1];
    }
    return even + y * odd;
  }

  static Samples through(Samples c) {
    gauss(terms).to_monomials(c);
    return c;
  }

  static Samples means(Samples c) {
    for (std::size_t k = 0; k < terms; ++k) c[k] /= to_double(k + 1);
    return c;
  }

  struct Builder {
    FunctionRef<Motion(double)> curve;
    Point start;
    const std::string& name;
    FunctionRef<double(double)> shown;
    double shortest;
    std::vector<Piece>& pieces;

    /// `before` is what the parent left unresolved, and `reach` what that says of the tangent's continuation.
    void add(double a, double b, double before, double reach) {
      const GaussRule& rule = gauss(terms);
      Samples speeds, tangents;
      for (std::size_t k = 0; k < terms; ++k)
        speeds[k] = modulus(curve(a + (b - a) * rule.nodes[k]).velocity) * (b - a) / 2;
      const Samples speed = through(speeds), mean = means(speed);
      const auto run = [&](double v) { return v * horner(mean, v).real(); };
      const double length = run(1) - run(-1);
      double tail = rule.unresolved(speeds) / length;
      for (std::size_t k = 0; k < terms; ++k) {
        double v = 2 * rule.nodes[k] - 1;
        for (int step = 0; step < 8; ++step)
          v = std::clamp(v - (run(v) - run(-1) - length * rule.nodes[k]) / horner(speed, v).real(), -1.0, 1.0);
        const Point velocity = std::isnan(v) ? 0 : curve((a + b + (b - a) * v) / 2).velocity;
        tangents[k] = velocity / modulus(velocity);
      }
      const double left = rule.unresolved(tangents);
      const double ellipse = std::pow(std::max(left, 1e-14), -1 / to_double(terms - 2));
      const double implied = length * (ellipse + 1 / ellipse) / 4;
      reach = left > 1e-13 || reach == infinity ? implied : std::max(reach - length / 2, implied);
      const Samples tangent = through(tangents);
      const double from = pieces.empty() ? 0 : pieces.back().from + pieces.back().length;
      // At a cusp the tangent turns over between two pieces, each of which is smooth.
      const bool joins = pieces.empty() || modulus(horner(tangent, -1) - horner(pieces.back().tangent, 1)) < 1e-6;
      tail = worse(tail, left);
      if (joins && (tail < 1e-13 || (tail < 1e-11 && tail > before / 8))) {
        pieces.push_back({from, length, shown(a), shown(b), reach, {}, tangent, means(tangent)});
        pieces.back().middle = curve(a).at - start + length / 2 * horner(pieces.back().mean, -1);
        return;
      }
      if (b - a < shortest || pieces.size() > limits::curve_pieces)
        refuse(name, " is not smooth near the parameter ", std::round(1e6 * shown(a)) / 1e6,
               ": it has a corner there, or stands still");
      add(a, (a + b) / 2, tail, reach);
      add((a + b) / 2, b, tail, reach);
    }
  };

  [[nodiscard, gnu::noinline]] std::pair<const Piece*, double> find(double x) const {
    double s = origin_ + sense_ * x;
    if (period_ > 0 && (s < 0 || s > period_)) s -= period_ * std::floor(s / period_);
    const auto piece = std::partition_point(pieces_->begin() + 1, pieces_->end(),
                                            [s](const Piece& other) { return other.from <= s; }) -
                       1;
    return {&*piece, 2 * (s - piece->from) / piece->length - 1};
  }

  static Point position(std::pair<const Piece*, double> where) {
    const auto [piece, y] = where;
    return piece->middle + piece->length / 2 * y * horner(piece->mean, y);
  }

  /// Newton's method, held between two positions.
  [[nodiscard]] double descend(Point z, double low, double high, double share) const {
    double x = low + share * (high - low);
    for (int step = 0; step < 60; ++step) {
      const Point d = chord(0, x) - z, t = tangent(x);
      (dot(d, t) < 0 ? low : high) = x;
      const double move = dot(d, t) / (1 + curvature(x) * cross(t, d));
      const bool inside = x - move >= low && x - move <= high;
      x = inside ? x - move : (low + high) / 2;
      if (inside && std::abs(move) <= 1e-9 * std::min(x, high - low + 1e-4 * length_)) break;
    }
    return x;
  }

  void survey() {
    stations_.clear();
    scales_.clear();
    for (double x = 0; stations_.empty() || stations_.back().x < length_;) {
      const auto [piece, y] = find(x);
      stations_.push_back({x, chord(0, x), tangent(x),
                           piece->first_parameter + (piece->last_parameter - piece->first_parameter) * (y + 1) / 2});
      // For a parabola, the focus is this share of the way to the singularity in arc length.
      const Scale scale{stations_.back().at, 0.55 * std::min(piece->reach, 1.8 / std::abs(curvature(x)))};
      const auto covers = [](const Scale& a, const Scale& b) {
        return std::norm(a.at - b.at) + square(a.radius) <= square(1.15 * b.radius);
      };
      if (!scales_.empty() && scale.radius < scales_.back().radius && covers(scale, scales_.back())) scales_.pop_back();
      if (scales_.empty() || !covers(scales_.back(), scale)) scales_.push_back(scale);
      const double step = std::min({0.12 / std::abs(curvature(x)), piece->reach / 5, length_ / 4});
      x = x + 1.2 * step < length_ ? x + step : length_;
    }
  }

  std::shared_ptr<const std::vector<Piece>> pieces_;
  double period_ = 0, origin_ = 0, sense_ = 1, length_ = 0;
  std::vector<Station> stations_;
  std::vector<Scale> scales_;
};

}  // namespace heatlightning::detail
