// The command line of `tortuosity`.
#pragma once

#include "../command/scene_request.hpp"

namespace examples::tortuosity {

using namespace command;

struct Request : SceneRequest {
  std::optional<hl::Box> sample;
  std::vector<double> times;  ///< ascending

  Request(int argc, const char* const* argv) {
    options.tolerance = 1e-3;
    reading.phases = true;
    solids_have_walls = false;
    CommandLine line("tortuosity",
                     "How fast do things diffuse through a mask, a label image or some outlines, as a whole?\nTry: "
                     "tortuosity FILE... --conducts V\n");
    describe(line);
    files = line.parse(argc, argv, CommandLine::repeatable);
    reading.frame = !room || room == "frame";
    reading.any_scale = times.empty() && !sample && !simplify && !smooth && !gap && !saved_outlines && !map_file;
    if (tensor && tensor->xy != 0 && !times.empty() && !reading.repeats)
      refuse(
          "--times mirrors the sample unless it is one period, but a tensor with an xy is not its own mirror image; "
          "give --repeat");
    if (room && sample) refuse("give --room or --sample, not both");
    if (!files.empty()) read_map();
  }

 private:
  void describe(CommandLine& line) {
    line.group("The question");
    line.option(
        "--conducts", "V",
        "a pixel value, or a colour R,G,B, of the pores (0, among three values or more); the same as --background",
        [this](Text v) { add_background(v); }, CommandLine::repeatable);
    line.flag(
        "--repeat", reading.repeats,
        "the sample is one period of an endless medium; otherwise it lies between plates, first along x and then y");
    line.option("--sample", "X0,Y0,X1,Y1", "the sample's corners (an image's frame, or the box round the outlines)",
                [this](Text v) { set_sample(v); });
    line.option("--times", "TIMES",
                "the apparent diffusivity too, at a list such as 1,5,20, or FIRST:LAST:COUNT at equal ratios; without "
                "--repeat, the sample is mirrored in its sides",
                [this](Text v) { times = times_of(v); });
    describe_materials(line);
    describe_solver(line, "the error allowed, over the larger of xx and yy (1e-3)");
    describe_outlines(line, "one plane of a stack, or one channel or frame, counted from 1; or `all`, each in turn");
    line.group("Output");
    line.option("--table", "OUT.csv",
                "write the results: for each file and plane, a row for each time and one for the end",
                [this](Text v) { table = v; });
    describe_folder(line,
                    "write tortuosity.csv and flux.vtk there, and the pictures flux and, with --times, diffusivity");
    describe_ambiguities(line);
  }

  void set_sample(Text value) {
    const std::vector<double> x = numbers(value, ',');
    if (x.size() != 4 || !(x[0] < x[2] && x[1] < x[3]))
      refuse("it needs X0,Y0,X1,Y1, with X0 below X1 and Y0 below Y1");
    sample = {{x[0], x[1]}, {x[2], x[3]}};
  }
};

}  // namespace examples::tortuosity
