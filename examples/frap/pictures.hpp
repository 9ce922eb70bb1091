// The data beside the fit: the recovery of the bleached place, and some frames.
#pragma once

#include "../support/look.hpp"
#include "analysis.hpp"

namespace examples::frap {

/// The mean share that shines where the bleach took more than half of its most: the time, the data, the fit, and the
/// residual. The data are those that the modes hold, for only these are fitted.
inline std::vector<hl::io::Column> recovery_of(const Analysis& found) {
  const Eigen::VectorXd start = found.in_fit(0);
  const double half = (start.minCoeff() + quantile({start.begin(), start.end()}, 0.9)) / 2;
  Eigen::VectorXd weights(start.size());
  for (Eigen::Index k = 0; const Footage::Square& square : found.footage.squares)
    weights[k] = start[k] <= half ? square.weight : 0, ++k;
  weights /= weights.sum();
  const Amplitudes& amplitudes = found.amplitudes;
  const Eigen::VectorXd parts = amplitudes.shapes.transpose().lazyProduct(weights);
  const Numbers& times = found.footage.times;
  Numbers data, fitted(times.size(), weights.dot(amplitudes.level)), residuals;
  for (std::size_t k = 0; k < amplitudes.rates.size(); ++k) {
    const Recovery::Linear linear = found.all_modes.linear(found.kinetics, found.fit.values(), k);
    const auto decay = found.kinetics.decay(found.fit.values(), amplitudes.rates[k]);
    for (std::size_t t = 0; t < times.size(); ++t)
      fitted[t] += parts[Amplitudes::index(k)] * (linear.start * decay(times[t]) + linear.offset);
  }
  for (std::size_t t = 0; t < times.size(); ++t) {
    data.push_back(weights.dot(amplitudes.level) + parts.dot(amplitudes.values.col(Amplitudes::index(t))));
    residuals.push_back(data[t] - fitted[t]);
  }
  return {{"time", times}, {"data", data}, {"fit", fitted}, {"residual", residuals}};
}

inline void draw_recovery(const Path& file, const Look& look, const std::vector<hl::io::Column>& columns) {
  const Axis time{look.time(1, 1).label};
  Panel curve{"recovery of the bleached place",
              time,
              {"brightness, over the cell's mean"},
              {{"data", Style::dots, 0}, {"fit", Style::line, 1}},
              "bottom right"};
  Panel rest{"residuals", time, {"data less fit"}, {{"", Style::dots, 0}, {"", Style::thin_line, 7}}};
  for (std::size_t t = 0; t < columns[0].values.size(); ++t) {
    for (std::size_t c = 1; Curve * drawn : {&curve.curves[0], &curve.curves[1], &rest.curves[0]})
      drawn->add(columns[0].values[t], columns[c++].values[t]);
    rest.curves[1].add(columns[0].values[t], 0);
  }
  draw(file, {curve, rest}, 2);
}

/// A row for the first frame, for that of half the recovery, and for the last.
inline void draw_frames(const Path& file, const Look& look, const hl::Scene& cell, const Analysis& found,
                        const Numbers& fitted_curve) {
  const Footage& footage = found.footage;
  const auto halfway = std::find_if(fitted_curve.begin() + 1, fitted_curve.end() - 2, [&](double share) {
    return 2 * share > fitted_curve.front() + fitted_curve.back();
  });
  const hl::Box box = hl::dimensions_of(cell.outline(0)).box;
  const hl::Grid grid = window(box.low, box.high, 160);
  std::vector<std::size_t> square_of(footage.grid.size(), footage.squares.size());
  for (std::size_t k = 0; k < footage.squares.size(); ++k) {
    for (const std::size_t i : footage.squares[k].pixels) square_of[i] = k;
  }
  const auto pixel = [](double place, double centre, std::size_t count) {
    return static_cast<std::size_t>(std::clamp(place / (2 * centre), 0.0, to_double(count - 1)));
  };
  const auto shown = [&](const std::string& title, const Eigen::VectorXd& shares, const Axis& colour) {
    Numbers values;
    for (std::size_t i = 0; i < grid.size(); ++i) {
      const std::size_t k =
          square_of[pixel(grid[i].imag(), footage.grid.low.imag(), footage.grid.rows) * footage.grid.columns +
                    pixel(grid[i].real(), footage.grid.low.real(), footage.grid.columns)];
      values.push_back(k < footage.squares.size() ? shares[Amplitudes::index(k)] : not_a_number);
    }
    return look.dressed(picture(title, cell, grid, values, colour));
  };
  const Eigen::VectorXd start = found.in_fit(0);
  const Axis brightness{"brightness", false, start.minCoeff(), start.maxCoeff()};
  const double span = (brightness.high - brightness.low) / 3;
  std::vector<Panel> panels;
  for (const std::size_t frame :
       {std::size_t{0}, static_cast<std::size_t>(halfway - fitted_curve.begin()), footage.times.size() - 1}) {
    Eigen::VectorXd data(start.size());
    for (std::size_t k = 0; k < footage.squares.size(); ++k)
      data[Amplitudes::index(k)] = footage.share(k, frame) / found.amplitudes.fading[frame];
    const Eigen::VectorXd fitted = found.in_fit(frame);
    panels.push_back(shown("data at " + look.moment(footage.times[frame]), data, brightness));
    panels.push_back(shown("fit", fitted, brightness));
    panels.push_back(shown("residual", data - fitted, {"data less fit", false, -span, span}));
  }
  draw(file, panels, 3, {440, 350});
}

}  // namespace examples::frap
