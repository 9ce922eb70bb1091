// A value that may depend on the position.
#pragma once

#include "heatlightning/detail/util/messages.hpp"

namespace heatlightning {

/// A constant, or a function of position. A function is called from several threads at once.
template <std::copyable Value>
class Varying {
 public:
  Varying(Value value) : value_(value) {}

  template <class F>
  requires(std::is_invocable_r_v<Value, const F&, Point> && !std::same_as<F, Varying>) Varying(F function)
      : function_(std::move(function)) {
    if (!function_) detail::refuse("the function of position is empty");
  }

  Value operator()(Point z) const { return function_ ? function_(z) : value_; }
  /// Whether it was given as a constant.
  [[nodiscard]] bool constant() const { return !function_; }

  /// A constant can be used as its value. These five throw for a function.
  operator Value() const {
    if (function_) detail::refuse("a function of position has no single value; call it at a point");
    return value_;
  }
  Varying& operator+=(Value term) { return *this = Value(*this) += term; }
  Varying& operator-=(Value term) { return *this += -1.0 * term; }
  Varying& operator*=(double factor) { return *this = factor * Value(*this); }
  Varying& operator/=(double divisor) { return *this = Value(*this) / divisor; }

 private:
  Value value_{};
  std::function<Value(Point)> function_;
};

using Density = Varying<double>;

}  // namespace heatlightning
