// Opt-in, with MUMPS: the ranks of an mpi::HeatSolver share the elements' factorisations. mpi.hpp includes it if
// HEATLIGHTNING_WITH_MUMPS is defined, as the target heatlightning::mumps does.
#pragma once

#include <dmumps_c.h>
#include <mpi.h>

#include "heatlightning/detail/util/elemental_matrix.hpp"
#include "heatlightning/detail/util/messages.hpp"

namespace heatlightning::detail {

/// Each rank assembles a run of the elements, and keeps its share of the factor. Every call is collective, and every
/// rank gets the whole solution.
class MumpsFactorisation final : public Factorisation {
 public:
  /// `agree` is called before each exchange, and throws if any rank has failed since the last.
  MumpsFactorisation(const ElementalMatrix& matrix, MPI_Comm communicator, std::function<void()> agree)
      : communicator_(communicator), agree_(std::move(agree)), size_(matrix.size), columns_(2 * matrix.size) {
    assemble(matrix);
    agree_();
    solver_.comm_fortran = static_cast<MUMPS_INT>(MPI_Comm_c2f(communicator));
    solver_.par = 1;  // rank 0 works too
    solver_.sym = 1;  // positive definite
    run(start);
    for (const int stream : {1, 2, 3, 4}) control(stream) = 0;
    control(18) = 3;  // the entries are spread over the ranks
    solver_.n = static_cast<MUMPS_INT>(size_);
    solver_.nnz_loc = static_cast<MUMPS_INT8>(values_.size());
    solver_.irn_loc = rows_.data();
    solver_.jcn_loc = entry_columns_.data();
    solver_.a_loc = values_.data();
    run(analyse);
    // ICNTL(14) is the percentage that is added to its guess at the workspace.
    for (control(14) = 30; solver_.infog[0] >= 0 || (lacks_workspace(solver_.infog[0]) && control(14) < 1000);
         control(14) *= 3) {
      run(factorise);
      if (solver_.infog[0] >= 0) break;
    }
    if (const int code = solver_.infog[0]; code < 0) {
      run(finish);
      fail(code);
    }
  }

  /// The destructor is collective too.
  ~MumpsFactorisation() override { run(finish); }

  void solve(std::span<double* const> pairs) const override {
    for (double* columns : pairs) {
      agree_();
      for (std::size_t i = 0; i < 2 * size_; ++i) columns_[i % 2 * size_ + i / 2] = columns[i];
      solver_.rhs = columns_.data();
      solver_.nrhs = 2;
      solver_.lrhs = solver_.n;
      run(substitute);
      if (solver_.infog[0] < 0) fail(solver_.infog[0]);
      if (MPI_Bcast(columns_.data(), 2 * solver_.n, MPI_DOUBLE, 0, communicator_) != MPI_SUCCESS)
        throw std::runtime_error("MPI_Bcast failed");
      for (std::size_t i = 0; i < 2 * size_; ++i) columns[i] = columns_[i % 2 * size_ + i / 2];
    }
  }

  /// Whether an error code asks for more room: for integers, for reals, or for the messages that are sent or received.
  static bool lacks_workspace(int code) { return code == -8 || code == -9 || code == -17 || code == -20; }

 private:
  /// MUMPS's own numbers.
  enum Job { finish = -2, start = -1, analyse = 1, factorise = 2, substitute = 3 };

  [[noreturn]] static void fail(int code) { throw std::runtime_error(text("MUMPS failed with the error ", code)); }

  /// ICNTL, numbered as in its manual.
  MUMPS_INT& control(int number) { return solver_.icntl[number - 1]; }

  void run(Job job) const {
    solver_.job = job;
    dmumps_c(&solver_);
  }

  /// Lists one triangle of each element's matrix. MUMPS sums the entries that coincide.
  void assemble(const ElementalMatrix& matrix) {
    int rank = 0, ranks = 1;
    MPI_Comm_rank(communicator_, &rank);
    MPI_Comm_size(communicator_, &ranks);
    const auto first = [&](int member) {
      return matrix.elements * static_cast<std::size_t>(member) / static_cast<std::size_t>(ranks);
    };
    std::vector<double> entries;
    for (std::size_t e = first(rank); e < first(rank + 1); ++e) {
      const std::span<const Unknown> at = matrix.unknowns(e);
      entries.resize(at.size() * at.size() + ElementalMatrix::slack);
      matrix.entries(e, entries.data());
      for (std::size_t j = 0; j < at.size(); ++j) {
        for (std::size_t i = j; i < at.size(); ++i) {
          rows_.push_back(static_cast<MUMPS_INT>(at[i] + 1));
          entry_columns_.push_back(static_cast<MUMPS_INT>(at[j] + 1));
          values_.push_back(entries[j * at.size() + i]);
        }
      }
    }
  }

  MPI_Comm communicator_;
  std::function<void()> agree_;
  std::size_t size_;
  std::vector<MUMPS_INT> rows_, entry_columns_;
  std::vector<double> values_;
  mutable std::vector<double> columns_;
  mutable DMUMPS_STRUC_C solver_{};
};

}  // namespace heatlightning::detail
