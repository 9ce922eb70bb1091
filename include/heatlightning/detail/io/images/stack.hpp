// Which pages of a stack are the frames of a movie, whatever the format.
#pragma once

#include "heatlightning/detail/io/images/filters.hpp"

namespace heatlightning::detail {

/// One of the indices that number the pages. Its name is T for the time, and ? if the file gives none.
struct StackAxis {
  char name;
  std::size_t size;
};

class Stack {
 public:
  /// The `axes` go from the slowest to the fastest. Where none is named the time, that is the only one with more than
  /// the four entries that channels may have.
  Stack(std::vector<StackAxis> axes, const Raster& first, std::size_t plane) {
    first.require_within_limits();
    std::erase_if(axes, [](StackAxis axis) { return axis.size == 1; });
    if (axes.empty()) refuse("the file has only one image, and so is no movie");
    auto time = std::find_if(axes.begin(), axes.end(), [](StackAxis axis) { return axis.name == 'T'; });
    if (time == axes.end()) {
      const auto is_long = [](StackAxis axis) { return axis.size > 4; };
      if (axes.size() > 1 && std::count_if(axes.begin(), axes.end(), is_long) != 1)
        refuse("the stack has ", axes.size(),
               " axes beside its rows and columns, and nothing says which is the time; save one slice and one channel");
      time = axes.size() == 1 ? axes.begin() : std::find_if(axes.begin(), axes.end(), is_long);
    }
    frames = time->size;
    std::size_t others = 1;
    for (auto axis = axes.begin(); axis != axes.end(); ++axis) {
      if (axis != time) others *= axis->size;
      if (axis > time) stride_ *= axis->size;
    }
    const std::size_t planes = others * first.channels;
    if (plane == 0 && others > 1)
      refuse_planes(text("each frame of the movie has ", planes, " channels or slices"), planes);
    require_plane(plane, planes);
    const std::size_t other = plane > 0 ? (plane - 1) / first.channels : 0;
    first_ = other % stride_ + other / stride_ * stride_ * frames;
    if (plane > 0) channel = (plane - 1) % first.channels;
    if (to_double(frames) * to_double(first.width) * to_double(first.height) > to_double(limits::movie_pixels))
      refuse("the movie has more than the limit of ", limits::movie_pixels, " pixels in all; crop it");
  }

  std::size_t frames = 0, channel = none;

  [[nodiscard]] std::size_t page(std::size_t frame) const { return first_ + frame * stride_; }

  /// The movie, without its times.
  [[nodiscard]] io::Movie read(const RecordedSize& recorded, FunctionRef<Image(std::size_t page)> image_of) const {
    io::Movie movie{{}, {}, {}, !recorded.unit.empty() && recorded.width < infinity};
    for (std::size_t frame = 0; frame < frames; ++frame) {
      const Image image = image_of(page(frame));
      if (frame == 0) movie.grid = image.grid;
      if (image.grid.columns != movie.grid.columns || image.grid.rows != movie.grid.rows)
        refuse("frame ", frame + 1, " has another size than the first");
      movie.frames.emplace_back(image.values.size());
      std::transform(image.values.begin(), image.values.end(), movie.frames.back().begin(), [](double value) {
        return static_cast<float>(std::abs(value) < std::numeric_limits<float>::max() ? value : not_a_number);
      });
    }
    return movie;
  }

 private:
  std::size_t first_ = 0, stride_ = 1;
};

}  // namespace heatlightning::detail
