// What `tortuosity` prints, and the table that it writes.
#pragma once

#include <heatlightning/effective.hpp>
#include <iomanip>

#include "sample.hpp"

namespace examples::tortuosity {

inline std::string name_of(const hl::io::PixelValue& value) {
  return value.grey() ? text(value.red) : text(value.red, ',', value.green, ',', value.blue);
}

/// It refers to all that it is given.
struct Report {
  const Request& request;
  const Sample& sample;
  const hl::EffectiveMedium& medium;
  const std::optional<hl::ApparentDiffusivity>& spread;

  void print() const {
    const auto solids = std::count(sample.materials.begin(), sample.materials.end(), std::nullopt);
    std::cout << "conducting: " << conducting() << "\nbodies: " << solids << " solid, "
              << std::ssize(sample.materials) - solids
              << " filled\nsample: " << text(sample.box.low, " to ", sample.box.high) << ", " << sample.origin << "; "
              << (sample.repeats ? "one period" : "between plates") << "\n\n";
    const double error = medium.error_estimate();
    print_row("porosity", {text(std::setprecision(6), medium.porosity())});
    print_row("", {"xx", "xy", "yy"});
    print_row("conductivity", entries(medium.conductivity(), error));
    print_row("diffusivity", entries(medium.diffusivity(), error));
    const auto [x, y] = tortuosities(medium.diffusivity());
    print_row("tortuosity", {shown(x, error), "", shown(y, error)});
    std::cout << "\nerror estimate " << shown(error, 1) << ", over the larger of xx and yy"
              << (sample.of_image ? "; that is for the outlines as traced from the pixels\n" : "\n");
    if (std::isinf(x + y))
      std::cout << "nothing gets through along "
                << (std::isinf(x) && std::isinf(y) ? "x or y"
                    : std::isinf(x)                ? "x"
                                                   : "y")
                << '\n';
    if (!spread) return;
    std::cout << "\nApparent diffusivity" << (sample.repeats ? "\n" : ", with the sample mirrored in its sides\n");
    print_row("time", {"xx", "xy", "yy"});
    for (const double t : request.times) print_row(rounded(t), entries(spread->at(t), spread->error_estimate()));
    std::cout << "\nerror estimate " << shown(spread->error_estimate(), 1)
              << ", over the largest diffusivity in the scene\n";
  }

  /// The last row has an infinite time, and only that has a conductivity.
  void write(const Path& file) const {
    std::vector<hl::io::Column> columns;
    for (const std::string& name :
         words("time,porosity,conductivity_xx,conductivity_xy,conductivity_yy,diffusivity_xx,diffusivity_xy,"
               "diffusivity_yy,tortuosity_x,tortuosity_y,error_estimate,conducting",
               ','))
      columns.push_back({name, {}});
    const auto add = [&](double time, const hl::Tensor& k, const hl::Tensor& d, double error) {
      const auto [x, y] = tortuosities(d);
      std::size_t column = 0;
      for (const double value : {time, medium.porosity(), k.xx, k.xy, k.yy, d.xx, d.xy, d.yy, x, y, error})
        columns[column++].values.push_back(value);
      columns.back().labels.push_back(conducting());
    };
    for (std::size_t i = 0; spread && i < request.times.size(); ++i)
      add(request.times[i], not_a_number * hl::Tensor(), spread->at(request.times[i]), spread->error_estimate());
    add(hl::detail::infinity, medium.conductivity(), medium.diffusivity(), medium.error_estimate());
    hl::io::write_csv(file, columns);
  }

 private:
  [[nodiscard]] std::string conducting() const {
    return sample.of_image ? "the pixels of value " + name_of(request.reading.background[0])
                           : "the space between the outlines";
  }

  [[nodiscard]] std::pair<double, double> tortuosities(const hl::Tensor& d) const {
    const auto of = [&](double own) { return own > 0 ? request.options.diffusivity / own : hl::detail::infinity; };
    return {of(d.xx), of(d.yy)};
  }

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

  static void print_row(Text name, const std::vector<std::string>& cells) {
    std::cout << std::left << std::setw(13) << name << std::right;
    for (Text cell : cells) std::cout << ' ' << std::setw(15) << cell;
    std::cout << '\n';
  }
};

}  // namespace examples::tortuosity
