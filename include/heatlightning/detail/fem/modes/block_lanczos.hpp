// Many eigenpairs of the pencil: the largest of T = A^-1 M, by block Lanczos with full reorthogonalisation (Grimes,
// Lewis and Simon, SIAM J. Matrix Anal. Appl. 15, 1994). A block finds multiple eigenvalues, and shares its
// substitutions.
#pragma once

#include "heatlightning/detail/util/eigen.hpp"
// Eigen's core comes first, for its warnings.
#include <Eigen/Eigenvalues>
#include <random>

#include "heatlightning/detail/fem/system/shifted_solver.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// It refers to the solver. Its vectors are nodal, and its M has the capacities alone.
class BlockLanczos {
 public:
  /// Unaligned, so that files built for different processors can share them.
  using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::DontAlign>;

  static constexpr Eigen::Index block = 8;

  /// It has room for a basis of so many vectors.
  BlockLanczos(const ShiftedSolver& solver, std::size_t most)
      : solver_(solver),
        basis_(to_index(solver.matrix.assembly().size()), to_index(most) + 2 * block),
        projected_(Matrix::Zero(basis_.cols(), basis_.cols())) {
    std::mt19937_64 engine(1);
    Matrix start(basis_.rows(), block);
    for (double& entry : start.reshaped()) entry = static_cast<double>(engine() >> 11U) * 0x1p-53 - 0.5;
    // That makes it 0 on the held walls.
    start = apply(times_mass(start));
    append(start);
  }

  /// The number of vectors on which T is known.
  [[nodiscard]] std::size_t size() const { return to_size(size_); }

  void step() {
    Matrix next = apply(latest_times_mass_);
    size_ += block;
    // In exact arithmetic only the last two blocks have a part in it.
    for (const Eigen::Index first : {std::max<Eigen::Index>(0, size_ - 2 * block), Eigen::Index{0}}) {
      const Matrix parts = basis_.middleCols(first, size_ - first).transpose() * times_mass(next);
      next.noalias() -= basis_.middleCols(first, size_ - first) * parts;
      projected_.block(size_ - block, first, block, size_ - first) += parts.transpose();
    }
    coupling_ = append(next);
  }

  struct RitzPairs {
    std::vector<double> values;  ///< from the largest down
    Matrix coordinates;
    double residual = 0;  ///< the largest, over its value
  };

  [[nodiscard]] RitzPairs largest(std::size_t count) const {
    // In two stages, only the wanted vectors are transformed back.
    const double unit = projected_.diagonal().maxCoeff();
    const Eigen::Tridiagonalization<Matrix> reduced(Matrix(projected_.topLeftCorner(size_, size_) / unit));
    Eigen::SelfAdjointEigenSolver<Matrix> solved;
    solved.computeFromTridiagonal(reduced.diagonal(), reduced.subDiagonal());
    RitzPairs pairs{{}, solved.eigenvectors().rightCols(to_index(count)).rowwise().reverse()};
    pairs.coordinates.applyOnTheLeft(reduced.matrixQ());
    for (Eigen::Index k = 0; k < to_index(count); ++k) {
      pairs.values.push_back(unit * solved.eigenvalues()[size_ - 1 - k]);
      pairs.residual = worse(pairs.residual,
                             coupling_.lazyProduct(pairs.coordinates.col(k).tail(block)).norm() / pairs.values.back());
    }
    return pairs;
  }

  /// A row for each pair, and a column for each unknown.
  [[nodiscard]] Matrix vectors(const RitzPairs& pairs) const {
    return pairs.coordinates.transpose() * basis_.leftCols(size_).transpose();
  }

 private:
  static std::vector<VectorPair> pairs_of(const Matrix& columns) {
    return tabulated(block / 2, [&](std::size_t k) {
      return tabulated(to_size(columns.rows()), [&](std::size_t i) {
        return Pair{columns(to_index(i), 2 * to_index(k)), columns(to_index(i), 2 * to_index(k) + 1)};
      });
    });
  }

  static Matrix columns_of(const std::vector<VectorPair>& pairs) {
    Matrix columns(to_index(pairs[0].size()), block);
    for (Eigen::Index c = 0; c < block; ++c) {
      for (Eigen::Index i = 0; i < columns.rows(); ++i) columns(i, c) = pairs[to_size(c / 2)][to_size(i)][c % 2];
    }
    return columns;
  }

  [[nodiscard]] Matrix times_mass(const Matrix& columns) const {
    const std::vector<VectorPair> x = pairs_of(columns);
    std::vector<VectorPair> y = x;
    solver_.matrix.assembly().mass.multiply(1, tabulated(x.size(), [&](std::size_t k) {
                                              return MassMatrix::Product{x[k].data(), y[k].data()};
                                            }));
    return columns_of(y);
  }

  [[nodiscard]] Matrix apply(const Matrix& loads) const {
    std::vector<VectorPair> x = pairs_of(loads);
    for (VectorPair& pair : x) solver_.matrix.basis.from_nodal(pair);
    solver_.solve_in_basis(tabulated(x.size(), [&](std::size_t k) { return &x[k]; }));
    for (VectorPair& pair : x) solver_.matrix.basis.to_nodal(pair);
    return columns_of(x);
  }

  /// Makes a block orthonormal, by Gram and Schmidt's method twice, and adds it. Returns the triangular factor.
  Matrix append(Matrix& next) {
    Matrix& weighted = latest_times_mass_ = times_mass(next);
    Matrix triangle = Matrix::Zero(block, block);
    for (Eigen::Index c = 0; c < block; ++c) {
      for (Eigen::Index k = 0; k < 2 * c; ++k) {
        const double part = weighted.col(k % c).dot(next.col(c));
        next.col(c) -= part * next.col(k % c);
        weighted.col(c) -= part * weighted.col(k % c);
        triangle(k % c, c) += part;
      }
      triangle(c, c) = std::sqrt(weighted.col(c).dot(next.col(c)));
      next.col(c) /= triangle(c, c);
      weighted.col(c) /= triangle(c, c);
    }
    basis_.middleCols(size_, block) = next;
    return triangle;
  }

  const ShiftedSolver& solver_;
  Matrix basis_, projected_;  ///< the second is T in that basis, below its diagonal
  Matrix latest_times_mass_, coupling_;
  Eigen::Index size_ = 0;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
