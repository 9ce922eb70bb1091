// The Eigen types that the stages of the lightning method take and give.
#pragma once

#include "heatlightning/detail/util/eigen.hpp"

namespace heatlightning::lightning {

/// These two convert to and from any of Eigen's complex matrices and expressions. They are unaligned, so that files
/// built for different processors can share them.
using Matrix = Eigen::Matrix<Complex, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor | Eigen::DontAlign>;
using Vector = Eigen::Matrix<Complex, Eigen::Dynamic, 1, Eigen::DontAlign>;

/// Points of the plane, each the sum of an anchor and an offset. The lightning method goes closer to a corner than a
/// coordinate can resolve, and so the stages never form that sum.
struct Points {
  Vector anchors, offsets;

  Points() = default;
  Points(Vector anchors_, Vector offsets_) : anchors(std::move(anchors_)), offsets(std::move(offsets_)) {}
  /// Ordinary points.
  template <class Derived>
  Points(const Eigen::MatrixBase<Derived>& positions) : anchors(positions), offsets(Vector::Zero(positions.size())) {}

  [[nodiscard]] Eigen::Index size() const { return anchors.size(); }
  /// The rounded sums.
  [[nodiscard]] Vector positions() const { return anchors + offsets; }
};

}  // namespace heatlightning::lightning
