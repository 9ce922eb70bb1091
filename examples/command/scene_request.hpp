// What every program is told of its scene: the files, how to read them, and what is in the bodies.
#pragma once

#include <heatlightning/io/read.hpp>
#include <heatlightning/problem/options.hpp>
#include <heatlightning/problem/time_profile.hpp>

#include "diffusivity_map.hpp"
#include "outputs.hpp"
#include "settings.hpp"

namespace examples::command {

/// All that the program was built with.
std::vector<hl::io::Format> formats();

struct SceneRequest {
  std::vector<Path> files;  ///< none if only the help was asked for
  std::optional<Path> properties, saved_outlines, table, map_file;
  std::size_t map_plane = 0;
  double diffusivity = 1;
  std::optional<hl::Tensor> tensor;  ///< which multiplies the diffusivity, as the map does
  std::shared_ptr<const DiffusivityMap> map;
  std::string property_bytes;
  FolderRequest folder;
  std::optional<double> simplify, smooth, gap;
  std::optional<std::string> room;
  std::vector<Setting<Wall>> walls;
  std::vector<Setting<Filling>> fills;
  std::vector<Setting<double>> starts;
  bool solids_have_walls = true;  ///< otherwise all insulate
  bool all_planes = false, revolve = false;
  std::string time_unit;
  std::optional<bool> y_down;
  hl::Options options;
  hl::io::ReadOptions reading{.formats = formats()};

  [[nodiscard]] std::vector<NamedFile> inputs() const {
    std::vector<NamedFile> all;
    all.reserve(files.size() + 2);
    for (const Path& file : files) all.emplace_back("the input", file);
    if (properties) all.emplace_back("--properties", *properties);
    if (map_file) all.emplace_back("--diffusivity-map", *map_file);
    return all;
  }

  /// The medium, as far as it only diffuses.
  [[nodiscard]] hl::Material medium() const {
    hl::Material material{.diffusivity = diffusivity, .anisotropy = tensor.value_or(hl::Tensor{1, 0, 1})};
    if (map) material.diffusivity = [factor = diffusivity, pixels = map](Point z) { return factor * (*pixels)(z); };
    return material;
  }

  /// What --diffusivity gives.
  [[nodiscard]] hl::Tensor given_diffusivity() const { return diffusivity * tensor.value_or(hl::Tensor{1, 0, 1}); }

  /// The medium's is no larger anywhere, or in any direction.
  [[nodiscard]] double most_diffusivity() const {
    const auto [xx, xy, yy] = given_diffusivity();
    return (std::max(xx, yy) + std::abs(xy)) * (map ? map->largest() : 1);
  }

  /// How a file other than the outlines' is read. Its coordinates are scaled as theirs are.
  [[nodiscard]] hl::io::ReadOptions further_reading() const {
    return {.decimal_mark = reading.decimal_mark,
            .pixel_size = reading.pixel_size,
            .formats = reading.formats,
            .unit = reading.unit};
  }

  /// The grey values of such a file. The `option` picks its `plane`.
  [[nodiscard]] hl::Image grey_image(const Path& file, std::size_t plane, const char* option) const try {
    hl::io::ReadOptions own = further_reading();
    own.plane = plane;
    return hl::io::parse_image(hl::io::read_file(file), own);
  } catch (const hl::io::SeveralPlanes& several) {
    refuse("it has ", several.planes.size(), " planes or channels; pick one with ", option, " N");
  }

  /// Those outside the folder.
  [[nodiscard]] std::vector<NamedFile> outputs() const {
    std::vector<NamedFile> all;
    if (table) all.emplace_back("--table", *table);
    if (saved_outlines) all.emplace_back("--save-outlines", *saved_outlines);
    return all;
  }

 protected:
  /// Once all options are known. The detail of pixels is dear to follow, and so a map loosens the usual tolerance.
  void read_map() {
    if (map_plane > 0 && !map_file) refuse("--map-plane needs a --diffusivity-map");
    if (!map_file) return;
    if (!has_tolerance_) options.tolerance = 1e-3;
    map = naming(map_file->string(), [&] {
      return std::make_shared<const DiffusivityMap>(grey_image(*map_file, map_plane, "--map-plane"), reading.repeats);
    });
  }

  void describe_materials(CommandLine& line) {
    line.option("--diffusivity", "D", "in length^2 / time (1); or a tensor, as XX,XY,YY",
                [this](Text v) { set_diffusivity(v); });
    line.option("--diffusivity-map", "FILE",
                "multiply D by the grey values of this image; the tolerance is then 1e-3, unless it is given",
                [this](Text v) { map_file = v; });
    line.option("--map-plane", "N", "one plane or channel of that image, counted from 1",
                [this](Text v) { map_plane = whole(number(v), 1, 1e9); });
    line.option(
        "--fill", "[ID=]NAME:N,...",
        "let the particles into one body or all. The names are diffusivity (D; 0 is a solid), capacity (1), "
        "decay (0), production per unit area and time (0), permeability of the outline (inf), and the rates on and off "
        "of any binding sites",
        [this](Text v) { fills.emplace_back(v, named_numbers); }, CommandLine::repeatable);
    line.option(
        "--properties", "CELLS.csv",
        "a table with a row for each id, and any of the columns wall (a KIND), reactivity and secretion (a Q), or "
        "start_value and "
        "the names of --fill",
        [this](Text v) { property_bytes = naming(v, [&] { return hl::io::read_file(properties.emplace(v)); }); });
  }

  void describe_solver(CommandLine& line, const char* tolerance) {
    line.option("--tolerance", "TOL", tolerance, [this](Text v) {
      options.tolerance = positive(v);
      has_tolerance_ = true;
    });
    describe_threads(line);
  }

  void describe_threads(CommandLine& line) {
    line.option("--threads", "N", "(all cores)",
                [this](Text v) { options.threads = static_cast<unsigned>(whole(number(v), 0, 4096)); });
  }

  /// These are groups of their own.
  void describe_outlines(CommandLine& line, const char* planes) {
    line.group("The outlines");
    line.option("--pixel-size", "X[,Y]",
                "multiply the file's coordinates by this; all other lengths are in the new unit",
                [this](Text v) { set_pixel_size(v); });
    line.option("--unit", "LENGTH[,TIME]",
                "such as um,s or px, for the pictures' axes; a pixel size that the file records is converted to it",
                [this](Text v) { set_units(v); });
    line.option("--threshold", "V", "make a mask of a grey image: a pixel above V has the value 1, and any other 0",
                [this](Text v) { reading.threshold = number(v); });
    line.option("--simplify", "DIST",
                "drop the vertices within DIST of a coarser outline, and loops narrower than DIST",
                [this](Text v) { simplify = number(v); });
    line.option("--smooth", "DIST", "solve smooth walls within DIST of the outlines, with their true corners",
                [this](Text v) { smooth = number(v); });
    line.option("--gap", "W",
                "draw outlines back where they are closer than W; without it, bodies that touch are joined",
                [this](Text v) { gap = number(v); });
    line.option("--room", "ID", "this outline encloses the others; in an image, `frame` is its frame, which reflects",
                [this](Text v) {
                  room = v;
                  reading.frame = v == "frame";
                });
    line.option("--plane", "N", planes, [this](Text v) {
      all_planes = v == "all";
      if (!all_planes) reading.plane = whole(number(v), 1, 1e9);
    });
    line.option(
        "--background", "V", "a pixel value, or a colour R,G,B, that is no body (0)",
        [this](Text v) { add_background(v); }, CommandLine::repeatable);
    line.flag("--split", reading.split, "each connected region is a body of its own");
    line.option("--save-outlines", "OUT",
                "write the outlines as they are solved: GeoJSON if OUT ends so, otherwise CSV",
                [this](Text v) { saved_outlines = v; });
  }

  void describe_folder(CommandLine& line, Text contents) {
    folder.describe(line, contents);
    line.option("--y-axis", "WAY", "up or down in the pictures (down for an image, and for what was drawn on one)",
                [this](Text v) { y_down = is_first(v, "down", "up"); });
  }

  void describe_ambiguities(CommandLine& line) {
    line.group("Only if a file is ambiguous, as the message will say");
    line.option("--columns", "ROLES",
                "a letter for each column: x, y, r or d for a circle's radius or diameter, w for WKT, i for the id, or "
                "- to skip it",
                [this](Text v) { reading.columns = v; });
    line.option("--decimal-mark", "M", ". or ,",
                [this](Text v) { reading.decimal_mark = is_first(v, ".", ",") ? '.' : ','; });
    line.option("--blank-lines", "HOW", "separate or ignore: whether an empty row starts a new body",
                [this](Text v) { reading.blank_lines_separate = is_first(v, "separate", "ignore"); });
    line.flag("--labels", reading.labels, "the image holds labels, however much it looks like a picture or a table");
    line.flag("--merge-planes", reading.merge_planes, "the outlines of all frames and fields of view are one scene");
  }

  void add_background(Text value) {
    const std::vector<double> parts = numbers(value, ',');
    if (parts.size() != 1 && parts.size() != 3)
      refuse("it needs one number, or three for a colour; for several values, repeat the option");
    reading.background.push_back(parts.size() == 1 ? hl::io::PixelValue(parts[0])
                                                   : hl::io::PixelValue(parts[0], parts[1], parts[2]));
  }

  void set_pixel_size(Text value) {
    const std::vector<std::string> sides = words(value, ',');
    if (sides.size() > 2) refuse("it needs a pixel's width, or its width and height");
    reading.pixel_size = sides.size() == 1 ? hl::io::PixelSize(positive(value))
                                           : hl::io::PixelSize(positive(sides[0]), positive(sides[1]));
  }

  void set_units(Text value) {
    const std::vector<std::string> units = words(value, ',');
    if (units.size() > 2) refuse("it needs a unit of length, or one of length and one of time");
    reading.unit = units[0];
    time_unit = units.size() > 1 ? units[1] : "";
  }

 private:
  void set_diffusivity(Text value) {
    const std::vector<double> entries = numbers(value, ',');
    if (entries.size() == 1) return void(diffusivity = positive(value));
    if (entries.size() != 3) refuse("it needs one number, or three for a tensor, XX,XY,YY, with decimal points");
    tensor = {entries[0], entries[1], entries[2]};
    hl::validate(medium(), "the medium");
  }
  static bool is_first(Text value, const char* first, const char* second) {
    if (value != first && value != second)
      refuse("it is ", quote(first), " or ", quote(second), ", not ", quote(value));
    return value == first;
  }

  bool has_tolerance_ = false;
};

}  // namespace examples::command
