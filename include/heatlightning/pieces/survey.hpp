// Solves the pieces at every node of a contour, and judges each body's flux by the difference between two orders.
#pragma once

#include <numeric>

#include "../problem/diagnostics.hpp"
#include "substitution.hpp"

namespace heatlightning::detail {

/// The larger of `most` and the largest gap at one reading: in any body and, with `total`, in their sum. `worst` is set
/// to a body that exceeds it.
inline double largest_gap(const Readings& readings, const Reading& reading, std::span<const Transforms> gaps,
                          bool total, double most = 0, std::size_t* worst = nullptr) {
  for (std::size_t first = 0; first < gaps.size(); first += reading.weights.size()) {
    for (const bool cumulative : {false, true}) {
      const std::vector<double> values =
          readings.read(reading, gaps.subspan(first, reading.weights.size()), cumulative);
      for (std::size_t body = 0; body < values.size(); ++body) {
        if (worst != nullptr && std::abs(values[body]) > most) *worst = body;
        most = worse(most, std::abs(values[body]));
      }
      if (total) most = worse(most, std::abs(std::accumulate(values.begin(), values.end(), 0.0)));
    }
  }
  return most;
}

/// One round of solves, and which pieces are to blame for its error.
///
/// The error in body k's flux is the sum over the pieces of the energy product of two errors: the solution's, and
/// that of w_k, which is 1 on body k and 0 on the others. Each w_k errs mostly near its body, so one load that holds
/// all the bodies at different phases shows where any of them does.
class Survey {
 public:
  /// Starts with the rough readings. With `total`, the sum over the bodies is judged too.
  Survey(const Pieces& pieces, const std::vector<Load>& loads, TimeRange range, bool total, std::size_t round)
      : blame(pieces.tree.pieces().size()),
        pieces_(pieces),
        loads_(loads),
        total_(total),
        network_(pieces),
        batches_(std::min(most_batches, loads.size() / lane_count + 1), Substitution(network_)),
        sensitivity_(pieces.tree.pieces().size()) {
    const std::size_t bodies = pieces.problem.boundary.bodies().size();
    std::vector<Load> all{{}};
    for (std::size_t k = 0; k < bodies; ++k)
      all[0].held.push_back(std::polar(1.0, 2 * pi * std::numbers::phi * to_double(k + k * k / 4)));
    all.insert(all.end(), loads.begin(), loads.end());
    const std::vector<std::size_t> nearest = nearest_bodies(pieces);
    std::vector<double> adjoint(sensitivity_.size());
    solve(Readings::rough(range), all, round,
          [&](std::size_t /*node*/, const Substitution& batch, std::size_t first, std::size_t count) {
            std::vector<Lanes> sums(bodies + 1);
            for (std::size_t k = 0; k < adjoint.size(); ++k) {
              const Lanes own = batch.disagreement[k];
              if (first == 0) sensitivity_[k] = worse(sensitivity_[k], adjoint[k] = std::sqrt(own[0]));
              for (std::size_t lane = first == 0 ? 1 : 0; lane < count; ++lane) {
                const double product = pieces.problem.options.diffusivity * std::sqrt(own[lane]) * adjoint[k];
                blame[k] = worse(blame[k], product);
                bound = worse(bound, sums[std::min(nearest[k], bodies)][lane] += product);
              }
            }
          });
  }

  /// Goes on to a true contour, whose shorter waves may shift the blame. Unless it is to `blame_anew`, it is faster.
  void complete(const Readings& readings, std::size_t round, bool blame_anew) {
    for (Substitution& batch : batches_) batch.fluxes_only = !blame_anew;
    if (blame_anew) blame.assign(blame.size(), 0);
    std::vector<double> gains(readings.nodes.size());
    for (std::size_t j = 0; j < gains.size(); ++j) gains[j] = readings.gain(j, false);
    solve(readings, loads_, round,
          [&](std::size_t node, const Substitution& batch, std::size_t /*first*/, std::size_t count) {
            for (std::size_t k = 0; k < blame.size() && blame_anew; ++k) {
              double most = 0;
              for (std::size_t lane = 0; lane < count; ++lane) most = worse(most, batch.disagreement[k][lane]);
              blame[k] = worse(blame[k], gains[node] * std::sqrt(most) * sensitivity_[k]);
            }
          });
  }

  std::vector<Transforms> fluxes, gaps;  ///< for each load, at the higher order and from the lower to that
  double difference = 0;      ///< the largest between the orders, in a cumulative flux or a flux times the time
  std::size_t worst = 0;      ///< the body that has it
  std::vector<double> blame;  ///< in proportion to that product, for each piece
  double bound = 0;           ///< its largest sum over the pieces nearest to one body

 private:
  /// Sixteen loads at once add about a quarter to the memory.
  static constexpr std::size_t most_batches = 16 / lane_count;

  /// `all` ends with the true loads. visit(node, batch, first, count) follows the solve of each batch of them.
  template <class Visit>
  void solve(const Readings& readings, std::span<const Load> all, std::size_t round, const Visit& visit) {
    fluxes.assign(loads_.size(), Transforms(readings.nodes.size()));
    gaps = fluxes;
    Meter meter(pieces_.problem.options, round, readings.nodes.size());
    for (std::size_t j = 0; j < readings.nodes.size(); ++j) {
      meter.count([&](const Advance& advance) {
        network_.factorise(readings.nodes[j], advance);
        for (std::size_t first = 0; first < all.size(); first += lane_count) {
          const std::size_t count = std::min(lane_count, all.size() - first);
          const std::size_t turn = first / lane_count % batches_.size();
          const std::size_t left = (all.size() - first + lane_count - 1) / lane_count;
          if (turn == 0) Substitution::together({batches_.data(), std::min(batches_.size(), left)}, all.subspan(first));
          const Substitution& batch = batches_[turn];
          for (std::size_t i = std::max(first, all.size() - loads_.size()); i < first + count; ++i) {
            for (const auto& [low, high] : batch.flux) {
              fluxes[i + loads_.size() - all.size()][j].push_back(high.get(i - first));
              gaps[i + loads_.size() - all.size()][j].push_back(high.get(i - first) - low.get(i - first));
            }
          }
          visit(j, batch, first, count);
          advance(0.1 * to_double(count) / to_double(all.size()));
        }
      });
    }
    difference = 0;
    for (const Reading& reading : readings.all)
      difference = largest_gap(readings, reading, gaps, total_, difference, &worst);
  }

  /// By the number of cuts between.
  static std::vector<std::size_t> nearest_bodies(const Pieces& pieces) {
    std::vector<std::size_t> nearest(pieces.tree.pieces().size(), none), due;
    for (std::size_t k = 0; k < nearest.size(); ++k) {
      for (std::size_t side = 0; side < 3 && nearest[k] == none; ++side) {
        const std::size_t wall = pieces.wall(k, side);
        if (wall == none || !pieces.problem.walls[wall].absorbs()) continue;
        nearest[k] = pieces.problem.boundary.edges()[wall].body;
        due.push_back(k);
      }
    }
    for (std::size_t i = 0; i < due.size(); ++i) {
      for (std::size_t side = 0; side < 3; ++side) {
        const std::size_t k = pieces.tree.beyond(3 * pieces.tree.pieces()[due[i]] + side);
        if (k == none || nearest[k] != none) continue;
        nearest[k] = nearest[due[i]];
        due.push_back(k);
      }
    }
    return nearest;
  }

  const Pieces& pieces_;
  const std::vector<Load>& loads_;
  bool total_;
  Network network_;
  std::vector<Substitution> batches_;
  std::vector<double> sensitivity_;  ///< the error of the w_k in each piece
};

}  // namespace heatlightning::detail
