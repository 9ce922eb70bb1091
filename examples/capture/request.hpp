// The command line of `capture`.
#pragma once

#include <CLI/CLI.hpp>
#include <heatlightning/io/formats.hpp>
#include <heatlightning/io/profile.hpp>
#include <heatlightning/problem/initial_conditions.hpp>
#include <heatlightning/problem/options.hpp>

#include "../support/figure.hpp"

namespace examples::capture {

template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
  throw hl::InvalidInput(text(parts...));
}

inline std::string quote(std::string_view label) { return '"' + hl::io::printable(label) + '"'; }

/// Bad input in the work is refused under this name.
template <std::invocable Work>
auto naming(const std::string& name, const Work& work) try {
  return work();
} catch (const hl::InvalidInput& error) {
  refuse(name, ": ", error.what());
}

inline std::vector<std::string> words(std::string_view list, char separator) {
  std::vector<std::string> all;
  for (std::size_t start = 0, end = 0; start <= list.size(); start = end + 1) {
    end = std::min(list.find(separator, start), list.size());
    all.emplace_back(list.substr(start, end - start));
  }
  return all;
}

inline std::vector<double> numbers(std::string_view value, char separator) {
  std::vector<double> result;
  for (const std::string& word : words(value, separator)) {
    const std::optional<double> number = hl::io::parse_number(word);
    if (!number) refuse(quote(word), " is not a finite number");
    result.push_back(*number);
  }
  return result;
}

inline double number(std::string_view value) { return numbers(value, '\0').at(0); }

inline std::size_t whole(double value, double least, double most) {
  if (value < least || value > most || value != std::floor(value))
    refuse(value, " is not a whole number from ", least, " to ", most);
  return static_cast<std::size_t>(value);
}

struct Request {
  std::optional<Path> file, rate_file, properties, output, table, exchange, saved_outlines;
  std::vector<hl::PointSource> sources;
  std::optional<hl::TimeProfile> rate;  ///< of the sources, if they go on; secreting walls follow it too
  std::vector<double> times;            ///< ascending
  std::optional<double> picture_time, first_of, simplify, smooth, gap;
  std::optional<std::string> room;
  std::vector<std::string> walls, fills;
  hl::Options options{.tolerance = 1e-6};
  hl::io::ReadOptions reading{.formats = hl::io::available_formats()};
  bool list = false, full_field = false, steady = false;
  std::string help;  ///< not empty if that is all that was asked for

  Request(int argc, const char* const* argv) {
    CLI::App app(
        "How much of what is released at a point does each outlined body capture, and when?\n"
        "FILE holds the outlines: a label image or mask (TIFF, PNG, NumPy), ImageJ selections, GeoJSON, LabelMe's or\n"
        "COCO's polygons, Cellpose's outlines, WKT, or a table of id, x and y. Use any units, but the same ones\n"
        "throughout. Numbers take a decimal point.\n",
        "capture FILE --source X,Y --times TIMES");
    app.footer("Exit status: 0 done, 1 done but the tolerance was missed, 2 bad input, 3 another failure.");
    app.allow_extras()->allow_windows_style_options(false)->get_formatter()->column_width(28);
    describe(app);
    if (std::any_of(argv + 1, argv + argc, [](std::string_view word) { return word == "--help" || word == "-h"; })) {
      help = app.help();
      return;
    }
    try {
      app.parse(argc, argv);
    } catch (const CLI::ArgumentMismatch& error) {
      const std::string cause = error.what();
      refuse(cause.substr(0, cause.find(':')), " needs a value");
    } catch (const CLI::ParseError& error) {
      refuse(error.what());
    }
    for (const std::string& word : app.remaining()) {
      if (word.starts_with("--")) refuse("there is no option ", quote(word.substr(0, word.find('='))), "; see --help");
      if (file) refuse("one outline file is read, but ", quote(word), " is a second");
      file = word;
    }
    if (!file) refuse("no outline file is named; see --help");
    if (only_outlines()) return;
    if (rate && rate_file) refuse("give --rate or --rate-file, not both");
    if (rate_file) rate = hl::io::read_profile(*rate_file, reading.decimal_mark);
    if (only_exchange() && (table || first_of)) refuse("--table and --first-of need --times or --steady");
    if (!only_exchange()) require_question(may_secrete());
  }

  [[nodiscard]] bool only_outlines() const { return list || (saved_outlines && !exchange && !asks_for_capture()); }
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

  [[nodiscard]] hl::InitialHeat heat() const {
    hl::InitialHeat all;
    for (const hl::PointSource& source : sources)
      all += rate ? hl::InitialHeat(hl::Emitter{source.position, source.strength, *rate}) : source;
    return all;
  }

 private:
  using Text = const std::string&;

  [[nodiscard]] bool asks_for_capture() const { return !sources.empty() || !times.empty() || steady; }

  /// As far as can be told before any file is read.
  [[nodiscard]] bool may_secrete() const {
    const auto any = [](const std::vector<std::string>& settings, const char* word) {
      return std::any_of(settings.begin(), settings.end(),
                         [word](Text own) { return own.find(word, own.rfind('=') + 1) != std::string::npos; });
    };
    return properties || any(walls, "secreting:") || any(fills, "production:");
  }

  void describe(CLI::App& app) {
    std::string group = "The question";
    const auto option = [&](const std::string& name, const char* value, const char* meaning,
                            const std::function<void(Text)>& set) {
      const auto named = [name, set](Text word) {
        if (word.empty()) refuse(name, " needs a value");
        naming(name, [&] { set(word); });
      };
      app.add_option_function<std::string>(name, named, meaning)->type_name(value)->group(group)->trigger_on_parse();
    };
    option("--source", "X,Y[:N]", "where the particles start, and how many (1); repeatable",
           [this](Text v) { set_source(v); });
    option("--times", "TIMES", "a list such as 1,5,20, or FIRST:LAST:COUNT at equal ratios",
           [this](Text v) { set_times(v); });
    option("--rate", "R", "the sources go on, each giving off N times R per unit time",
           [this](Text v) { rate = number(v) * hl::TimeProfile(); });
    option("--rate-file", "FILE", "the same, with R straight between the rows of a table of time and rate",
           [this](Text v) { rate_file = v; });
    app.add_flag("--steady", steady, "the rates of capture in the end, in place of --times")->group(group);
    option("--first-of", "N", "in place of its share, the chance that each body has had the first of N particles",
           [this](Text v) { first_of = number(v); });
    option("--exchange", "OUT.csv",
           "who hears whom: write the share of what each body gives off that each takes in; needs no source or times",
           [this](Text v) { exchange = v; });
    option("--diffusivity", "D", "in length^2 / time (1)", [this](Text v) { options.diffusivity = number(v); });
    option("--decay", "RATE", "of first-order loss outside the bodies (0)",
           [this](Text v) { options.decay_rate = number(v); });
    option("--wall", "[ID=]KIND",
           "absorbing (the default), reflecting, robin:REACTIVITY, or secreting:Q, which gives off Q times any R per "
           "unit length and time; for one body or all; repeatable",
           [this](Text v) { walls.push_back(v); });
    option("--fill", "[ID=]NAME:N,...",
           "let the particles into one body or all. The names are diffusivity (D), capacity (1), decay (0), "
           "production per unit area and time (0), and permeability of the outline (inf); repeatable",
           [this](Text v) { fills.push_back(v); });
    option("--properties", "CELLS.csv",
           "a table with a row for each id, and any of the columns wall (a KIND), reactivity and secretion (a Q), or "
           "the names of --fill",
           [this](Text v) { properties = v; });
    option("--tolerance", "TOL", "the error allowed in a captured share (1e-6)",
           [this](Text v) { options.tolerance = number(v); });
    option("--threads", "N", "(all cores)",
           [this](Text v) { options.threads = static_cast<unsigned>(whole(number(v), 0, 4096)); });

    group = "The outlines";
    option("--pixel-size", "LENGTH", "multiply the file's coordinates by this; all other lengths are in the new unit",
           [this](Text v) { reading.pixel_size = number(v); });
    option("--simplify", "DIST", "drop the vertices within DIST of a coarser outline, and loops narrower than DIST",
           [this](Text v) { simplify = number(v); });
    option("--smooth", "DIST", "solve smooth walls within DIST of the outlines, with their true corners",
           [this](Text v) { smooth = number(v); });
    option("--gap", "W", "draw outlines back where they are closer than W; without it, bodies that touch are joined",
           [this](Text v) { gap = number(v); });
    option("--room", "ID", "this outline encloses the others; in an image, `frame` is its frame", [this](Text v) {
      room = v;
      reading.frame = v == "frame";
    });
    option("--plane", "N", "one plane of a stack, or one channel or frame, counted from 1",
           [this](Text v) { reading.plane = whole(number(v), 1, 1e9); });
    option("--background", "V", "the pixel value, or the colour R,G,B, that is no body (0)",
           [this](Text v) { set_background(v); });
    app.add_flag("--split", reading.split, "each connected region is a body of its own")->group(group);

    group = "Output";
    option("--table", "OUT.csv", "write id, time, captured, rate and any content, a row for each body and time",
           [this](Text v) { table = v; });
    option("--output", "FOLDER",
           "write shares.png, capture.csv, capture.png, field.csv, field.vtk and field.png there, and exchange.png",
           [this](Text v) { output = v; });
    option("--picture-time", "T", "the time that the field shows (the middle one of TIMES)",
           [this](Text v) { picture_time = number(v); });
    app.add_flag("--full-field", full_field, "solve the field to the tolerance, however many vertices there are")
        ->group(group);
    option("--save-outlines", "OUT", "write the outlines as they are solved: GeoJSON if OUT ends so, otherwise CSV",
           [this](Text v) { saved_outlines = v; });
    app.add_flag("--list", list, "only print the outlines as they would be solved; on a terminal, after a summary")
        ->group(group);

    group = "Only if a table is ambiguous, as the message will say";
    option("--columns", "ROLES", "a letter for each column: x, y, w for WKT, i for the id, or - to skip it",
           [this](Text v) { reading.columns = v; });
    option("--decimal-mark", "M", ". or ,",
           [this](Text v) { reading.decimal_mark = is_first(v, ".", ",") ? '.' : ','; });
    option("--blank-lines", "HOW", "separate or ignore: whether an empty row starts a new body",
           [this](Text v) { reading.blank_lines_separate = is_first(v, "separate", "ignore"); });
  }

  static bool is_first(Text value, const char* first, const char* second) {
    if (value != first && value != second)
      refuse("it is ", quote(first), " or ", quote(second), ", not ", quote(value));
    return value == first;
  }

  void set_source(Text value) {
    const std::size_t colon = value.find(':');
    const std::vector<double> xy = numbers(value.substr(0, colon), ',');
    if (xy.size() != 2) refuse("it needs two numbers, X,Y, with decimal points");
    sources.push_back({{xy[0], xy[1]}, colon == std::string::npos ? 1 : number(value.substr(colon + 1))});
  }

  void set_background(Text value) {
    const std::vector<double> parts = numbers(value, ',');
    if (parts.size() != 1 && parts.size() != 3) refuse("it needs one number, or three for a colour");
    reading.background =
        parts.size() == 1 ? hl::io::PixelValue(parts[0]) : hl::io::PixelValue(parts[0], parts[1], parts[2]);
  }

  void set_times(Text value) {
    const bool span = value.find(':') != std::string::npos;
    times = numbers(value, span ? ':' : ',');
    if (span && times.size() != 3) refuse("it needs FIRST:LAST:COUNT, not ", quote(value));
    for (const double t : times) {
      if (t <= 0) refuse("each number must be positive, but one is ", t);
    }
    if (span) times = log_spaced(times[0], times[1], whole(times[2], 2, 100'000));
    std::sort(times.begin(), times.end());
  }
};

}  // namespace examples::capture
