// The command line of `capture`.
#pragma once

#include <heatlightning/io/read.hpp>
#include <heatlightning/problem/options.hpp>

#include "../support/figure.hpp"

namespace examples::capture {
using hl::detail::excerpt;
using hl::detail::refuse;

inline constexpr std::string_view help = R"(usage: capture FILE --source X,Y --times TIMES [OPTION...]

How much of what is released at a point does each outlined body capture, and when?
FILE holds the outlines: a table of x and y, with an id column if there are several, or WKT.
Use any units, but the same ones throughout. Numbers here take a decimal point.

  --source X,Y       where the particles start
  --times TIMES      a list such as 1,5,20, or FIRST:LAST:COUNT at equal ratios
  --diffusivity D    in length^2 / time (1)
  --decay RATE       of first-order loss in the bulk (0)
  --tolerance TOL    the error allowed in a captured share (1e-6)
  --wall [ID=]KIND   absorbing (the default), reflecting, or robin:REACTIVITY, for one body or all; repeatable
  --room ID          this outline encloses the others
  --simplify DIST    first drop the vertices that lie within DIST of a coarser outline
  --output FOLDER    write capture.csv, capture.png, field.csv, field.vtk and field.png there
  --picture-time T   the time that the field shows (the middle one of TIMES)
  --threads N        (all cores)
  --list             only print the outlines as they were read

Only if the file is ambiguous, as the message will say:
  --columns ROLES    a letter for each column: x, y, i for the id, or - to skip it
  --decimal-mark M   . or ,
  --blank-lines HOW  separate or ignore: whether an empty row starts a new body

Exit status: 0 done, 1 done but the tolerance was missed, 2 bad input, 3 another failure.
)";

inline std::vector<double> numbers(const std::string& option, std::string_view value, char separator) {
  std::vector<double> result;
  for (std::size_t start = 0, end = 0; start <= value.size(); start = end + 1) {
    end = std::min(value.find(separator, start), value.size());
    const std::optional<double> number = hl::detail::parse_number(hl::detail::trim(value.substr(start, end - start)));
    if (!number) refuse(option, ": ", excerpt(value.substr(start, end - start)), " is not a finite number");
    result.push_back(*number);
  }
  return result;
}

inline double number(const std::string& option, std::string_view value) { return numbers(option, value, '\0').at(0); }

inline std::size_t whole(const std::string& option, double value, double least, double most) {
  if (value < least || value > most || value != std::floor(value)) {
    refuse(option, ": ", value, " is not a whole number from ", least, " to ", most);
  }
  return static_cast<std::size_t>(value);
}

struct Request {
  std::optional<Path> file, output;
  std::optional<Point> source;
  std::vector<double> times;  ///< ascending
  std::optional<double> picture_time, simplify;
  std::optional<std::string> room;
  std::vector<std::string> walls;
  hl::Options options{.tolerance = 1e-6};
  hl::io::ReadOptions reading;
  bool list = false;

  explicit Request(const std::vector<std::string>& words) {
    for (std::size_t i = 0; i < words.size(); ++i) {
      const std::size_t equals = words[i].find('=');
      if (words[i] == "--list") {
        list = true;
      } else if (!words[i].starts_with("--")) {
        if (file) refuse("one outline file is read, but ", excerpt(words[i]), " is a second");
        file = words[i];
      } else if (equals != std::string::npos) {
        set(words[i].substr(0, equals), words[i].substr(equals + 1));
      } else {
        set(words[i], i + 1 < words.size() ? words[i + 1] : "");
        ++i;
      }
    }
    if (!file) refuse("no outline file is named; see --help");
    if (!list && (!source || times.empty())) refuse(source ? "--times" : "--source", " is missing; see --help");
  }

 private:
  void set(const std::string& option, const std::string& value) {
    const auto choice = [&](const char* first, const char* second) {
      if (value != first && value != second)
        refuse(option, " is ", excerpt(first), " or ", excerpt(second), ", not ", excerpt(value));
      return value == first;
    };
    const std::map<std::string, std::function<void()>> setters{
        {"--source", [&] { set_source(numbers(option, value, ',')); }},
        {"--times", [&] { set_times(value); }},
        {"--diffusivity", [&] { options.diffusivity = number(option, value); }},
        {"--decay", [&] { options.decay_rate = number(option, value); }},
        {"--tolerance", [&] { options.tolerance = number(option, value); }},
        {"--threads", [&] { options.threads = static_cast<unsigned>(whole(option, number(option, value), 0, 4096)); }},
        {"--wall", [&] { walls.push_back(value); }},
        {"--room", [&] { room = value; }},
        {"--simplify", [&] { simplify = number(option, value); }},
        {"--output", [&] { output = value; }},
        {"--picture-time", [&] { picture_time = number(option, value); }},
        {"--columns", [&] { reading.columns = value; }},
        {"--decimal-mark", [&] { reading.decimal_mark = choice(".", ",") ? '.' : ','; }},
        {"--blank-lines", [&] { reading.blank_lines_separate = choice("separate", "ignore"); }}};
    if (!setters.contains(option)) refuse("there is no option ", excerpt(option), "; see --help");
    if (value.empty()) refuse(option, " needs a value");
    setters.at(option)();
  }

  void set_source(const std::vector<double>& xy) {
    if (xy.size() != 2) refuse("--source needs two numbers, X,Y, with decimal points");
    source = Point(xy[0], xy[1]);
  }

  void set_times(const std::string& value) {
    const bool span = value.find(':') != std::string::npos;
    times = numbers("--times", value, span ? ':' : ',');
    if (span && times.size() != 3) refuse("--times needs FIRST:LAST:COUNT, not ", excerpt(value));
    for (const double t : times) hl::detail::require_positive(t, "--times: each number");
    if (span) times = log_spaced(times[0], times[1], whole("--times", times[2], 2, 100'000));
    std::sort(times.begin(), times.end());
  }
};

}  // namespace examples::capture
