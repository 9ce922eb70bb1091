// Reads one ImageJ selection. The layout of the bytes is that which ImageJ's ij.io.RoiDecoder documents.
#pragma once

#include <bit>

#include "heatlightning/detail/io/images/pixel_chains.hpp"
#include "heatlightning/detail/io/support/found.hpp"

namespace heatlightning::detail {

class ImageJSelection {
 public:
  static bool recognises(std::string_view bytes) {
    return bytes.starts_with("Iout") && bytes.size() > 4 && bytes[4] <= 1;
  }

  explicit ImageJSelection(std::string_view bytes) : bytes_(bytes) {
    if (!recognises(bytes)) refuse("it is not an ImageJ selection");
    require(0, header_size);
  }

  /// The selection's name; empty if it has none.
  [[nodiscard]] std::string name() const {
    if (second_header() == 0) return "";
    const std::size_t start = whole(second_header() + 16, 4);
    const std::size_t length = start == 0 ? 0 : whole(second_header() + 20, 4);
    require(start, 2 * length);
    std::u16string units(length, 0);
    for (std::size_t k = 0; k < length; ++k) units[k] = static_cast<char16_t>(whole(start + 2 * k, 2));
    return boost::locale::conv::utf_to_utf<char>(units);
  }

  /// The selection's rings. Lines, angles, points and text have none.
  [[nodiscard]] std::vector<Ring> rings() const {
    const std::size_t type = whole(6, 1);
    const std::size_t subtype = whole(48, 2);
    if (type > point) refuse("the ImageJ selection is of the unknown kind ", type);
    if (whole(36, 4) > 0) return composite(whole(36, 4));
    if (subtype == text_box || subtype == image) return {};
    if (type == rectangle || type == oval) return {rounded_box(type == oval)};
    if (type != polygon && type != freehand && type != traced) return {};
    return {(whole(50, 2) & spline_fit) != 0 ? spline(vertices()) : vertices()};
  }

  /// The selection's time, slice and channel, or its place in a plain stack. The ROI manager starts a name with that
  /// place.
  [[nodiscard]] Frame frame(std::string_view label) const {
    const auto place = [&](std::size_t at) {
      return whole(at, 4) > 0 ? std::optional(to_double(whole(at, 4))) : std::nullopt;
    };
    const std::size_t second = second_header();
    Frame found;
    if (second > 0) found = {place(second + 12), place(second + 8), place(second + 4)};
    const auto unplaced = [&] { return !found[0] && !found[1] && !found[2]; };
    if (unplaced()) found[1] = place(56);
    const std::size_t dash = label.find('-');
    if (unplaced() && dash >= 4 && dash <= 6 && label.size() >= dash + 10 &&
        std::count(label.begin(), label.end(), '-') == 2 &&
        label.find_first_not_of("0123456789-") == std::string_view::npos && label.rfind('-') + 4 < label.size())
      found[1] = parse_number(label.substr(0, dash));
    return found;
  }

  /// Reads the selection as a file of its own.
  [[nodiscard]] std::vector<io::TracedOutline> outlines(const io::ReadOptions& options) const {
    if (rings().empty()) refuse("the ImageJ selection is a line, an angle, points or text, and encloses no area");
    const std::string label = name().empty() ? "0" : name();
    FoundBodies found(options, 1);
    const std::size_t body = found.index({label, "", frame(label)});
    found.bodies[body].outline = outline(label);
    return traced_if_chains(std::move(found).outlines(), options);
  }

  /// The selection's outline, which has no vertices if it encloses nothing.
  [[nodiscard]] io::TracedOutline outline(const std::string& label) const {
    io::TracedOutline result = with_rings({.label = label, .y_down = true}, rings());
    if (whole(36, 4) == 0 && (whole(6, 1) == oval || whole(48, 2) == slanted_ellipse))
      result.curved = io::ellipse_through(result.vertices);
    return result;
  }

 private:
  static constexpr std::size_t header_size = 64;
  static constexpr std::size_t polygon = 0, rectangle = 1, oval = 2, freehand = 7, traced = 8, point = 10;
  static constexpr std::size_t text_box = 1, slanted_ellipse = 3, image = 4;
  static constexpr std::size_t spline_fit = 1, sub_pixel = 128;
  /// Straight edges for a quarter of an oval, and for each piece of a curve.
  static constexpr int curve_steps = 16;

  void require(std::size_t at, std::size_t count) const {
    if (at > bytes_.size() || count > bytes_.size() - at)
      refuse("the ImageJ selection is cut short, at ", bytes_.size(), " bytes");
  }

  [[nodiscard]] std::size_t whole(std::size_t at, std::size_t count) const {
    require(at, count);
    std::size_t value = 0;
    for (const char byte : bytes_.substr(at, count)) value = value * 256 + static_cast<unsigned char>(byte);
    return value;
  }

  /// The offset of the second header, or 0 if there is none.
  [[nodiscard]] std::size_t second_header() const { return whole(4, 2) >= 218 ? whole(60, 4) : 0; }

  /// Sixteen bits, of which only the top 5,000 values are negative, so that large images fit.
  [[nodiscard]] double coordinate(std::size_t at) const {
    const double value = to_double(whole(at, 2));
    return value >= 65536 - 5000 ? value - 65536 : value;
  }

  [[nodiscard]] double real(std::size_t at) const {
    return std::bit_cast<float>(static_cast<std::uint32_t>(whole(at, 4)));
  }
  [[nodiscard]] bool has_fractions(std::size_t since) const {
    return whole(4, 2) >= since && (whole(50, 2) & sub_pixel) != 0;
  }

  [[nodiscard]] Ring vertices() const {
    const std::size_t n = whole(16, 2) > 0 ? whole(16, 2) : whole(18, 4);  // a long count takes the place of x1
    require(header_size, (has_fractions(222) ? 12 : 4) * n);
    Ring ring(n);
    for (std::size_t i = 0; i < n; ++i) {
      ring[i] = has_fractions(222) ? Point(real(header_size + 4 * (n + i)), real(header_size + 4 * (2 * n + i)))
                                   : Point(coordinate(10) + coordinate(header_size + 2 * i),
                                           coordinate(8) + coordinate(header_size + 2 * (n + i)));
    }
    return ring;
  }

  [[nodiscard]] Ring rounded_box(bool ellipse) const {
    const Point low = has_fractions(223) ? Point(real(18), real(22)) : Point(coordinate(10), coordinate(8));
    const Point size = has_fractions(223) ? Point(real(26), real(30)) : Point(coordinate(14), coordinate(12)) - low;
    const double diameter = ellipse ? infinity : to_double(whole(54, 2));
    const Point radii = Point(std::min(diameter, size.real()), std::min(diameter, size.imag())) / 2.0;
    const auto stretched = [](Point a, Point b) { return Point(a.real() * b.real(), a.imag() * b.imag()); };
    Ring ring;
    for (const Point corner : {Point(-1, -1), Point(1, -1), Point(1, 1), Point(-1, 1)}) {
      const Point centre = low + size / 2.0 + stretched(corner, size / 2.0 - radii);
      for (int k = 0; k <= (diameter > 0 ? curve_steps : 0) - (ellipse ? 1 : 0); ++k)
        ring.push_back(centre + stretched(radii, std::polar(1.0, std::arg(corner) +
                                                                     pi / 2 * (k - curve_steps / 2.0) / curve_steps)));
    }
    return ring;
  }

  /// The closed cubic spline that ImageJ shows: its parameter grows by the square root of each distance.
  static Ring spline(Ring v) {
    v.erase(std::unique(v.begin(), v.end()), v.end());
    if (v.size() > 1 && v.front() == v.back()) v.pop_back();
    const std::size_t n = v.size();
    if (n < 3 || n > limits::file_vertices / curve_steps) return v;
    const CubicSpline curve(v);
    Ring ring;
    for (std::size_t i = 0; i < n; ++i) {
      for (int k = 0; k < curve_steps; k += 2) ring.push_back(curve.at(i, static_cast<double>(k) / curve_steps).at);
    }
    return ring;
  }

  /// A Java path: each code (move, line, quadratic, cubic, close) is followed by its points.
  [[nodiscard]] std::vector<Ring> composite(std::size_t count) const {
    require(header_size, 4 * count);
    std::vector<Ring> rings;
    for (std::size_t at = header_size; at < header_size + 4 * count;) {
      const double code = real(at);
      if (!(code == 0 || (!rings.empty() && (code == 1 || code == 2 || code == 3 || code == 4))))
        refuse("the composite ImageJ selection is damaged at byte ", at);
      if (code == 0) rings.emplace_back();
      Ring controls(code == 0 ? 0 : 1, code == 0 ? 0 : rings.back().back());
      at += 4;
      for (double k = 0; code < 4 && k < std::max(code, 1.0); ++k, at += 8)
        controls.emplace_back(real(at), real(at + 4));
      if (code < 2) rings.back().push_back(controls.back());
      for (int k = 1; (code == 2 || code == 3) && k <= curve_steps; ++k) {
        Ring level = controls;  // de Casteljau
        for (; level.size() > 1; level.pop_back()) {
          for (std::size_t i = 0; i + 1 < level.size(); ++i)
            level[i] += (level[i + 1] - level[i]) * (static_cast<double>(k) / curve_steps);
        }
        rings.back().push_back(level[0]);
      }
    }
    return rings;
  }

  std::string_view bytes_;
};

}  // namespace heatlightning::detail
