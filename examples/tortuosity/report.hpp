// What `tortuosity` prints, and the table that it writes.
#pragma once

#include <iomanip>

#include "solved.hpp"

namespace examples::tortuosity {

/// Of one sample. It refers to all that it is given.
struct Report {
  const Request& request;
  const Sample& sample;
  const Solved& solved;

  void print() const {
    const auto solids = std::count(sample.materials.begin(), sample.materials.end(), std::nullopt);
    std::cout << "conducting: " << conducting() << "\nbodies: " << solids << " solid, "
              << std::ssize(sample.materials) - solids
              << " filled\nsample: " << text(sample.box.low, " to ", sample.box.high) << ", " << sample.origin << "; "
              << (sample.repeats ? "one period" : "between plates") << "\n\n";
    const double error = solved.error;
    print_row("porosity", {text(std::setprecision(6), solved.porosity)});
    print_row("", {"xx", "xy", "yy"});
    print_row("conductivity", entries(solved.conductivity, error));
    print_row("diffusivity", entries(solved.diffusivity, error));
    const auto [x, y] = tortuosities(solved.diffusivity);
    print_row("tortuosity", {shown(x, error), "", shown(y, error)});
    std::cout << "\nerror estimate " << shown(error, 1) << ", over the larger of xx and yy"
              << (sample.of_phases ? "; that is for the outlines as traced from the pixels\n" : "\n");
    if (std::isinf(x + y))
      std::cout << "nothing gets through along "
                << (std::isinf(x) && std::isinf(y) ? "x or y"
                    : std::isinf(x)                ? "x"
                                                   : "y")
                << '\n';
    if (request.times.empty()) return;
    std::cout << "\nApparent diffusivity" << (sample.repeats ? "\n" : ", with the sample mirrored in its sides\n");
    print_row("time", {"xx", "xy", "yy"});
    for (const double t : request.times) print_row(rounded(t), entries(solved.apparent(t), solved.error_in_time));
    std::cout << "\nerror estimate " << shown(solved.error_in_time, 1)
              << ", over the largest diffusivity in the scene\n";
  }

  /// As one of several, with its `number` from 1.
  void print_line(std::size_t number, Text name) const {
    if (number == 1) print_row("sample", {"porosity", "tortuosity x", "tortuosity y", "error estimate"});
    const auto [x, y] = tortuosities(solved.diffusivity);
    print_row(text(number),
              {text(std::setprecision(6), solved.porosity), shown(x, solved.error), shown(y, solved.error),
               shown(solved.error, 1)},
              "  " + hl::io::printable(name, 200));
  }

  [[nodiscard]] std::string conducting() const {
    if (!sample.of_phases) return "the space between the outlines";
    std::string values;
    for (const hl::io::PixelValue& value : request.reading.background)
      values += (values.empty() ? "" : " and ") +
                (value.colour ? text(value.red, ',', value.green, ',', value.blue) : text(value.red));
    return "the pixels of value " + (values.empty() ? "0" : values);
  }

  [[nodiscard]] std::pair<double, double> tortuosities(const hl::Tensor& d) const {
    const auto ratio = [](double free, double own) { return own > 0 ? free / own : infinity; };
    return {ratio(request.given_diffusivity().xx, d.xx), ratio(request.given_diffusivity().yy, d.yy)};
  }

 private:
  /// With a digit or two more than the `error` leaves certain.
  static std::string shown(double value, double error) {
    const double digits = std::clamp(2 - std::log10(std::max(error, 1e-10)), 2.0, 12.0);
    return text(std::setprecision(static_cast<int>(digits)), value + 0.0);
  }

  static std::vector<std::string> entries(const hl::Tensor& k, double error) {
    const double size = std::max({k.xx, k.yy, 1e-300});
    const auto entry = [&](double own) {
      return std::abs(own) < 1e-14 * size ? "0" : shown(own, error * size / std::abs(own));
    };
    return {entry(k.xx), entry(k.xy), entry(k.yy)};
  }

  static void print_row(Text name, const std::vector<std::string>& cells, Text after = "") {
    std::cout << std::left << std::setw(13) << name << std::right;
    for (Text cell : cells) std::cout << ' ' << std::setw(15) << cell;
    std::cout << after << '\n';
  }
};

/// Each sample has a row for each time. Its last has an infinite time, and only that has a conductivity.
class ResultTable {
 public:
  ResultTable() {
    for (const std::string& name :
         words("time,porosity,conductivity_xx,conductivity_xy,conductivity_yy,diffusivity_xx,diffusivity_xy,"
               "diffusivity_yy,tortuosity_x,tortuosity_y,error_estimate,conducting,file,plane",
               ','))
      columns_.push_back({name, {}});
  }

  void add(const Report& report, const Path& file, std::size_t plane) {
    const Solved& solved = report.solved;
    const auto add_row = [&](double time, const hl::Tensor& k, const hl::Tensor& d, double error) {
      const auto [x, y] = report.tortuosities(d);
      auto column = columns_.begin();
      for (const double value : {time, solved.porosity, k.xx, k.xy, k.yy, d.xx, d.xy, d.yy, x, y, error})
        (column++)->values.push_back(value);
      for (Text label : {report.conducting(), file.string(), text(std::max<std::size_t>(plane, 1))})
        (column++)->labels.push_back(label);
    };
    for (const double t : report.request.times)
      add_row(t, not_a_number * hl::Tensor(), solved.apparent(t), solved.error_in_time);
    add_row(infinity, solved.conductivity, solved.diffusivity, solved.error);
  }

  void write(const Path& file) const { hl::io::write_csv(file, columns_); }

 private:
  std::vector<hl::io::Column> columns_;
};

}  // namespace examples::tortuosity
