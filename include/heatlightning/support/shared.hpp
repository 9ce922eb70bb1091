// Shared ownership that is cheap to compile.
#pragma once

#include <concepts>
#include <memory>

namespace heatlightning::seam {

[[gnu::noinline]] inline std::shared_ptr<const void> owner_of(const void* object, void (*destroy)(const void*)) {
  return {object, destroy};
}

/// As std::make_shared, which compiles a control block of some thirty functions for each type. Here all types have one.
template <class T, class... Arguments>
requires std::constructible_from<T, Arguments...>
[[nodiscard]] std::shared_ptr<T> shared(Arguments&&... arguments) {
  T* const object = new T(static_cast<Arguments&&>(arguments)...);
  return {owner_of(object, [](const void* own) { delete static_cast<const T*>(own); }), object};
}

}  // namespace heatlightning::seam
