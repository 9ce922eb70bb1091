// Makes the demo's input: a 16-bit PNG label image of cells that grew until they touched.
#include <png.h>

#include <complex>
#include <cstdint>
#include <iostream>
#include <random>
#include <vector>

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: make_tissue OUT.png\n";
    return 2;
  }
  constexpr std::size_t width = 240, height = 180;
  const std::complex<double> clearing(120, 90);  // where the demo's source is
  struct Cell {
    std::complex<double> centre;
    double radius;
  };
  std::mt19937 engine(7);
  const auto uniform = [&](double low, double high) {
    return low + (high - low) * static_cast<double>(engine()) / 0x1p32;
  };
  std::vector<Cell> cells;
  for (int attempt = 0; attempt < 220; ++attempt) {
    const double x = uniform(18, width - 18);
    const Cell cell{{x, uniform(18, height - 18)}, uniform(10, 16)};
    bool free = std::abs(cell.centre - clearing) > 38;
    for (const Cell& other : cells) free = free && std::abs(cell.centre - other.centre) > 19;
    if (free) cells.push_back(cell);
  }
  std::vector<std::uint16_t> labels(width * height);
  for (std::size_t i = 0; i < labels.size(); ++i) {
    const std::size_t row = i / width;
    const std::complex<double> pixel(static_cast<double>(i % width) + 0.5, static_cast<double>(row) + 0.5);
    double nearest = 1;
    for (std::size_t k = 0; k < cells.size(); ++k) {
      const double distance = std::abs(pixel - cells[k].centre) / cells[k].radius;
      if (distance >= nearest) continue;
      nearest = distance;
      labels[i] = static_cast<std::uint16_t>(k + 1);
    }
  }
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = width;
  image.height = height;
  image.format = PNG_FORMAT_LINEAR_Y;
  if (png_image_write_to_file(&image, argv[1], 0, labels.data(), 0, nullptr) == 0) {
    std::cerr << "cannot write " << argv[1] << ": " << image.message << '\n';
    return 1;
  }
  std::cout << "wrote " << cells.size() << " made-up cells to " << argv[1] << '\n';
  return 0;
}
