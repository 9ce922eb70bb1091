// The command line of `capture`.
#pragma once

#include <heatlightning/io/profile.hpp>
#include <heatlightning/problem/initial_conditions.hpp>

#include "../command/scene_request.hpp"

namespace examples::capture {

using namespace command;

struct Request : SceneRequest {
  std::optional<Path> rate_file, exchange, start_image, probe_file, curves, data_file;
  std::vector<std::string> fitted;  ///< the names of --fit
  std::optional<double> constant_rate;
  std::size_t start_plane = 0;
  std::vector<Point> probes;
  double decay = 0;                  ///< in the medium
  std::vector<hl::Binding> binding;  ///< in the medium
  std::optional<Point> drift, flow;
  std::optional<hl::Box> window;
  std::optional<std::size_t> resolution;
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
    if (fitted.empty() == data_file.has_value()) refuse("--fit and --data need each other");
    if (data_file && !times.empty()) refuse("--fit takes its times from the data, and so has no --times");
    if (data_file && (list || exchange || first_of || window || resolution || picture_time || full_field))
      refuse("--fit has no --list, --exchange or --first-of, and no field");
    if (list && (table || exchange || curves || folder.path))
      refuse("--list solves nothing, so it has no --table, --exchange or --output");
    if (files.empty() || only_outlines()) return;
    read_map();
    if (revolve && drift.value_or(0).real() != 0) refuse("with --revolve, --drift must be along the axis: 0,VY");
    if (rate && rate_file) refuse("give --rate or --rate-file, not both");
    if (rate_file) rate = hl::io::read_profile(*rate_file, reading.decimal_mark, reading.formats);
    if (only_exchange() && (table || first_of)) refuse("--table and --first-of need --times or --steady");
    if (curves && !has_probes() && !data_file) refuse("--curves needs a --probe or --probes");
    if (first_of && has_probes()) refuse("--first-of has no probes");
    if (start_plane > 0 && !start_image) refuse("--start-plane needs a --start-image");
    if ((window || resolution) && !folder.path)
      refuse("--window and --resolution are for the field, and so need --output");
    if (!only_exchange()) require_question(may_give_heat());
  }

  [[nodiscard]] bool only_outlines() const {
    return list || (saved_outlines && !exchange && !table && !folder.path && !asks_for_capture());
  }
  [[nodiscard]] bool only_exchange() const { return exchange && !asks_for_capture(); }

  [[nodiscard]] bool has_probes() const { return !probes.empty() || probe_file; }
  [[nodiscard]] bool has_start() const { return !starts.empty() || start_image; }

  /// Whether what the bodies take in is a share of one release.
  [[nodiscard]] bool one_release(bool bodies_give_heat) const {
    return !rate && !bodies_give_heat && !has_start() && sources.size() == 1 && sources[0].strength == 1;
  }

  /// Refuses a question about capture that lacks a part.
  void require_question(bool bodies_give_heat) const {
    const bool other_heat = bodies_give_heat || has_start();
    if (sources.empty() && !other_heat)
      refuse(
          "--source is missing, and there is no --start, no wall secretes or has a value, and no body produces; see "
          "--help");
    if (steady && !times.empty()) refuse("--steady has no --times");
    if (!steady && times.empty() && !data_file) refuse("--times is missing; see --help");
    if (steady && !rate && !other_heat)
      refuse("--steady needs a --rate, or a wall that secretes or has a value, or a body that produces");
  }

  /// Refuses before anything is written.
  [[nodiscard]] Outputs plan_outputs() const {
    std::vector<NamedFile> read = inputs(), written = outputs();
    if (rate_file) read.emplace_back("--rate-file", *rate_file);
    if (start_image) read.emplace_back("--start-image", *start_image);
    if (probe_file) read.emplace_back("--probes", *probe_file);
    if (data_file) read.emplace_back("--data", *data_file);
    if (curves) written.emplace_back("--curves", *curves);
    if (exchange) written.emplace_back("--exchange", *exchange);
    std::vector<std::string> planned;
    if (exchange) planned = {folder.picture("exchange")};
    if (!only_exchange()) planned.insert(planned.end(), {"capture.csv", folder.picture("shares")});
    if (!only_exchange() && !first_of)
      planned.insert(planned.end(), {"field.csv", "field.vtk", folder.picture("field")});
    if (!times.empty() && !first_of) planned.push_back(folder.picture("capture"));
    if (has_probes()) planned.emplace_back("probes.csv");
    if (has_probes() && !steady) planned.push_back(folder.picture("probes"));
    if (data_file) planned = {"fit.csv", "residuals.csv", folder.picture("fit")};
    return {
        read, written, folder, planned,
        R"((capture|field|probes|fit|residuals)\.csv|field\.vtk|(capture|field|shares|exchange|probes|fit)\.(png|svg|pdf))"};
  }

 private:
  [[nodiscard]] bool asks_for_capture() const {
    return !sources.empty() || !times.empty() || steady || has_probes() || has_start() || data_file;
  }

  /// As far as can be told before any file is read.
  [[nodiscard]] bool may_give_heat() const {
    const auto secretes = [](const Setting<Wall>& wall) { return wall.value.secretion || wall.value.value != 0; };
    return properties || !fills.empty() || std::any_of(walls.begin(), walls.end(), secretes);
  }

  void describe(CommandLine& line) {
    line.group("The question");
    line.option(
        "--source", "X,Y[:N]", "where the particles start, and how many (1)", [this](Text v) { set_source(v); },
        CommandLine::repeatable);
    line.option(
        "--start", "[ID=]V", "the density at the start: everywhere, or in one filled body",
        [this](Text v) {
          add_once(
              starts, v, +[](Text value) { return number(value); });
        },
        CommandLine::repeatable);
    line.option("--start-image", "FILE", "add the grey values of this image to the start",
                [this](Text v) { start_image = v; });
    line.option("--start-plane", "N", "one plane or channel of that image, counted from 1",
                [this](Text v) { start_plane = whole(number(v), 1, 1e9); });
    line.option("--times", "TIMES", "a list such as 1,5,20, or FIRST:LAST:COUNT at equal ratios",
                [this](Text v) { times = times_of(v); });
    line.option("--rate", "R", "the sources go on, each giving off N times R per unit time",
                [this](Text v) { rate = constant_rate.emplace(number(v)) * hl::TimeProfile(); });
    line.option("--rate-file", "FILE", "the same, with R straight between the rows of a table of time and rate",
                [this](Text v) { rate_file = v; });
    line.flag("--steady", steady, "the rates of capture in the end, in place of --times");
    line.option("--first-of", "N", "in place of its share, the chance that each body has had the first of N particles",
                [this](Text v) { first_of = number(v); });
    line.option(
        "--exchange", "OUT.csv",
        "who hears whom: write the share of what each body gives off that each takes in; needs no source or times",
        [this](Text v) { exchange = v; });
    line.option("--decay", "RATE", "of first-order loss outside the bodies (0)", [this](Text v) { decay = number(v); });
    line.option(
        "--binding", "ON,OFF", "the rates of one kind of binding site outside the bodies",
        [this](Text v) { add_site(v); }, CommandLine::repeatable);
    line.option(
        "--wall", "[ID=]KIND",
        "absorbing (the default), reflecting, held:VALUE, robin:REACTIVITY[:AMBIENT], or secreting:Q, which gives off "
        "Q times any R per "
        "unit length and time; for one body or all, or for the left, right, top or bottom of the frame",
        [this](Text v) { add_once(walls, v, Wall::named); }, CommandLine::repeatable);
    line.option(
        "--probe", "X,Y", "also give the density at this point", [this](Text v) { probes.push_back(point_of(v)); },
        CommandLine::repeatable);
    line.option("--probes", "FILE",
                "the same for a table of points; or the mean and the amount in each outline of a file",
                [this](Text v) { probe_file = v; });
    describe_materials(line);
    line.option("--drift", "VX,VY",
                "the velocity that a uniform force gives where the diffusivity is D; it pushes against the solids",
                [this](Text v) { drift = point_of(v); });
    line.option("--flow", "VX,VY",
                "the velocity far away of a fluid that goes round the solids; in a room it passes the walls that do "
                "not reflect",
                [this](Text v) { flow = point_of(v); });
    line.flag("--revolve", revolve, "turn the outlines about the line x = 0, and solve in three dimensions");
    describe_solver(line, "the error allowed in a captured share (1e-6)");
    line.group("Fitting");
    line.option(
        "--fit", "NAME,...",
        "find these numbers from the --data, starting from their options' values: diffusivity (or xx, xy, yy), decay, "
        "on, off, rate, drift, flow (or drift_x and so on), "
        "source (or x, y), strength, and [ID=] start, reactivity, ambient, held, secretion or a name of --fill. "
        "--table then writes the parameters, and --curves the residuals",
        [this](Text v) { set_fitted(v); });
    line.option("--data", "FILE",
                "a table of id or probe, time, value and perhaps sigma; or of the time, and a column for each",
                [this](Text v) { data_file = v; });
    describe_outlines(line, "one plane of a stack, or one channel, frame or field of view, counted from 1");

    line.group("Output");
    line.option("--table", "OUT.csv",
                "write a row for each body and time: what it has captured, its rate and any content, its place and "
                "size, and the mean on its wall",
                [this](Text v) { table = v; });
    line.option("--curves", "OUT.csv", "write the time, and a column for each reading of the probes",
                [this](Text v) { curves = v; });
    describe_folder(line,
                    "write capture.csv, probes.csv, field.csv and field.vtk there, and the pictures shares, capture, "
                    "probes, field and exchange");
    line.option("--window", "X,Y,X,Y", "two opposite corners of the field (round all outlines)",
                [this](Text v) { set_window(v); });
    line.option("--resolution", "N", "the field's points along its longer side (about 360)",
                [this](Text v) { resolution = whole(number(v), 2, 10'000); });
    line.option("--picture-time", "T", "the time that the field shows (the middle one of TIMES)",
                [this](Text v) { picture_time = positive(v); });
    line.flag("--full-field", full_field,
              "solve the field and the means on the walls to the tolerance, however many vertices there are");
    line.flag("--list", list, "only print the outlines as they would be solved; on a terminal, after a summary");
    describe_ambiguities(line);
  }

  template <std::copyable Value>
  static void add_once(std::vector<Setting<Value>>& all, Text given, Value (*parse)(Text)) {
    const Setting<Value> added(given, parse);
    if (std::any_of(all.begin(), all.end(), [&](const Setting<Value>& earlier) { return earlier.id == added.id; }))
      refuse("it is given twice for ", added.id ? quote(*added.id) : "all bodies");
    all.push_back(added);
  }

  static Point point_of(Text value) {
    const std::vector<double> xy = numbers(value, ',');
    if (xy.size() != 2) refuse("it needs two numbers, X,Y, with decimal points");
    return {xy[0], xy[1]};
  }

  void set_source(Text value) {
    const std::size_t colon = value.find(':');
    sources.push_back(
        {point_of(value.substr(0, colon)), colon == std::string::npos ? 1 : number(value.substr(colon + 1))});
  }

  void set_fitted(Text value) {
    for (Text name : words(value, ',')) {
      if (name == "source")
        fitted.insert(fitted.end(), {"x", "y"});
      else if (name == "drift" || name == "flow")
        fitted.insert(fitted.end(), {name + "_x", name + "_y"});
      else
        fitted.push_back(name);
    }
  }

  void add_site(Text value) {
    const std::vector<std::string> rates = words(value, ',');
    if (rates.size() != 2) refuse("it needs two rates, ON,OFF, with decimal points");
    binding.push_back({naming("the on rate", [&] { return positive(rates[0]); }),
                       naming("the off rate", [&] { return positive(rates[1]); })});
  }

  void set_window(Text value) {
    const std::vector<double> xy = numbers(value, ',');
    if (xy.size() != 4 || xy[0] == xy[2] || xy[1] == xy[3])
      refuse("it needs two opposite corners of a rectangle, X,Y,X,Y");
    window.emplace().add(Point(xy[0], xy[1]));
    window->add(Point(xy[2], xy[3]));
  }
};

}  // namespace examples::capture
