// What `capture` prints, and the tables that it writes.
#pragma once

#include <sys/ioctl.h>

#include <heatlightning/heat_solver.hpp>
#include <iomanip>
#include <numeric>

#include "../command/bodies.hpp"
#include "request.hpp"

namespace examples::capture {

/// For each body, a value at each time.
struct Table {
  using Values = std::vector<std::vector<double>>;

  std::vector<double> times;
  bool shares = true;  ///< of one release, and not amounts
  bool of_first = false;
  Values captured, rate;
  Values content;  ///< if any body is filled; a solid has 0

  Table(const Bodies& bodies, const hl::Shares& solved, std::vector<double> times_, bool shares_)
      : times(std::move(times_)), shares(shares_) {
    for (const double t : times) {
      append(captured, solved.cumulative_fluxes(t));
      append(rate, solved.fluxes(t));
      if (!bodies.filled.empty()) append(content, solved.contents(t));
    }
  }

  /// At an infinite time, by when nothing that goes on has a finite total.
  Table(const Bodies& bodies, const hl::SteadyState& steady)
      : times{std::numeric_limits<double>::infinity()}, shares(false), captured(bodies.kinds.size(), {std::nan("")}) {
    for (std::size_t k = 0; k < captured.size(); ++k) {
      rate.push_back({steady.flux(k)});
      if (!bodies.filled.empty()) content.push_back({bodies.kinds[k].material ? steady.content(k) : 0});
    }
  }

  /// The chance that each body has had the first arrival, and its density.
  Table(std::size_t bodies, const hl::ArrivalLaw& first, std::vector<double> times_)
      : times(std::move(times_)), of_first(true), captured(bodies), rate(bodies) {
    for (const double t : times) {
      for (std::size_t k = 0; k < bodies; ++k) {
        captured[k].push_back(first.probability(t, k));
        rate[k].push_back(first.density(t, k));
      }
    }
  }

  [[nodiscard]] bool steady() const { return std::isinf(times[0]); }
  /// What is printed and drawn.
  [[nodiscard]] const Values& shown() const { return steady() ? rate : captured; }
  [[nodiscard]] std::string name() const {
    return of_first   ? "Chance that the first is captured"
           : steady() ? "Rate of capture"
           : shares   ? "Share captured"
                      : "Amount captured";
  }

 private:
  static void append(Values& values, const std::vector<double>& each) {
    values.resize(each.size());
    for (std::size_t k = 0; k < each.size(); ++k) values[k].push_back(each[k]);
  }
};

/// The bodies from the largest last value down. One that is not a number comes first.
inline std::vector<std::size_t> ranking(const Table::Values& values) {
  std::vector<std::size_t> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  const auto key = [&](std::size_t k) { return std::pair(std::isnan(values[k].back()), values[k].back()); };
  std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return key(a) > key(b); });
  return order;
}

/// A row for each body and time.
inline void write_long_table(const Path& file, const Bodies& bodies, const Table& shares,
                             const Table::Values& wall_means) {
  std::vector<hl::io::Column> columns{{"id", {}}, {"time", {}}, {"captured", {}}, {"rate", {}}};
  if (!shares.content.empty()) columns.push_back({"content", {}});
  for (const char* name : {"x", "y", "area", "perimeter", "wall_mean"}) columns.push_back({name, {}});
  for (std::size_t k = 0; k < bodies.outlines.size(); ++k) {
    const hl::Dimensions size = hl::dimensions_of(bodies.scene.outline(k));
    const Point centre = hl::centroid_of(bodies.scene.outline(k));
    for (std::size_t i = 0; i < shares.times.size(); ++i) {
      columns[0].labels.push_back(bodies.outlines[k].label);
      std::vector row{shares.times[i], shares.captured[k][i], shares.rate[k][i]};
      if (!shares.content.empty()) row.push_back(shares.content[k][i]);
      row.insert(row.end(), {centre.real(), centre.imag(), size.area, size.perimeter, wall_means[k][i]});
      for (std::size_t c = 0; c < row.size(); ++c) columns[c + 1].values.push_back(row[c]);
    }
  }
  hl::io::write_csv(file, columns);
}

/// Time, then each body's captured share, then each body's rate of capture, then any contents.
inline void write_wide_table(const Path& file, const Bodies& bodies, const Table& shares) {
  std::vector<hl::io::Column> columns{{"time", shares.times}};
  for (const auto& [quantity, values] :
       {std::pair("captured by ", &shares.captured), {"rate into ", &shares.rate}, {"content of ", &shares.content}}) {
    for (std::size_t k = 0; k < values->size(); ++k)
      columns.push_back({quantity + bodies.outlines[k].label, (*values)[k]});
  }
  hl::io::write_csv(file, columns);
}

inline int supported_decimals(double error) {
  return static_cast<int>(error < 1 ? std::clamp(-std::log10(error), 1.0, 13.0) : 1);
}

class Printer {
 public:
  Printer(const Bodies& bodies, const Table& shares, double error)
      : bodies_(bodies),
        shares_(shares),
        decimals_(supported_decimals(error)),
        width_(std::max(decimals_ + (shares.shares ? 5 : 7), 10)) {
    winsize screen{};
    const bool terminal = ioctl(STDOUT_FILENO, TIOCGWINSZ, &screen) == 0;
    const std::size_t columns = screen.ws_col > 0 ? screen.ws_col : 80;
    const std::size_t rows = screen.ws_row > 0 ? screen.ws_row : 24;
    std::size_t needed = 12;
    for (const auto& outline : bodies.outlines)
      needed += 1 + std::max(static_cast<std::size_t>(width_), quote(outline.label).size());
    const std::size_t blocks = shares.content.empty() ? 1 : 2;
    const auto print = [&](const std::string& name, const Table::Values& values) {
      if (!terminal || (needed <= columns && blocks * (shares.times.size() + 2) + 3 <= rows)) {
        print_all(name, values);
      } else {
        print_summary(name, values, std::max<std::size_t>((std::clamp<std::size_t>(rows, 12, 24) - 5) / blocks, 5) - 4,
                      columns);
      }
    };
    print(shares.name(), shares.shown());
    if (blocks > 1) print(shares.shares ? "\nShare held" : "\nAmount held", shares.content);
    std::cout << "\nerror estimate " << std::defaultfloat << std::setprecision(2) << error << '\n';
  }

 private:
  /// Noise below 0 shows as 0, but what is not a number shows as that. A filled body can lose more than it gains.
  void print_share(double share) const {
    if (!shares_.shares) {
      std::cout << ' ' << std::scientific << std::setprecision(decimals_ - 1) << std::setw(width_) << share
                << std::defaultfloat;
      return;
    }
    const bool loss = !shares_.content.empty() && share < -std::pow(0.1, decimals_);
    std::cout << ' ' << std::fixed << std::setprecision(decimals_) << std::setw(width_)
              << (loss         ? share
                  : share <= 0 ? 0
                               : std::abs(share));
  }

  void print_all(const std::string& title, const Table::Values& values) const {
    std::cout << title << " by each body\n" << std::setw(12) << "time";
    for (const hl::io::TracedOutline& outline : bodies_.outlines)
      std::cout << ' ' << std::setw(width_) << quote(outline.label);
    for (std::size_t i = 0; i < shares_.times.size(); ++i) {
      std::cout << '\n' << std::defaultfloat << std::setprecision(6) << std::setw(12) << shares_.times[i];
      for (const std::vector<double>& own : values) print_share(own[i]);
    }
  }

  /// The leading bodies, at as many of the times as fit, the last among them.
  void print_summary(const std::string& title, const Table::Values& values, std::size_t rows,
                     std::size_t columns) const {
    const std::vector<std::size_t> order = ranking(values);
    const std::size_t shown = std::min(rows, order.size());
    std::size_t label = 16;
    for (std::size_t r = 0; r < shown; ++r) label = std::max(label, quote(bodies_.outlines[order[r]].label).size() + 2);
    const std::size_t last = shares_.times.size() - 1;
    const std::size_t count = std::clamp<std::size_t>(
        (columns - std::min(columns, label)) / static_cast<std::size_t>(width_ + 1), 1, last + 1);
    const auto time = [&](std::size_t c) { return count == 1 ? last : c * last / (count - 1); };
    const auto print_sum = [&](std::size_t from, std::size_t to, const std::string& name) {
      std::cout << '\n';
      for (std::size_t c = 0; c < count; ++c) {
        double sum = 0;
        for (std::size_t r = from; r < to; ++r) sum += values[order[r]][time(c)];
        print_share(sum);
      }
      std::cout << "  " << name;
    };
    std::cout << title << " by each time, largest first (--table writes every body and time)\n"
              << std::defaultfloat << std::setprecision(4);
    for (std::size_t c = 0; c < count; ++c) std::cout << ' ' << std::setw(width_) << shares_.times[time(c)];
    std::cout << "  id";
    for (std::size_t r = 0; r < shown; ++r) print_sum(r, r + 1, quote(bodies_.outlines[order[r]].label));
    if (shown < order.size()) print_sum(shown, order.size(), text(order.size() - shown, " others"));
    print_sum(0, order.size(), "all");
  }

  const Bodies& bodies_;
  const Table& shares_;
  int decimals_, width_;
};

}  // namespace examples::capture
