// The command line of `frap`.
#pragma once

#include "../command/scene_request.hpp"
#include "settings.hpp"

namespace examples::frap {

using namespace command;

/// Its `reading` is that of the outline.
struct Request : SceneRequest, Settings {
  std::optional<Path> cell_file;
  std::optional<std::string> id;
  std::vector<std::string> holes;
  std::size_t channel = 0;

  Request(int argc, const char* const* argv) {
    CommandLine line(
        "frap",
        "How fast does a protein diffuse, and bind, in a cell that was bleached?\nTry: frap FILE --cell OUTLINE\n",
        "OUTLINE, in pixels,", "the movie: a TIFF stack, or a NumPy array of frames, rows and columns");
    describe(line);
    files = line.parse(argc, argv, CommandLine::once);

    if (!files.empty() && !cell_file) refuse("--cell is missing; see --help");
  }

  /// Refuses before anything is written.
  [[nodiscard]] Outputs plan_outputs() const {
    std::vector<NamedFile> read = inputs();
    read.emplace_back("--cell", *cell_file);
    return {read,
            outputs(),
            folder,
            {"frap.csv", "recovery.csv", folder.picture("recovery"), folder.picture("frames")},
            R"((frap|recovery)\.csv|(recovery|frames)\.(png|svg|pdf))"};
  }

 private:
  void describe(CommandLine& line) {
    line.group("The question");
    line.option("--cell", "OUTLINE", "all that the protein can reach, with any holes",
                [this](Text v) { cell_file = v; });
    line.flag("--binding", binding, "fit the rates of binding and release too");
    line.flag("--immobile", immobile, "fit a share that never moves too");
    line.group("The movie, where its file does not say");
    line.option("--first-after", "N", "the first frame after the bleach, counted from 1",
                [this](Text v) { first_after = whole(number(v), 1, 1e9) - 1; });
    line.option("--frame-time", "DT", "the time from one frame to the next",
                [this](Text v) { frame_time = positive(v); });
    line.option("--pixel-size", "X[,Y]", "the width of a pixel, and its height", [this](Text v) { set_pixel_size(v); });
    line.option("--unit", "LENGTH[,TIME]",
                "such as um,s or px; a pixel size that the file records is converted to it (um)",
                [this](Text v) { set_units(v); });
    line.option("--dark", "V", "the grey value where there is no light (that of the darkest pixels outside the cell)",
                [this](Text v) { dark = number(v); });
    line.option("--channel", "N", "one channel or slice of each frame, counted from 1",
                [this](Text v) { channel = whole(number(v), 1, 1e9); });
    line.group("The outline");
    line.option("--id", "ID", "the cell, if the file has several outlines", [this](Text v) { id = v; });
    line.option(
        "--hole", "ID", "another of them, which the protein does not enter", [this](Text v) { holes.push_back(v); },
        CommandLine::repeatable);
    line.option("--threshold", "V", "make a mask of a grey image: a pixel above V has the value 1, and any other 0",
                [this](Text v) { reading.threshold = number(v); });
    line.option(
        "--background", "V", "a pixel value, or a colour R,G,B, that is no cell (0)",
        [this](Text v) { add_background(v); }, CommandLine::repeatable);
    line.option("--plane", "N", "one plane or frame of that file, counted from 1",
                [this](Text v) { reading.plane = whole(number(v), 1, 1e9); });
    line.flag("--split", reading.split, "each connected region is an outline of its own");
    line.group("Output");
    line.option("--table", "OUT.csv",
                "write a row for each parameter: its value, its standard error and its 95% interval",
                [this](Text v) { table = v; });
    folder.describe(line, "write frap.csv and recovery.csv there, and the pictures recovery and frames");
    describe_threads(line);
    describe_ambiguities(line);
  }
};

}  // namespace examples::frap
