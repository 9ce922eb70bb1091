// The square solve of the reference methods. Eigen's LU is slow to compile, so nothing else includes it.
#pragma once

#include "../support/eigen.hpp"
// Its core comes first, from the header above.
#include <Eigen/LU>

namespace heatlightning::detail {

/// Overwrites `a` with its factors.
inline Eigen::VectorXcd solve_by_lu(Eigen::MatrixXcd& a, const Eigen::VectorXcd& b) {
  return b.size() == 0 ? b : Eigen::VectorXcd(Eigen::PartialPivLU<Eigen::Ref<Eigen::MatrixXcd>>(a).solve(b));
}

}  // namespace heatlightning::detail
