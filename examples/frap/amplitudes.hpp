// Each frame as a sum of the cell's slowest modes.
//
// The modes decay each at its own rate, whatever the others do. So the frames may have finer detail than these modes,
// and what they leave out biases nothing. The first mode is the total, which only fading changes.
#pragma once

#include <heatlightning/lightning/types.hpp>
// Eigen's core comes first, for its warnings.
#include <Eigen/Cholesky>
#include <heatlightning/modes.hpp>

#include "footage.hpp"

namespace examples::frap {

class Amplitudes {
 public:
  using Matrix = Eigen::MatrixXd;

  /// The `options` are for the modes.
  Amplitudes(const Footage& footage, const hl::Scene& cell, hl::Options options) {
    options.tolerance = rate_tolerance;
    hl::BoundaryConditions walls;
    for (std::size_t k = 0; k < cell.body_count(); ++k) walls.set(k, hl::Reflecting{});
    const hl::Modes modes = hl::slowest_modes(
        cell, std::clamp<std::size_t>(footage.squares.size() / squares_for_a_mode, 8, most_modes), walls, options);
    converged = modes.converged();
    const auto constant = static_cast<Eigen::Index>(std::count(modes.rates().begin(), modes.rates().end(), 0.0));
    rates.assign(modes.rates().begin() + constant, modes.rates().end());
    if (rates.size() < 4) refuse("the outline has ", constant, " separate parts; keep the one that was bleached");
    const Matrix all = sample(footage, modes);
    Matrix shares(all.rows(), std::ssize(footage.times));
    Eigen::VectorXd weights(all.rows());
    for (std::size_t k = 0; k < footage.squares.size(); ++k) {
      weights[index(k)] = footage.squares[k].weight;
      for (std::size_t t = 0; t < footage.times.size(); ++t) shares(index(k), index(t)) = footage.share(k, t);
    }
    const Matrix weighted = (weights.asDiagonal() * all).transpose();
    Matrix gram = weighted * all;
    // What no square sees, as in a sliver of the outline, is left at 0.
    gram.diagonal().array() += 1e-4 * gram(0, 0);
    const Eigen::RowVectorXd means = weights.transpose().lazyProduct(shares) / weights.sum();
    const Matrix whole = gram.llt().solve(weighted * (shares.rowwise() - means).eval());
    const Matrix levels = (all.leftCols(constant) * whole.topRows(constant)).rowwise() + means;
    const Eigen::VectorXd totals = levels.transpose().lazyProduct(weights) / weights.sum();
    fading.assign(totals.begin(), totals.end());
    for (std::size_t t = 0; t < fading.size(); ++t) {
      if (!(fading[t] > 0.3 * quantile(fading)))
        refuse("frame ", footage.first_after + t + 1,
               " is nearly dark; if it belongs to the bleach, give a later --first-after");
    }
    shapes = all.rightCols(std::ssize(rates));
    values = whole.bottomRows(std::ssize(rates)) * totals.cwiseInverse().asDiagonal();
    level = levels.col(0) / totals[0];
    set_noise(shares * totals.cwiseInverse().asDiagonal(), weights);
  }

  static Eigen::Index index(std::size_t k) { return static_cast<Eigen::Index>(k); }

  Numbers rates;          ///< at a unit diffusivity; the modes that never decay are left out
  Matrix shapes;          ///< the mean of each mode, as a column, in each square
  Eigen::VectorXd level;  ///< what the other modes come to in each square
  Numbers fading;         ///< the mean share in each frame, which all else here is divided by
  Matrix values;          ///< of each mode, as a row, in each frame
  Numbers noise;          ///< of each mode's value, in a frame that has not faded
  bool converged = true;

  /// The variance of a frame's values, over that of one that has not faded. Most of it is the noise of counting.
  [[nodiscard]] double variance_factor(std::size_t frame) const { return 1 / fading[frame]; }

 private:
  /// Faster modes add little to what the data say, and the cost grows like the cube of their number.
  static constexpr std::size_t most_modes = 300, squares_for_a_mode = 8;
  static constexpr double rate_tolerance = 3e-3;

  static Matrix sample(const Footage& footage, const hl::Modes& modes) {
    Matrix means = Matrix::Zero(index(modes.size()), std::ssize(footage.squares));
    for (Eigen::Index k = 0; const Footage::Square& square : footage.squares) {
      double count = 0;
      for (const std::size_t i : square.pixels) {
        const Numbers values = modes(footage.grid[i]);
        if (std::isnan(values[0])) continue;  // the pixel is within rounding of a curved wall
        means.col(k) += Eigen::Map<const Eigen::VectorXd>(values.data(), means.rows());
        ++count;
      }
      means.col(k++) /= std::max(1.0, count);
    }
    return means.transpose();
  }

  /// The variance of the noise in each row, from second differences. In the first frames the signal would show in
  /// those.
  [[nodiscard]] Eigen::VectorXd variances(const Matrix& series) const {
    Eigen::VectorXd sums = Eigen::VectorXd::Zero(series.rows());
    const Eigen::Index first = series.cols() / 4;
    for (Eigen::Index t = first; t + 1 < series.cols(); ++t)
      sums += (series.col(t - 1) - 2 * series.col(t) + series.col(t + 1)).cwiseAbs2() /
              variance_factor(static_cast<std::size_t>(t));
    return sums / static_cast<double>(6 * (series.cols() - 1 - first));
  }

  /// Modes of like rates share their estimate. The noise that counts is that where the bleach was, and so all are
  /// scaled from the mean over the cell to the mean over that place.
  void set_noise(const Matrix& shares, const Eigen::VectorXd& weights) {
    const Eigen::VectorXd of_modes = variances(values), of_squares = variances(shares).cwiseProduct(weights);
    const Eigen::VectorXd signal =
        shapes.lazyProduct(values.leftCols(2).rowwise().sum().eval()).cwiseAbs2().cwiseProduct(weights);
    const double in_cell = of_squares.dot(weights) / weights.sum(), in_spot = of_squares.dot(signal) / signal.sum();
    const double factor = in_cell > 0 && in_spot > 0 ? in_spot / in_cell : 1,
                 least = 1e-4 * values.col(0).cwiseAbs().maxCoeff();
    if (!(signal.sum() > 1e-12 * weights.sum()))
      refuse("the first frame after the bleach is even all over the cell, so nothing was bleached");
    for (Eigen::Index k = 0; k < of_modes.size(); ++k) {
      const Eigen::Index first = std::max<Eigen::Index>(0, k - 8), end = std::min(of_modes.size(), k + 9);
      noise.push_back(std::max(least, std::sqrt(factor * of_modes.segment(first, end - first).mean())));
    }
  }
};

}  // namespace examples::frap
