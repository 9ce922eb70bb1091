// A symmetric tensor of the plane.
#pragma once

namespace heatlightning {

struct Tensor {
  double xx = 0, xy = 0, yy = 0;

  bool operator==(const Tensor&) const = default;
  Tensor& operator+=(const Tensor& other) { return *this = {xx + other.xx, xy + other.xy, yy + other.yy}; }
  friend Tensor operator*(double factor, const Tensor& tensor) {
    return {factor * tensor.xx, factor * tensor.xy, factor * tensor.yy};
  }
};

}  // namespace heatlightning
