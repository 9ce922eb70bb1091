// Who shares a solve: this process alone, or the ranks that mpi.hpp brings in.
#pragma once

#include "heatlightning/detail/util/elemental_matrix.hpp"
#include "heatlightning/detail/util/numbers.hpp"

namespace heatlightning::detail {

/// Every call is made by all its members, in the same order.
class Team : public Interface {
 public:
  [[nodiscard]] virtual std::size_t rank() const { return 0; }
  [[nodiscard]] virtual std::size_t size() const { return 1; }
  /// Runs `work`, which holds all the other calls. If it throws for any member, it throws for all, and none is left
  /// waiting.
  virtual void together(FunctionRef<void()> work) const { work(); }
  /// Gives every member the bytes that `root` has.
  virtual void broadcast(std::span<std::byte> /*bytes*/, std::size_t /*root*/) const {}
  /// A factorisation whose work and memory the members share; null if each is to make its own. All members must
  /// let go of it before the same later call.
  [[nodiscard]] virtual std::shared_ptr<const Factorisation> factorise(const ElementalMatrix& /*matrix*/) const {
    return {};
  }

  /// An archive that copies plain values, and vectors of them, from `root` to the others.
  struct From {
    const Team& team;
    std::size_t root;

    template <class... Items>
    void operator()(Items&... items) const {
      (pass(items), ...);
    }

    template <class T>
    void pass(T& item) const {
      if constexpr (std::is_trivially_copyable_v<T>) {
        team.broadcast({reinterpret_cast<std::byte*>(&item), sizeof item}, root);
      } else {
        static_assert(std::is_trivially_copyable_v<typename T::value_type>);
        std::size_t count = item.size();
        pass(count);
        item.resize(count);
        team.broadcast({reinterpret_cast<std::byte*>(item.data()), count * sizeof(typename T::value_type)}, root);
      }
    }
  };
};

inline const Team& alone() {
  static const Team team;
  return team;
}

}  // namespace heatlightning::detail
