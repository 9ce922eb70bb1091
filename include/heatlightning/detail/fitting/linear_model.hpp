// The residuals near one set of parameters, to first order: the step that lowers them most, and the covariance.
#pragma once

#include "heatlightning/detail/util/eigen.hpp"
// Eigen's core comes first, for its warnings.
#include <Eigen/QR>
#include <Eigen/SVD>

namespace heatlightning::detail {

/// All is in the coordinates of the search, in which 1 is a large change of any parameter.
class LinearModel {
 public:
  /// Unaligned, so that files built for different processors can share them.
  using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::DontAlign>;
  using Vector = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::DontAlign>;

  /// The residuals after a step are `residuals - jacobian * step`. There is a bound on the norm of each column's error.
  LinearModel(const Matrix& jacobian, const Vector& residuals, Vector column_errors)
      : errors_(std::move(column_errors)) {
    const Eigen::Index size = jacobian.cols();
    Matrix both = Matrix::Zero(std::max(jacobian.rows(), size), size + 1);
    both.topLeftCorner(jacobian.rows(), size) = jacobian;
    both.col(size).head(jacobian.rows()) = residuals;
    const Eigen::HouseholderQR<Matrix> factors(both);
    triangle_ = factors.matrixQR().topLeftCorner(size, size).triangularView<Eigen::Upper>();
    target_ = factors.matrixQR().col(size).head(size);
  }

  [[nodiscard]] Eigen::Index size() const { return target_.size(); }
  [[nodiscard]] const Vector& column_errors() const { return errors_; }
  [[nodiscard]] double column_norm(Eigen::Index k) const { return triangle_.col(k).norm(); }

  /// Half the rate at which the sum of squares falls with each coordinate, after a step.
  [[nodiscard]] Vector descent(const Vector& step) const { return triangle_.transpose().lazyProduct(left_by(step)); }
  /// The norm of the change of the readings.
  [[nodiscard]] double effect(const Vector& step) const { return triangle_.lazyProduct(step).norm(); }
  /// The fall of the sum of squares.
  [[nodiscard]] double gain(const Vector& step) const {
    return triangle_.lazyProduct(step).dot(target_ + left_by(step));
  }

  /// A right singular vector of some of the columns, and the left one.
  struct Direction {
    Vector way, image;
    double strength;
    bool significant;  ///< whether the strength is more than the columns' errors could make of none
  };

  [[nodiscard]] std::vector<Direction> directions(const std::vector<bool>& held) const {
    Matrix free = triangle_;
    for (Eigen::Index k = 0; k < size(); ++k) {
      if (held[to_size(k)]) free.col(k).setZero();
    }
    const Eigen::JacobiSVD<Matrix, Eigen::NoQRPreconditioner> factors(free, Eigen::ComputeFullU | Eigen::ComputeFullV);
    return tabulated(held.size(), [&](std::size_t j) {
      Direction direction{factors.matrixV().col(to_index(j)), factors.matrixU().col(to_index(j)),
                          factors.singularValues()[to_index(j)], false};
      direction.significant = direction.strength > 1.5 * direction.way.cwiseProduct(errors_).norm() +
                                                       64 * epsilon * factors.singularValues()[0];
      return direction;
    });
  }

  /// Levenberg and Marquardt's step, no longer than `radius`, and within bounds. A coordinate whose bounds are the same
  /// takes that value, which does not count towards the length.
  [[nodiscard]] Vector step(double radius, const Vector& low, const Vector& high) const {
    Vector fixed = Vector::Zero(size());
    const Vector downhill = descent(fixed);
    std::vector<bool> held(to_size(size()));
    for (Eigen::Index k = 0; k < size(); ++k) {
      held[to_size(k)] = low[k] == high[k] || (downhill[k] > 0 ? high[k] : low[k]) == 0;
      if (low[k] == high[k]) fixed[k] = low[k];
    }
    for (;;) {
      Vector whole = damped(directions(held), left_by(fixed), radius);
      bool inside = true;
      for (Eigen::Index k = 0; k < size(); ++k) {
        if (held[to_size(k)]) whole[k] = fixed[k];
        if (whole[k] >= low[k] && whole[k] <= high[k]) continue;
        fixed[k] = whole[k] < low[k] ? low[k] : high[k];
        held[to_size(k)] = true;
        inside = false;
      }
      if (inside) return whole;
    }
  }

 private:
  [[nodiscard]] Vector left_by(const Vector& step) const { return target_ - triangle_.lazyProduct(step); }

  [[nodiscard]] Vector damped(const std::vector<Direction>& directions, const Vector& target, double radius) const {
    const std::vector<double> pulls =
        mapped(directions, [&](const Direction& d) { return d.significant ? d.strength * d.image.dot(target) : 0; });
    const auto amount = [&](std::size_t j, double damping) {
      return pulls[j] == 0 ? 0 : pulls[j] / (square(directions[j].strength) + damping);
    };
    // Newton's method on the inverse of the length rises to the damping from below (Moré, 1978).
    double damping = 0;
    for (int round = 0; round < 50; ++round) {
      double squared = 0, slope = 0;
      for (std::size_t j = 0; j < pulls.size(); ++j) {
        squared += square(amount(j, damping));
        if (pulls[j] != 0) slope += square(amount(j, damping)) / (square(directions[j].strength) + damping);
      }
      if (std::sqrt(squared) <= 1.01 * radius) break;
      damping += (std::sqrt(squared) / radius - 1) * squared / slope;
    }
    Vector sum = Vector::Zero(size());
    for (std::size_t j = 0; j < pulls.size(); ++j) sum += amount(j, damping) * directions[j].way;
    return sum;
  }

  Matrix triangle_;
  Vector target_, errors_;
};

}  // namespace heatlightning::detail
