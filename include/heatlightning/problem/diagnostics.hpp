// What a solve reports about itself.
#pragma once

#include "heatlightning/problem/options.hpp"

namespace heatlightning {

/// The seconds that the poles spent in each stage, summed over fits and threads.
struct StageTimes {
  double layout = 0, assembly = 0, factorisation = 0, check = 0;

  StageTimes& operator+=(const StageTimes& other) {
    return *this = {layout + other.layout, assembly + other.assembly, factorisation + other.factorisation,
                    check + other.check};
  }
};

/// A point of a wall, with the caller's numbers for its body and edge.
struct WallPlace {
  Point point{};
  std::size_t body = 0, edge = 0;
};

/// The seconds that the elements spent in each stage, summed over the rounds.
struct ElementTimes {
  double mesh = 0, factorisation = 0;
  double solves = 0;  ///< with the factors: mostly Lanczos steps
  double estimate = 0;
};

/// The discretisation that the elements answered with.
struct ElementDiagnostics {
  std::size_t elements = 0, unknowns = 0, highest_degree = 0;
  std::size_t lanczos_steps = 0;  ///< the most that one load took; 0 if no recurrence was needed
  std::size_t rounds = 0;         ///< of solving, estimating and refining
  ElementTimes seconds{};
};

/// The solve at one value of s. The elements give only `s`, `unknowns`, `worst`, `engine` and `elements`.
struct FitDiagnostics {
  Complex s{};
  std::size_t rows = 0, unknowns = 0;
  std::size_t fits = 0;          ///< 1, and 1 more for each refinement
  double residual = 0;           ///< the largest at a check point
  double relative_residual = 0;  ///< that residual over the largest boundary term: the paper's error measure
  WallPlace worst{};             ///< where that is
  StageTimes seconds{};
  std::vector<Point> poles{}, runge_centres{}, collocation{}, check_points{};
  Engine engine = Engine::automatic;  ///< the one that answered; `automatic` if solves wait for the questions
  std::optional<ElementDiagnostics> elements{};
};

/// A body whose flux or cumulative flux missed a relative tolerance.
struct Miss {
  std::size_t body = 0;
  double time = 0, error = 0;
};

struct Diagnostics {
  double fit_error = 0, inversion_error = 0;  ///< the two parts of the error estimate
  WallPlace worst{};                          ///< where on the walls most of the fit error comes from
  StageTimes seconds{};
  std::vector<FitDiagnostics> nodes{};
  std::vector<Miss> misses{};
  Engine engine = Engine::automatic;  ///< as for a node
  std::optional<ElementDiagnostics> elements{};
};

}  // namespace heatlightning
