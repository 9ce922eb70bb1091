// C++26's std::function_ref, as far as the library needs it.
#pragma once

#include <type_traits>

namespace heatlightning::detail {

template <class Signature>
class FunctionRef;

/// A callback for the length of a call. It refers to the callable, which must outlive it. It allocates nothing, and
/// compiles one function for each callable where std::function compiles some twenty.
template <class Result, class... Arguments>
class FunctionRef<Result(Arguments...)> {
 public:
  template <class Callable>
  requires std::is_class_v<Callable> && std::is_invocable_r_v<Result, const Callable&, Arguments...> FunctionRef(
      const Callable& callable)
      : callable_(&callable), call_([](const void* stored, Arguments... arguments) -> Result {
          return (*static_cast<const Callable*>(stored))(static_cast<Arguments&&>(arguments)...);
        }) {}

  Result operator()(Arguments... arguments) const { return call_(callable_, static_cast<Arguments&&>(arguments)...); }

 private:
  const void* callable_;
  Result (*call_)(const void*, Arguments...);
};

}  // namespace heatlightning::detail
