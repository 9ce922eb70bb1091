// The command line of `tortuosity`.
#pragma once

#include "../command/scene_request.hpp"

namespace examples::tortuosity {

using namespace command;

struct Request : SceneRequest {
  std::optional<Path> output, table;
  std::optional<hl::detail::Box> sample;
  std::vector<double> times;  ///< ascending

  Request(int argc, const char* const* argv) {
    options.tolerance = 1e-3;
    // So that the output can say which value it was, the reader is not left to choose one.
    reading.background = 0;
    CommandLine line("How fast do things diffuse through a mask, a label image or some outlines, as a whole?",
                     "tortuosity FILE");
    describe(line);
    file = line.parse(argc, argv);
    reading.frame = !room || room == "frame";
    if (!file) return;
    if (room && sample) refuse("give --room or --sample, not both");
  }

 private:
  void describe(CommandLine& line) {
    line.group("The question");
    line.option("--conducts", "V", "the pixel value, or the colour R,G,B, of the pores (0); the same as --background",
                [this](Text v) { set_background(v); });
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
    describe_outlines(line);
    line.group("Output");
    line.option("--table", "OUT.csv", "write the results: a row for each time, and one for the end",
                [this](Text v) { table = v; });
    line.option("--output", "FOLDER", "write tortuosity.csv and flux.png there, and with --times diffusivity.png",
                [this](Text v) { output = v; });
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
