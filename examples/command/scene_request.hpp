// What every program is told of its scene: the file, how to read it, and what is in the bodies.
#pragma once

#include <heatlightning/io/read_options.hpp>
#include <heatlightning/problem/options.hpp>
#include <heatlightning/problem/time_profile.hpp>

#include "command_line.hpp"

namespace examples::command {

/// All that the program was built with.
std::vector<hl::io::Format> formats();

struct SceneRequest {
  std::optional<Path> file;  ///< none if only the help was asked for
  std::optional<Path> properties, saved_outlines;
  std::optional<double> simplify, smooth, gap;
  std::optional<std::string> room;
  std::vector<std::string> walls, fills;
  hl::Options options;
  hl::io::ReadOptions reading{.formats = formats()};

 protected:
  void describe_materials(CommandLine& line) {
    line.option("--diffusivity", "D", "in length^2 / time (1)", [this](Text v) { options.diffusivity = number(v); });
    line.option("--fill", "[ID=]NAME:N,...",
                "let the particles into one body or all. The names are diffusivity (D), capacity (1), decay (0), "
                "production per unit area and time (0), and permeability of the outline (inf); repeatable",
                [this](Text v) { fills.push_back(v); });
    line.option(
        "--properties", "CELLS.csv",
        "a table with a row for each id, and any of the columns wall (a KIND), reactivity and secretion (a Q), or "
        "the names of --fill",
        [this](Text v) { properties = v; });
  }

  void describe_solver(CommandLine& line, const char* tolerance) {
    line.option("--tolerance", "TOL", tolerance, [this](Text v) { options.tolerance = number(v); });
    line.option("--threads", "N", "(all cores)",
                [this](Text v) { options.threads = static_cast<unsigned>(whole(number(v), 0, 4096)); });
  }

  /// These are groups of their own.
  void describe_outlines(CommandLine& line) {
    line.group("The outlines");
    line.option("--pixel-size", "LENGTH",
                "multiply the file's coordinates by this; all other lengths are in the new unit",
                [this](Text v) { reading.pixel_size = number(v); });
    line.option("--simplify", "DIST",
                "drop the vertices within DIST of a coarser outline, and loops narrower than DIST",
                [this](Text v) { simplify = number(v); });
    line.option("--smooth", "DIST", "solve smooth walls within DIST of the outlines, with their true corners",
                [this](Text v) { smooth = number(v); });
    line.option("--gap", "W",
                "draw outlines back where they are closer than W; without it, bodies that touch are joined",
                [this](Text v) { gap = number(v); });
    line.option("--room", "ID", "this outline encloses the others; in an image, `frame` is its frame", [this](Text v) {
      room = v;
      reading.frame = v == "frame";
    });
    line.option("--plane", "N", "one plane of a stack, or one channel or frame, counted from 1",
                [this](Text v) { reading.plane = whole(number(v), 1, 1e9); });
    line.option("--background", "V", "the pixel value, or the colour R,G,B, that is no body (0)",
                [this](Text v) { set_background(v); });
    line.flag("--split", reading.split, "each connected region is a body of its own");
    line.option("--save-outlines", "OUT",
                "write the outlines as they are solved: GeoJSON if OUT ends so, otherwise CSV",
                [this](Text v) { saved_outlines = v; });
  }

  void describe_ambiguities(CommandLine& line) {
    line.group("Only if a table is ambiguous, as the message will say");
    line.option("--columns", "ROLES", "a letter for each column: x, y, w for WKT, i for the id, or - to skip it",
                [this](Text v) { reading.columns = v; });
    line.option("--decimal-mark", "M", ". or ,",
                [this](Text v) { reading.decimal_mark = is_first(v, ".", ",") ? '.' : ','; });
    line.option("--blank-lines", "HOW", "separate or ignore: whether an empty row starts a new body",
                [this](Text v) { reading.blank_lines_separate = is_first(v, "separate", "ignore"); });
  }

  void set_background(Text value) {
    const std::vector<double> parts = numbers(value, ',');
    if (parts.size() != 1 && parts.size() != 3) refuse("it needs one number, or three for a colour");
    reading.background =
        parts.size() == 1 ? hl::io::PixelValue(parts[0]) : hl::io::PixelValue(parts[0], parts[1], parts[2]);
  }

 private:
  static bool is_first(Text value, const char* first, const char* second) {
    if (value != first && value != second)
      refuse("it is ", quote(first), " or ", quote(second), ", not ", quote(value));
    return value == first;
  }
};

}  // namespace examples::command
