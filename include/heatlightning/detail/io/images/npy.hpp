// Reads an image from NumPy's .npy, as numpy.lib.format documents it.
#pragma once

#include "heatlightning/detail/io/images/label_image.hpp"
#include "heatlightning/detail/io/images/stack.hpp"

namespace heatlightning::detail {

/// An array refers to its bytes.
class NumpyArray {
 public:
  static bool recognises(std::string_view bytes) { return bytes.starts_with("\x93NUMPY"); }

  explicit NumpyArray(std::string_view bytes) {
    require(bytes.size() >= 12);
    const std::size_t start = bytes[6] == 1 ? 10 : 12;
    std::array<Sample, 1> length{};
    SampleType{.bits = 8 * (start - 8), .big_endian = false}.unpack(unsigned_bytes(bytes.substr(8)), 0, 1, length);
    require(length[0] <= bytes.size() - start);
    header_ = replace_all(replace_all(bytes.substr(start, length[0]), " ", ""), "\"", "'");
    data_ = bytes.substr(start + length[0]);
    read_type();
    read_shape();
  }

  template <std::movable Result>
  [[nodiscard]] Result read(const io::ReadOptions& options, RasterReader<Result> reader) const {
    const Layout layout = layout_for(options.labels || options.threshold);
    std::size_t pages = 1;
    for (const Axis& axis : layout.pages) pages *= axis.size;
    const Plane plane(pages, raster_of(layout, 0), options.plane, text("the NumPy array, of shape ", shape_, ','));
    return reader(raster_of(layout, plane.page), plane.channel, options);
  }

  [[nodiscard]] io::Movie movie(const io::ReadOptions& options) const {
    const Layout layout = layout_for(true);
    const Stack stack(mapped(layout.pages,
                             [](Axis axis) {
                               return StackAxis{'?', axis.size};
                             }),
                      raster_of(layout, 0), options.plane);
    return stack.read({},
                      [&](std::size_t page) { return read_values(raster_of(layout, page), stack.channel, options); });
  }

 private:
  struct Axis {
    std::size_t size = 1, step = 0;
  };
  struct Layout {
    std::vector<Axis> pages;
    Axis rows, columns, channels;
  };

  /// Axes of one entry count for nothing. A last axis of up to four is the channels, and those before the rows are
  /// pages.
  [[nodiscard]] Layout layout_for(bool surely_an_image) const {
    std::vector<Axis> axes = axes_;
    for (std::size_t k = axes.size(); k-- > 0 && axes.size() > 2;) {
      if (axes[k].size == 1) axes.erase(axes.begin() + static_cast<std::ptrdiff_t>(k));
    }
    const bool table =
        axes.size() == 2 && !surely_an_image && (is_table(axes[0], axes[1]) || is_table(axes[1], axes[0]));
    if (axes.size() < 2 || table)
      refuse("the NumPy array, of shape ", shape_, ", is a table and no image; save points as CSV, with numpy.savetxt",
             table ? ", or give --labels if it is an image" : "");
    const auto take_last = [&axes] {
      const Axis last = axes.back();
      axes.pop_back();
      return last;
    };
    const Axis channels = axes.size() > 2 && axes.back().size <= 4 ? take_last() : Axis();
    const Axis columns = take_last(), rows = take_last();
    return {std::move(axes), rows, columns, channels};
  }

  /// It refers to the layout.
  [[nodiscard]] Raster raster_of(const Layout& layout, std::size_t page) const {
    Raster raster{layout.columns.size, layout.rows.size, layout.channels.size, type_};
    raster.colour = raster.channels >= 3 && type_.kind == SampleType::whole && type_.bits == 8;
    raster.alpha = raster.colour && raster.channels == 4 ? Raster::doubtful : Raster::no_alpha;
    std::size_t start = 0;
    for (auto axis = layout.pages.rbegin(); axis != layout.pages.rend(); page /= axis++->size)
      start += page % axis->size * axis->step;
    raster.read = [this, &layout, start](std::size_t first, std::size_t count, Raster::Visit visit) {
      Raster::Row row(count, std::vector<Sample>(layout.columns.size));
      for (std::size_t y = 0; y < layout.rows.size; ++y) {
        for (std::size_t c = 0; c < count; ++c)
          type_.unpack(unsigned_bytes(data_), start + y * layout.rows.step + (first + c) * layout.channels.step,
                       layout.columns.step, row[c]);
        visit(row);
      }
    };
    return raster;
  }

  static const unsigned char* unsigned_bytes(std::string_view bytes) {
    return reinterpret_cast<const unsigned char*>(bytes.data());
  }

  static void require(bool whole) {
    if (!whole) refuse("the NumPy array is damaged or cut short");
  }

  /// A table has a few columns of different quantities. In an image most pixels are like their neighbours.
  [[nodiscard]] bool is_table(Axis rows, Axis columns) const {
    if (columns.size < 2 || columns.size > 8 || rows.size < 3) return false;
    std::vector<Sample> row(columns.size);
    std::set<Sample> values;
    std::size_t alike = 0, pairs = 0;
    for (std::size_t y = 0; y < std::min<std::size_t>(rows.size, 1000); ++y) {
      type_.unpack(unsigned_bytes(data_), y * rows.step, columns.step, row);
      values.insert(row.begin(), row.end());
      for (std::size_t c = 1; c < row.size(); ++c, ++pairs) alike += row[c] == row[c - 1] ? 1U : 0U;
    }
    return values.size() > std::min<std::size_t>(3, columns.size) && 2 * alike < pairs;
  }

  /// What follows a key in the header.
  [[nodiscard]] std::string_view entry(std::string_view key) const {
    const std::size_t at = header_.find(text('\'', key, "':"));
    require(at != std::string::npos);
    return std::string_view(header_).substr(at + key.size() + 3);
  }

  void read_type() {
    std::string_view code = entry("descr");
    code = code.substr(0, code.find('\'', 1));
    if (code.starts_with("'|O"))
      refuse("the NumPy file holds pickled objects, which could run code and are never opened here; if you trust it, ",
             "save its labels alone: for Cellpose, numpy.save('masks', numpy.load(FILE, "
             "allow_pickle=True).item()['masks'])");
    if (code.size() != 4 || !code.starts_with('\'') || !is_digit(code[3]) ||
        code.substr(2, 1).find_first_of("buif") != 0)
      refuse("the NumPy array holds ", code.starts_with('\'') ? excerpt(code.substr(1)) : "records",
             ", not plain numbers; save the labels as integers");
    type_ = {code[2] == 'f'   ? SampleType::real
             : code[2] == 'i' ? SampleType::signed_whole
             : code[2] == 'b' ? SampleType::boolean
                              : SampleType::whole,
             8 * static_cast<std::size_t>(code[3] - '0'), code[1] == '>'};
    type_.require_known();
  }

  void read_shape() {
    std::string_view rest = entry("shape");
    require(rest.starts_with('(') && rest.find(')') < 1000);
    rest = rest.substr(1, rest.find(')') - 1);
    shape_ = text('(', replace_all(rest, ",", ", "), ')');
    while (!rest.empty()) {
      require(std::from_chars(rest.data(), rest.data() + rest.size(), axes_.emplace_back().size).ec == std::errc());
      rest.remove_prefix(std::min(rest.size() - 1, rest.find(',')) + 1);
    }
    const bool fortran = entry("fortran_order").starts_with("True");
    std::size_t step = 1;
    for (std::size_t k = 0; k < axes_.size(); ++k) {
      Axis& axis = axes_[fortran ? k : axes_.size() - 1 - k];
      if (axis.size == 0) refuse("the NumPy array is empty");
      require(axis.size <= data_.size() / (type_.bits / 8) / step);
      axis.step = std::exchange(step, step * axis.size);
    }
  }

  std::string header_, shape_;
  std::string_view data_;
  SampleType type_;
  std::vector<Axis> axes_;
};

}  // namespace heatlightning::detail
