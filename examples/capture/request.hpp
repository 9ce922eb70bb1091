// The command line of `capture`.
#pragma once

#include <heatlightning/io/profile.hpp>
#include <heatlightning/problem/initial_conditions.hpp>

#include "../command/scene_request.hpp"

namespace examples::capture {

using namespace command;

struct Request : SceneRequest {
  std::optional<Path> rate_file, exchange;
  std::vector<hl::PointSource> sources;
  std::optional<hl::TimeProfile> rate;  ///< of the sources, if they go on; secreting walls follow it too
  std::vector<double> times;            ///< ascending
  std::optional<double> picture_time, first_of;
  bool list = false, full_field = false, steady = false;

  Request(int argc, const char* const* argv) {
    options.tolerance = 1e-6;
    CommandLine line("capture",
                     "How much of what is released at a point does each outlined body capture, and when?\nTry: capture "
                     "FILE --source X,Y --times TIMES\n");
    describe(line);
    files = line.parse(argc, argv, CommandLine::once);
    if (all_planes)
      refuse("--plane: capture solves one plane at a time; for all outlines as one scene, give --merge-planes");
    if (list && (table || exchange || folder.path))
      refuse("--list solves nothing, so it has no --table, --exchange or --output");
    if (files.empty() || only_outlines()) return;
    if (rate && rate_file) refuse("give --rate or --rate-file, not both");
    if (rate_file) rate = hl::io::read_profile(*rate_file, reading.decimal_mark, reading.formats);
    if (only_exchange() && (table || first_of)) refuse("--table and --first-of need --times or --steady");
    if (!only_exchange()) require_question(may_secrete());
  }

  [[nodiscard]] bool only_outlines() const {
    return list || (saved_outlines && !exchange && !table && !folder.path && !asks_for_capture());
  }
  [[nodiscard]] bool only_exchange() const { return exchange && !asks_for_capture(); }

  /// Whether what the bodies take in is a share of one release.
  [[nodiscard]] bool one_release(bool bodies_secrete) const {
    return !rate && !bodies_secrete && sources.size() == 1 && sources[0].strength == 1;
  }

  /// Refuses a question about capture that lacks a part.
  void require_question(bool bodies_secrete) const {
    if (sources.empty() && !bodies_secrete)
      refuse("--source is missing, and no wall secretes and no body produces; see --help");
    if (steady && !times.empty()) refuse("--steady has no --times");
    if (!steady && times.empty()) refuse("--times is missing; see --help");
    if (steady && !rate && !bodies_secrete)
      refuse("--steady needs a --rate, or a wall that secretes, or a body that produces");
  }

  /// Refuses before anything is written.
  [[nodiscard]] Outputs plan_outputs() const {
    std::vector<NamedFile> read = inputs(), written = outputs();
    if (rate_file) read.emplace_back("--rate-file", *rate_file);
    if (exchange) written.emplace_back("--exchange", *exchange);
    std::vector<std::string> planned;
    if (exchange) planned = {folder.picture("exchange")};
    if (!only_exchange()) planned.insert(planned.end(), {"capture.csv", folder.picture("shares")});
    if (!only_exchange() && !first_of)
      planned.insert(planned.end(), {"field.csv", "field.vtk", folder.picture("field")});
    if (!times.empty() && !first_of) planned.push_back(folder.picture("capture"));
    return {read, written, folder, planned,
            R"((capture|field)\.csv|field\.vtk|(capture|field|shares|exchange)\.(png|svg|pdf))"};
  }

  [[nodiscard]] hl::InitialHeat heat() const {
    hl::InitialHeat all;
    for (const hl::PointSource& source : sources)
      all += rate ? hl::InitialHeat(hl::Emitter{source.position, source.strength, *rate}) : source;
    return all;
  }

 private:
  [[nodiscard]] bool asks_for_capture() const { return !sources.empty() || !times.empty() || steady; }

  /// As far as can be told before any file is read.
  [[nodiscard]] bool may_secrete() const {
    const auto secretes = [](const Setting<Wall>& wall) { return wall.value.secretion.has_value(); };
    return properties || !fills.empty() || std::any_of(walls.begin(), walls.end(), secretes);
  }

  void describe(CommandLine& line) {
    line.group("The question");
    line.option(
        "--source", "X,Y[:N]", "where the particles start, and how many (1)", [this](Text v) { set_source(v); },
        CommandLine::repeatable);
    line.option("--times", "TIMES", "a list such as 1,5,20, or FIRST:LAST:COUNT at equal ratios",
                [this](Text v) { times = times_of(v); });
    line.option("--rate", "R", "the sources go on, each giving off N times R per unit time",
                [this](Text v) { rate = number(v) * hl::TimeProfile(); });
    line.option("--rate-file", "FILE", "the same, with R straight between the rows of a table of time and rate",
                [this](Text v) { rate_file = v; });
    line.flag("--steady", steady, "the rates of capture in the end, in place of --times");
    line.option("--first-of", "N", "in place of its share, the chance that each body has had the first of N particles",
                [this](Text v) { first_of = number(v); });
    line.option(
        "--exchange", "OUT.csv",
        "who hears whom: write the share of what each body gives off that each takes in; needs no source or times",
        [this](Text v) { exchange = v; });
    line.option("--decay", "RATE", "of first-order loss outside the bodies (0)",
                [this](Text v) { options.decay_rate = number(v); });
    line.option(
        "--wall", "[ID=]KIND",
        "absorbing (the default), reflecting, robin:REACTIVITY, or secreting:Q, which gives off Q times any R per "
        "unit length and time; for one body or all",
        [this](Text v) { add_wall(v); }, CommandLine::repeatable);
    describe_materials(line);
    describe_solver(line, "the error allowed in a captured share (1e-6)");
    describe_outlines(line, "one plane of a stack, or one channel, frame or field of view, counted from 1");

    line.group("Output");
    line.option("--table", "OUT.csv", "write id, time, captured, rate and any content, a row for each body and time",
                [this](Text v) { table = v; });
    describe_folder(
        line, "write capture.csv, field.csv and field.vtk there, and the pictures shares, capture, field and exchange");
    line.option("--picture-time", "T", "the time that the field shows (the middle one of TIMES)",
                [this](Text v) { picture_time = positive(v); });
    line.flag("--full-field", full_field, "solve the field to the tolerance, however many vertices there are");
    line.flag("--list", list, "only print the outlines as they would be solved; on a terminal, after a summary");
    describe_ambiguities(line);
  }

  void add_wall(Text value) {
    const Setting<Wall> added(value, Wall::named);
    if (std::any_of(walls.begin(), walls.end(), [&](const Setting<Wall>& earlier) { return earlier.id == added.id; }))
      refuse("it is given twice for ", added.id ? quote(*added.id) : "all bodies");
    walls.push_back(added);
  }

  void set_source(Text value) {
    const std::size_t colon = value.find(':');
    const std::vector<double> xy = numbers(value.substr(0, colon), ',');
    if (xy.size() != 2) refuse("it needs two numbers, X,Y, with decimal points");
    sources.push_back({{xy[0], xy[1]}, colon == std::string::npos ? 1 : number(value.substr(colon + 1))});
  }
};

}  // namespace examples::capture
