// What the analysis of a movie is told. Messages call these by the options of `frap`.
#pragma once

#include <optional>

namespace examples::frap {

struct Settings {
  std::optional<std::size_t> first_after{};  ///< counted from 0
  std::optional<double> frame_time{}, dark{};
  bool binding = false, immobile = false;
};

}  // namespace examples::frap
