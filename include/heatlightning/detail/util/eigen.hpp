// Eigen's core, without the false alarms that GCC 12 raises about its own AVX-512 intrinsics in there.
#pragma once

#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#include <Eigen/Core>
#pragma GCC diagnostic pop
#else
#include <Eigen/Core>
#endif

#include "heatlightning/detail/util/numbers.hpp"

namespace heatlightning::detail {

inline Eigen::Index to_index(std::size_t n) { return static_cast<Eigen::Index>(n); }
inline std::size_t to_size(Eigen::Index n) { return static_cast<std::size_t>(n); }

}  // namespace heatlightning::detail
