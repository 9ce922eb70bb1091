// Spreads the contour nodes over MPI ranks. Opt-in: nothing else includes this header, or needs MPI.
#pragma once

#include <mpi.h>

#include <cstring>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "heat_solver.hpp"

namespace heatlightning {

namespace detail {

/// Collective operations on one communicator. Ranks must run the same binary on the same kind of processor.
class Ranks {
 public:
  explicit Ranks(MPI_Comm communicator) : communicator_(communicator) {
    int started = 0;
    MPI_Initialized(&started);
    if (started == 0) refuse("call MPI_Init before making an mpi::HeatSolver");
    MPI_Comm_rank(communicator, &rank_);
    MPI_Comm_size(communicator, &size_);
  }

  /// Runs `work` on every rank. If it throws on any, it throws on all, and none is left waiting.
  ///
  /// Each rank's next collective is always an `agree`, whether that ends this call or one nested in it.
  template <class Work>
  void together(const Work& work) {
    failed_ = false;
    std::exception_ptr error;
    std::string message;
    try {
      work();
    } catch (const std::exception& caught) {
      error = std::current_exception();
      message = caught.what();
    } catch (...) {
      error = std::current_exception();
      message = "an unknown exception";
    }
    if (failed_) std::rethrow_exception(error);  // a nested call has told everyone
    agree(error, message);
  }

  /// Deals the fits out in turn, heaviest first, then gives every rank every result.
  void execute(std::span<Refinement* const> due, unsigned threads, const std::function<void(Refinement&)>& step) {
    const auto owner = [&](std::size_t i) {
      const int turn = static_cast<int>(i) % (2 * size_);
      return turn < size_ ? turn : 2 * size_ - 1 - turn;  // there and back, which evens out the falling costs
    };
    std::vector<Refinement*> own;
    for (std::size_t i = 0; i < due.size(); ++i) {
      if (owner(i) == rank_) own.push_back(due[i]);
    }
    together([&] { run_on_threads(own, threads, step); });
    for (std::size_t i = 0; i < due.size(); ++i) share(*due[i], Broadcast{communicator_, owner(i)});
  }

 private:
  struct Broadcast {
    MPI_Comm communicator;
    int root;

    template <class... Items>
    void operator()(Items&... items) const {
      (send(items), ...);
    }

    template <class T>
    void send(T& item) const {
      if constexpr (std::is_trivially_copyable_v<T>) {
        bytes(&item, sizeof item);
      } else {
        static_assert(std::is_trivially_copyable_v<typename T::value_type>);
        std::size_t count = item.size();
        bytes(&count, sizeof count);
        item.resize(count);
        bytes(item.data(), count * sizeof(typename T::value_type));
      }
    }

    void bytes(void* data, std::size_t count) const {
      constexpr std::size_t most = 1U << 30U;  // MPI counts in ints
      for (std::size_t done = 0; done < count; done += most) {
        MPI_Bcast(static_cast<char*>(data) + done, static_cast<int>(std::min(most, count - done)), MPI_BYTE, root,
                  communicator);
      }
    }
  };

  void agree(const std::exception_ptr& error, std::string message) {
    const int own = error ? rank_ : size_;
    int first = size_;
    MPI_Allreduce(&own, &first, 1, MPI_INT, MPI_MIN, communicator_);
    if (first == size_) return;
    failed_ = true;
    Broadcast{communicator_, first}(message);
    if (error) std::rethrow_exception(error);
    throw std::runtime_error(text("rank ", first, " failed: ", message));
  }

  void share(Refinement& node, const Broadcast& broadcast) const {
    Fit& fit = node.best;
    FitDiagnostics& d = fit.diagnostics;
    const bool sending = broadcast.root == rank_;
    double extent = sending ? fit.kernel->extent() : 0;
    double accuracy = sending ? fit.kernel->accuracy() : 0;
    broadcast(node.boosts, node.stalls, node.exhausted, fit.flux, fit.verdict, extent, accuracy);
    broadcast(d.s, d.rows, d.unknowns, d.fits, d.residual, d.relative_residual, d.worst, d.seconds, d.poles,
              d.runge_centres, d.collocation, d.check_points);
    if (!sending) {
      fit.kernel = std::make_shared<Kernel>(node.equation.alpha, extent, accuracy);
      fit.fields.assign(node.equation.loads, Field());
    }
    for (Field& field : fit.fields) field.transfer(broadcast, fit.kernel);
  }

  MPI_Comm communicator_;
  int rank_ = 0, size_ = 1;
  bool failed_ = false;
};

}  // namespace detail

namespace mpi {

/// A HeatSolver whose calls are collective: every rank makes them with the same arguments, from the thread that
/// initialised MPI, and every rank gets the whole result, the same as one process would. `options.threads` is for
/// each rank. An error on one rank is thrown on all.
template <Geometry G>
class HeatSolver {
 public:
  HeatSolver(MPI_Comm communicator, const G& geometry, const Options& options = {})
      : HeatSolver(communicator, geometry, BoundaryConditions(), options) {}

  HeatSolver(MPI_Comm communicator, const G& geometry, const BoundaryConditions& walls, const Options& options = {})
      : ranks_(std::make_shared<detail::Ranks>(communicator)),
        solver_(collectively([&] { return heatlightning::HeatSolver<G>(geometry, walls, options); })) {
    detail::SolverAccess::set_executor(solver_, [ranks = ranks_](auto due, unsigned threads, const auto& step) {
      ranks->execute(due, threads, step);
    });
  }

  template <InitialCondition Initial>
  [[nodiscard]] Solution solve(const Initial& initial, double time) const {
    return collectively([&] { return solver_.solve(initial, time); });
  }

  template <InitialCondition Initial>
  [[nodiscard]] History solve(const Initial& initial, TimeRange range) const {
    return collectively([&] { return solver_.solve(initial, range); });
  }

  [[nodiscard]] FirstPassage first_passage(TimeRange range) const {
    return collectively([&] { return solver_.first_passage(range); });
  }

 private:
  template <class Make>
  [[nodiscard]] std::invoke_result_t<Make> collectively(const Make& make) const {
    std::optional<std::invoke_result_t<Make>> result;
    ranks_->together([&] { result.emplace(make()); });
    return std::move(result).value();
  }

  std::shared_ptr<detail::Ranks> ranks_;
  heatlightning::HeatSolver<G> solver_;
};

}  // namespace mpi
}  // namespace heatlightning
