// A team of MPI ranks. Only mpi.hpp includes it.
#pragma once

#include <mpi.h>

#include "heatlightning/detail/interfaces.hpp"

#ifdef HEATLIGHTNING_WITH_MUMPS
#include "heatlightning/detail/mpi/mumps.hpp"
#endif

namespace heatlightning::detail {

/// Every collective call starts by agreeing that nobody has failed. A rank that has thrown goes straight to such an
/// agreement, so whichever call the others are in, they hear of it.
class Ranks final : public Team {
 public:
  /// The ranks work on a duplicate of the communicator, so that its messages never meet the caller's.
  explicit Ranks(MPI_Comm communicator) {
    if (!running()) refuse("an mpi::HeatSolver is made between MPI_Init and MPI_Finalize");
    if (communicator == MPI_COMM_NULL) refuse("the communicator is MPI_COMM_NULL");
    require_permitted_thread();
    check(MPI_Comm_dup(communicator, &communicator_), "MPI_Comm_dup");
    check(MPI_Comm_set_errhandler(communicator_, MPI_ERRORS_RETURN), "MPI_Comm_set_errhandler");
    check(MPI_Comm_rank(communicator_, &rank_), "MPI_Comm_rank");
    check(MPI_Comm_size(communicator_, &size_), "MPI_Comm_size");
  }
  ~Ranks() override {
    if (running()) MPI_Comm_free(&communicator_);
  }

  /// Whether MPI was started for a process that has several threads.
  static bool allows_threads() { return running() && thread_level() >= MPI_THREAD_FUNNELED; }

  [[nodiscard]] std::size_t rank() const override { return static_cast<std::size_t>(rank_); }
  [[nodiscard]] std::size_t size() const override { return static_cast<std::size_t>(size_); }

  void together(FunctionRef<void()> work) const override {
    if (!running()) refuse("an mpi::HeatSolver is used before MPI_Finalize");
    require_permitted_thread();
    told_ = false;
    // Whichever way this ends, the ranks have just agreed, and are together.
    const std::shared_ptr<void> release(nullptr, [this](void* /*nothing*/) { factors_.clear(); });
    try {
      work();
    } catch (...) {
      if (told_) throw;
      agree(std::current_exception());
    }
    agree(nullptr);
  }

#ifdef HEATLIGHTNING_WITH_MUMPS
  [[nodiscard]] std::shared_ptr<const Factorisation> factorise(const ElementalMatrix& matrix) const override {
    if (size_ == 1) return {};
    agree(nullptr);
    std::erase_if(factors_, [](const auto& factors) { return factors.use_count() == 1; });
    return factors_.emplace_back(
        std::make_shared<MumpsFactorisation>(matrix, communicator_, [this] { agree(nullptr); }));
  }
#endif

  void broadcast(std::span<std::byte> bytes, std::size_t root) const override {
    agree(nullptr);
    for (std::size_t done = 0; done < bytes.size(); done += most) {
      check(MPI_Bcast(&bytes[done], count(bytes.size() - done), MPI_BYTE, static_cast<int>(root), communicator_),
            "MPI_Bcast");
    }
  }

 private:
  static constexpr std::size_t most = 1U << 27U;  ///< MPI counts in ints
  static int count(std::size_t left) { return static_cast<int>(std::min(most, left)); }

  static void check(int code, const char* call) {
    if (code == MPI_SUCCESS) return;
    std::array<char, MPI_MAX_ERROR_STRING + 1> cause{};
    int length = 0;
    MPI_Error_string(code, cause.data(), &length);
    throw std::runtime_error(text(call, " failed: ", cause.data()));
  }

  static bool running() {
    int started = 0, ended = 0;
    return MPI_Initialized(&started) == MPI_SUCCESS && MPI_Finalized(&ended) == MPI_SUCCESS && started != 0 &&
           ended == 0;
  }

  static int thread_level() {
    int level = MPI_THREAD_SINGLE;
    check(MPI_Query_thread(&level), "MPI_Query_thread");
    return level;
  }

  static void require_permitted_thread() {
    int first = 0;
    check(MPI_Is_thread_main(&first), "MPI_Is_thread_main");
    if (first == 0 && thread_level() < MPI_THREAD_SERIALIZED)
      refuse("below MPI_THREAD_SERIALIZED, only the thread that initialised MPI may use an mpi::HeatSolver");
  }

  /// What one rank tells the others of its exception.
  struct Failure {
    enum { other, invalid, cancelled } kind = other;
    std::array<char, 1000> message{};

    explicit Failure(const std::exception_ptr& error) {
      try {
        if (error) std::rethrow_exception(error);
      } catch (const Cancelled&) {
        kind = cancelled;
      } catch (const std::exception& caught) {
        if (dynamic_cast<const std::invalid_argument*>(&caught) != nullptr) kind = invalid;
        std::string_view(caught.what()).copy(message.data(), message.size() - 1);
      } catch (...) {
        std::string_view("an unknown exception").copy(message.data(), message.size() - 1);
      }
    }
  };

  void agree(const std::exception_ptr& error) const {
    int first = error ? rank_ : size_;
    told_ = true;
    check(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, communicator_), "MPI_Allreduce");
    told_ = first < size_;
    if (!told_) return;
    Failure failure(error);
    check(MPI_Bcast(&failure, sizeof failure, MPI_BYTE, first, communicator_), "MPI_Bcast");
    if (error) std::rethrow_exception(error);
    if (failure.kind == Failure::cancelled) throw Cancelled();
    const std::string message = text("rank ", first, " failed: ", failure.message.data());
    if (failure.kind == Failure::invalid) throw InvalidInput(message);
    throw std::runtime_error(message);
  }

  MPI_Comm communicator_ = MPI_COMM_NULL;
  int rank_ = 0, size_ = 1;
  /// The shared factorisations. All ranks must free one at once, so it outlives a solve that fails on one of them.
  mutable std::vector<std::shared_ptr<const Factorisation>> factors_;
  mutable bool told_ = false;  ///< every rank knows of the exception that is under way
};

template <Geometry G>
std::shared_ptr<const Setup> set_up(MPI_Comm communicator, const G& geometry, const BoundaryConditions& walls,
                                    Options options) {
  const auto ranks = std::make_shared<Ranks>(communicator);
  if (!Ranks::allows_threads()) options.threads = 1;
  return set_up(geometry, walls, options, ranks);
}

}  // namespace heatlightning::detail
